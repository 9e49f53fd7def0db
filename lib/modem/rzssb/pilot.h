// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"

namespace gr::jpradio::rzssb {

/*!
 * Follows a carrier that moves, and turns the signal by it.
 *
 * The carrier is stronger than all of its sideband, so it is the highest peak of each short
 * spectrum, however far it has swung.
 */
class pilot_tracker
{
public:
    explicit pilot_tracker(spectrum_history& history);

    //! Whether a signal near `center_hz` is on at a time, and has most of its power in one line
    //! once the worst of a key-up would be over.
    bool sees_carrier(double center_hz, double time_s);

    //! The span with the carrier held at 0 Hz, as extract() would give it.
    const baseband& steadied(double center_hz, double from_s, double to_s);

    //! Where the carrier was in the 20 ms before a time in that span.
    double carrier_hz(double until_s) const;

private:
    struct peak {
        float hz, share, power;
    };

    peak strongest(double time_s);

    spectrum_history& d_history;
    spectrum_history::filter d_wide, d_narrow;
    fft::fft_complex_fwd d_fft;
    baseband d_channel;
    split_samples d_samples;
    double d_first_s = 0;
    std::vector<float> d_path_hz;
};

} // namespace gr::jpradio::rzssb
