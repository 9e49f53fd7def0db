// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"

#include <optional>

namespace gr::jpradio {

/*!
 * Fits steady tones, such as a receiver's own spurs, so that a spectrum_history leaves them out.
 *
 * Each is fitted afresh to the whole history, so nothing older counts. That makes a notch about
 * 7 Hz wide, which takes next to nothing from a signal under it.
 */
class spur_canceller
{
public:
    explicit spur_canceller(spectrum_history& history) : d_history(history) {}

    //! Carries the known tones on into the newest blocks.
    void predict();

    //! Fits them again, and forgets those that have changed.
    void refit();

    //! The spectral lines in and around a channel, less the tones that are already known.
    std::vector<double> lines_hz(double center_hz) const;

    //! Cancels the line if it is steady.
    void adopt(double line_hz);

private:
    std::optional<tone> fit(double bin, int blocks, const tone* old) const;
    std::optional<tone> fit(double bin, const tone* old) const;
    int recent_blocks() const;
    double turns_a_block(double bin) const;

    spectrum_history& d_history;
};

} // namespace gr::jpradio
