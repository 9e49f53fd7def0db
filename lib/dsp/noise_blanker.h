// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/direct_fft.h"

#include <array>

namespace gr::jpradio {

/*!
 * Takes impulses out of a block of samples, before a channel filter can spread them.
 *
 * Strong signals would hide an impulse, and a gap in them would be an impulse itself. So a
 * linear predictor takes them out for the search, and then carries them across each gap.
 */
class noise_blanker
{
public:
    //! `size` is a power of two from 128.
    explicit noise_blanker(int size);

    //! A cheap test of a block and its FFT, which a block with no impulse seldom passes.
    //! `peak` is the greatest size of a real or imaginary part in it.
    bool suspects(const cfloat* samples, float peak, const cfloat* spectrum);

    //! Returns whether it changed anything.
    bool clean(cfloat* samples);

private:
    static constexpr int order = 12;

    bool has_pulse(const cfloat* bins);
    std::vector<int> peaks();
    void fit_predictor(const cfloat* samples);
    std::vector<int> unpredictable(const cfloat* samples);
    void interpolate(const std::vector<int>& gaps, cfloat* samples) const;
    void interpolate(const int* gap, int count, cfloat* samples) const;

    const int d_size, d_band_bins, d_segment;
    direct_fft d_inverse;
    volk::vector<cfloat> d_band, d_pulses;
    std::array<cfloat, order + 1> d_error_filter;
    std::vector<float> d_power, d_thresholds; // Of each sample, and of each segment
};

} // namespace gr::jpradio
