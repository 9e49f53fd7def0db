// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fsk4_frame_demod.h"

namespace gr::jpradio::fsk4 {

//! Picks up signals by their sync words and follows each from frame to frame.
class follower
{
public:
    //! `reach_back_s` is how much of the past `input` holds.
    follower(source& input, double reach_back_s);

    //! Adds to `out` the frames that are complete at `now_s`, after searching for new
    //! signals near `carriers_hz`.
    void advance(double now_s, const std::vector<double>& carriers_hz, std::vector<frame>& out);

    //! No frame that is still to come starts before this.
    double settled_s(double now_s) const;

private:
    struct track {
        lock last;     // Of the last proven frame
        float noise;   // In that frame
        int tried = 0; // Frames since
        std::vector<frame> unproven;
    };

    void extend(track& signal, double until_s, std::vector<frame>& out);
    void search(double carrier_hz, double until_s, double now_s, std::vector<frame>& out);
    void start(frame first, double earliest_s, std::vector<frame>& out);
    void drop(track& signal, double before_s, std::vector<frame>& out);
    void report(frame found, std::vector<frame>& out);
    bool is_covered(double carrier_hz, double time_s) const;

    source& d_input;
    frame_demod d_demod;
    double d_reach_back_s;
    double d_searched_s;
    std::vector<track> d_tracks;
};

} // namespace gr::jpradio::fsk4
