// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"

namespace gr::jpradio {

/*!
 * A part of a spectrum_history as a stream of its own, with sample n at time n / rate.
 *
 * The filter's skirts are power-complementary and fold over each other. So the noise stays white
 * to the very edge, and a receiver that seeks the quietest spot finds no false one.
 */
class sub_band
{
public:
    //! The part of the rate that is flat and free of aliases.
    static constexpr double flat_share = 15.0 / 16;

    //! Its rate is the stream's, halved as often as `least_rate_hz` allows.
    sub_band(const spectrum_history& history, double center_hz, double least_rate_hz);

    double center_hz() const { return d_center * d_history.bin_hz(); }
    double rate_hz() const { return d_size * d_history.bin_hz(); }
    //! The number of the next sample. It starts at the oldest that the history holds.
    int64_t position() const { return first_block() * d_hop; }
    //! How many samples read() would give.
    size_t available() const { return (d_history.blocks() - first_block()) * d_hop; }
    void read(cfloat* out);

private:
    int64_t first_block() const;

    const spectrum_history& d_history;
    int d_center, d_size, d_hop;
    int64_t d_block = 0;
    direct_fft d_inverse;
    std::vector<float> d_skirt; // From inside the band to outside
    volk::vector<cfloat> d_bins, d_samples;
};

} // namespace gr::jpradio
