// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <cstdint>
#include <functional>

namespace gr::jpradio {

/*!
 * Shifts a stream, filters it and reads it at any other rate, with no delay.
 *
 * gr::filter's arbitrary resampler counts time in single precision, and cannot say to within
 * a sample where a burst lies.
 */
class resampler
{
public:
    //! `weight` is that of an input sample so many seconds away, and 0 beyond `reach_s`.
    //! `center_hz` of the input goes to 0 Hz.
    resampler(double in_hz,
              double out_hz,
              double reach_s,
              const std::function<double(double)>& weight,
              double center_hz = 0);

    //! Appends the output that these complete. NaN and absurd values count as 0.
    void push(const cfloat* in, size_t count, std::vector<cfloat>& out);
    //! The same for zeros, at no cost, once only zeros are within its reach.
    void push_silence(size_t count, std::vector<cfloat>& out);
    //! In place of that many zeros, before the first push(). Returns the outputs left out.
    int64_t skip(int64_t count);
    //! Appends the output up to the input's end, and starts again at time 0.
    void finish(std::vector<cfloat>& out);

private:
    void restart();

    double d_step, d_turns;
    int d_half, d_phases;
    std::vector<float> d_weights; // [phases + 1][2 half]
    split_samples d_input;        // It begins `half` samples before number d_dropped
    int64_t d_dropped = 0, d_taken = 0, d_made = 0;
};

} // namespace gr::jpradio
