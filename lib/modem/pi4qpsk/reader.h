// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"
#include "modem/dqpsk_frame.h"
#include "modem/frame_synchroniser.h"
#include "modem/pi4qpsk/layout.h"

namespace gr::jpradio::pi4qpsk {

//! Finds frames by the differences between symbols, and then reads them coherently.
class reader : public frame_reader
{
public:
    explicit reader(spectrum_history& history);

    double carrier_hz(const spectral_peak& seen) const override { return seen.wide_hz; }
    std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) override;
    std::vector<sync_hit>
    search_drifting(const spectral_peak& seen, double from_s, double to_s) override;
    std::optional<frame> acquire(const sync_hit& hit) override;
    std::optional<frame> follow(const lock& at, float usual_noise, bool may_open) override;

private:
    frame load(const lock& at);
    bool demodulate(frame& result, const layout& kind);
    void fall_back(frame& result, const lock& at, const layout& kind);
    void read_differences(const search_span& span,
                          double carrier_hz,
                          const spectrum_history::filter& shape);

    spectrum_history& d_history;
    spectrum_history::filter d_matched, d_narrow, d_wide, d_flat;
    dqpsk::frame_demod d_demod;
    split_samples d_samples, d_differences;
};

} // namespace gr::jpradio::pi4qpsk
