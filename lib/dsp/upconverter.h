// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"

namespace gr::jpradio {

/*!
 * Takes a stream up to a radio's rate and shifts it. The middle 80 % of the input is flat.
 *
 * The ratio may be any: its fraction is taken at a low rate, and the rest by a short polyphase
 * filter. Both parts of each output lie within +-1, since a radio's integers would wrap round.
 */
class upconverter
{
public:
    upconverter(double in_hz, double out_hz, double offset_hz, float gain);

    //! Appends the output that these complete.
    void push(const cfloat* in, size_t count, std::vector<cfloat>& out);

private:
    void interpolate(int first, int count, cfloat* out);

    int d_factor;
    resampler d_resampler;
    std::vector<float> d_taps;    // [factor][taps]
    std::vector<cfloat> d_middle; // At out_hz / factor, after the filter's memory
    std::vector<cfloat> d_wave, d_phase;
    double d_turns, d_at_turns = 0;
    bool d_was_silent = false;
};

} // namespace gr::jpradio
