// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/band_demodulator.h"

#include <deque>
#include <list>

namespace gr::jpradio {

/*!
 * Reads a 4FSK call that lies under a stronger one, by successive interference cancellation.
 *
 * Where the envelope of a call shows more than the noise around it can explain, its frames are
 * subtracted from the channel, and a second receiver listens to what is left.
 */
class interference_canceller : public synchroniser
{
public:
    //! `strong` reads DCR's 4FSK from `history`.
    interference_canceller(spectrum_history& history, std::unique_ptr<synchroniser> strong);

    void extend(double now_s, std::vector<frame>& out) override;
    void
    search(double now_s, const std::vector<spectral_peak>& peaks, std::vector<frame>& out) override;
    bool explains(const spectral_peak& seen, double now_s) const override;
    double settled_s(double now_s) const override;

private:
    //! A channel with two stations on it.
    struct channel {
        std::unique_ptr<band_demodulator> weak;
        double center_hz;
        int64_t samples; //!< Given to `weak` so far, counting from the start of the input
        lock strong;     //!< Of the last frame that had something under it
        //! Both receivers may read a frame, and at different times. So these wait to be sorted.
        std::vector<frame> held;
    };

    channel* channel_of(const lock& at);
    void open(const frame& strong);
    void follow(channel& both, const lock& strong, std::vector<frame>& out);
    void cancel(channel& both, double now_s);
    void release(std::vector<frame>& held, double before_s, std::vector<frame>& out);

    spectrum_history& d_history;
    std::unique_ptr<synchroniser> d_strong;
    spectrum_history::filter d_wide, d_narrow;
    std::vector<frame> d_new;   // Of this period
    std::deque<frame> d_recent; // Those that have been given out lately
    std::list<channel> d_channels;
    baseband d_extracted;
};

} // namespace gr::jpradio
