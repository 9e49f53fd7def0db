// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/iteration.h"
#include "modem/weighting.h"

/*!
 * Differential QPSK, as pi/4-shift QPSK and the modem of RZ SSB both are once a constant
 * turn for each symbol is taken out: dibits 00, 01, 11 and 10 step by 0 to 3 quarter turns.
 *
 * Symbol 0 is only a reference, so dibit k lies between symbols k and k + 1.
 */
namespace gr::jpradio::dqpsk {

using dibit_vector = std::vector<uint8_t>;

constexpr int quarter_turns(int dibit) { return dibit ^ dibit >> 1; }

//! Dibits that a frame is known to hold.
struct known_word {
    int start; //!< In dibits
    dibit_vector dibits;
};

//! The last `count` dibits of a word, or of its repetitions if `period` dibits long.
dibit_vector to_dibits(uint64_t word, int count, int period = 32);

//! The code of both modulations: K = 6 and CRC-6, started with ones or with zeros.
block_code make_code(int info_bits, int rows);

//! How likely a wrong word must be not to be, beside that weak CRC. See block_code::decoded.
constexpr float min_margin = 9;

//! Each sample times the conjugate of the one a symbol earlier.
void differences(const split_samples& samples, int samples_per_symbol, split_samples& out);

//! The correlation of differences with known words, whatever the carrier's frequency.
struct correlation {
    cfloat plain, mirrored;
    float energy = 1e-30f;
    int count = 0;

    //! `first` is the difference that the frame's dibit 0 would be.
    void add(const split_samples& differences, int first, int stride, const known_word& word);

    cfloat sum(bool inverted) const { return inverted ? std::conj(mirrored) : plain; }
    float match(bool inverted) const { return std::norm(sum(inverted)) / (count * energy); }
};

//! For each of `count` starts, the better of the two matches of one word.
std::vector<float>
match_all(const split_samples& differences, int stride, int count, const known_word& word);

//! The turn for each symbol, within `reach`, that best fits the known words. Where they are
//! too short to tell, the fourth power of all the symbols is used.
double best_turn(const split_samples& symbols, const std::vector<known_word>& words, double reach);

//! How well the symbols fit decided dibits, and the turn for each symbol that is left.
struct fit {
    fit(const split_samples& symbols, const soft_vector& soft);

    float strength = 0;
    double turn = 0;
};

//! Soft bits from a forward-backward pass over the absolute phase, which may wander.
soft_vector detect(const weighted_samples& input, const soft_vector& priors);

//! Priors for a frame of `dibits`, of which the words are certain.
soft_vector known_priors(int dibits, const std::vector<known_word>& words);

} // namespace gr::jpradio::dqpsk
