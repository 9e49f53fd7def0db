// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::jpradio {

using bit_vector = std::vector<uint8_t>;
//! Log-likelihood ratios in nats: positive for a one, zero for unknown.
using soft_vector = std::vector<float>;
//! The soft value of a one that is not in doubt.
constexpr float known_bit = 20;

/*!
 * A terminated rate 1/2 convolutional code and its soft Viterbi decoder.
 *
 * libfec and gr-fec give no soft output, which iterative detection needs.
 */
class conv_code
{
public:
    //! Bit i of a generator is the coefficient of D^i. `constraint` is from 3 to 9.
    conv_code(int constraint, unsigned first_generator, unsigned second_generator);

    int tail_bits() const { return d_memory; }

    //! After each of the first input bits, a bit for each state that the encoder may then be in.
    //! A state is the latest input bits, the newest lowest. For a constraint of at most 6.
    std::vector<uint32_t> allowed_states;

    //! Appends the tail and encodes.
    bit_vector encode(const bit_vector& bits) const;

    //! Returns the likeliest input, less its tail. With `extrinsic`, a backward pass also
    //! gives what the rest of the word says about each coded bit.
    bit_vector decode(const soft_vector& coded, soft_vector* extrinsic = nullptr) const;

private:
    int d_memory;
    std::vector<uint8_t> d_outputs; // By register content, the newest bit lowest
    // The same as floats, [oldest bit][newest bit][output][the bits between]
    std::vector<float> d_sent;
};

} // namespace gr::jpradio
