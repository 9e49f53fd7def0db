// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame.h"

#include <memory>
#include <optional>

namespace gr::jpradio {

//! Finds and demodulates single frames of one modulation.
class frame_reader
{
public:
    frame_reader(double frame_s, double symbol_s) : frame_s(frame_s), symbol_s(symbol_s) {}
    virtual ~frame_reader() = default;

    //! Where in a peak a signal of this modulation would be centred.
    virtual double carrier_hz(const spectral_peak& seen) const = 0;

    //! Places near a carrier where a frame may start within the span.
    virtual std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) = 0;

    //! The same for a strong signal whose carrier may be moving, if that search found none.
    virtual std::vector<sync_hit>
    search_drifting(const spectral_peak& seen, double from_s, double to_s) = 0;

    //! A frame of which only its sync word is known; none if a first look rules it out.
    virtual std::optional<frame> acquire(const sync_hit& hit) = 0;

    //! A frame whose place follows from a neighbour's; none if the channel is silent.
    //! With `may_open`, it could be a call's first and gets the effort of acquire().
    virtual std::optional<frame> follow(const lock& at, float usual_noise, bool may_open) = 0;

    //! Work that is only worth doing on a frame that will be reported.
    virtual void polish(frame&) {}

    const double frame_s, symbol_s;
};

//! Picks up signals by their sync words and follows each from frame to frame.
class frame_synchroniser : public synchroniser
{
public:
    //! `reach_back_s` is how much of the past the reader can still read.
    frame_synchroniser(std::unique_ptr<frame_reader> reader, double reach_back_s);

    void extend(double now_s, std::vector<frame>& out) override;
    void
    search(double now_s, const std::vector<spectral_peak>& peaks, std::vector<frame>& out) override;
    bool explains(const spectral_peak& seen, double now_s) const override;
    double settled_s(double now_s) const override;

private:
    struct track {
        lock last;     // Of the last proven frame
        float noise;   // In that frame
        int tried = 0; // Frames since
        std::vector<frame> unproven;
    };

    double last_start_s(double now_s) const;
    lock shifted(lock at, int frames) const;
    bool is_covered(double carrier_hz, double time_s) const;
    void extend(track& signal, double until_s, std::vector<frame>& out);
    void search(const spectral_peak& seen, double now_s, std::vector<frame>& out);
    bool acquire(std::vector<sync_hit> hits, double now_s, std::vector<frame>& out);
    void start(frame first, double earliest_s, std::vector<frame>& out);
    void drop(track& signal, double before_s, std::vector<frame>& out);
    void report(frame found, std::vector<frame>& out);

    std::unique_ptr<frame_reader> d_reader;
    const double d_frame_s, d_symbol_s, d_reach_back_s;
    double d_searched_s;
    std::vector<track> d_tracks;
};

} // namespace gr::jpradio
