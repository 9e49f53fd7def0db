// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"
#include "modem/dqpsk_frame.h"
#include "modem/rzssb/detector.h"
#include "modem/rzssb/pilot.h"

#include <deque>
#include <optional>

namespace gr::jpradio::rzssb {

//! Finds calls by their call-sign frames, and gives their audio for as long as the carrier lasts.
class call_synchroniser : public synchroniser
{
public:
    //! Without `with_audio`, the audio has its true length but is silent.
    call_synchroniser(spectrum_history& history, bool with_audio);

    void extend(double now_s, std::vector<frame>& out) override;
    void
    search(double now_s, const std::vector<spectral_peak>& peaks, std::vector<frame>& out) override;
    bool explains(const spectral_peak& seen, double now_s) const override;
    double settled_s(double now_s) const override;

private:
    struct piece {
        frame audio;
        int carrier_samples; // Up to where the carrier was last strong; 0 if it was absent
    };

    struct track {
        frame next; // Where the next audio starts, and the levels of the call-sign frame
        double opened_s;
        // Audio waits here until it is known not to lie after the call's end.
        std::deque<piece> held;
        int misses = 0;
        double unbroken_s = 0; // The carrier has been there since
        int settling = 0;      // Pieces for which the carrier may still be moving
        bool has_spur = false; // A steady tone was there before it, at its carrier
        bool ended = false;
    };

    std::optional<frame> read_call_sign(double line_hz, bool inverted, double until_s);
    std::optional<frame> find_steady(double line_hz, double until_s);
    std::optional<frame> find_under_tone(const spectral_peak& seen, double until_s);
    std::optional<frame> find_drifting(const spectral_peak& seen, double until_s);
    void spare_carrier(const lock& at);
    void start(frame call_sign, std::vector<frame>& out);
    piece listen(frame& next, double reach_hz, double carrier_gain);
    static void release(track& call, double before_s, std::vector<frame>& out);
    static void end(track& call, double before_s, std::vector<frame>& out);

    spectrum_history& d_history;
    bool d_with_audio;
    spectrum_history::filter d_matched, d_channel_filter;
    dqpsk::frame_demod d_demod;
    pilot_tracker d_pilot;
    std::optional<detector> d_detector; // Most recordings never need its FFT plans
    split_samples d_samples, d_differences;
    double d_searched_s = -0.01;
    std::vector<track> d_tracks;
};

} // namespace gr::jpradio::rzssb
