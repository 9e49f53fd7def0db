// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <array>

namespace gr::jpradio::relief {

/*!
 * A decision-feedback equaliser at two samples a symbol, fitted by least squares.
 *
 * It uses only as many taps as the channel repays, so a clean channel costs no sensitivity.
 * The LMS of gr::digital's would need a training sequence many times as long.
 */
class equaliser
{
public:
    //! Samples before a symbol's own, samples in all, and earlier symbols.
    static constexpr int before = 8, forward = 24, feedback = 8, size = forward + feedback;

    struct input {
        std::array<float, size> re, im;

        void set(int i, cfloat value) { re[i] = value.real(), im[i] = value.imag(); }
    };

    //! Weighs down all that it has learnt so far.
    void forget(float kept);
    void learn(const input& heard, cfloat sent);
    //! Sets the taps, and returns the mean squared error to expect of them.
    float fit();

    //! The part of the output that comes from the taps from `first` up to `end`.
    cfloat apply(const input& heard, int first = 0, int end = size) const;

private:
    // Sums of products of the inputs, and in the last row with the symbols sent.
    std::array<input, size + 1> d_sums{};
    float d_sent_power = 0, d_count = 0;
    input d_taps{};
};

} // namespace gr::jpradio::relief
