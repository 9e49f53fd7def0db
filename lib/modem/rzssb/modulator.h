// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/pulse_shaper.h"

namespace gr::jpradio::rzssb {

/*!
 * Turns audio at 8 kS/s into bursts of RZ SSB, centred on their channel. See pulse_shaper.
 *
 * A tone of peak 1 gives a mean power of 1. A limiter turns anything louder down smoothly,
 * since a receiver cannot follow a sideband that exceeds the carrier.
 */
class modulator : public pulse_shaper
{
public:
    using item = float;

    explicit modulator(double rate_hz);

    static bool is_valid(item sample) { return std::fabs(sample) < 1e6f; }

    //! Samples that are not valid count as silence.
    void write(const item* audio, size_t count, bool last);

    //! The audio has 10 ms of carrier before and after it, for the ramps and its filter.
    int64_t burst_samples(int64_t audio_samples) const;

private:
    std::vector<cfloat> limited_sideband(int count) const;

    std::vector<cfloat> d_taps, d_midway_taps;
    std::vector<float> d_audio; // From as far back as the next output reaches
    int64_t d_made = 0;
};

} // namespace gr::jpradio::rzssb
