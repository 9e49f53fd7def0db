// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"
#include "modem/fsk4/source.h"

namespace gr::jpradio::fsk4 {

//! Complex samples: sync words are found by coherent correlation over a grid of carriers.
class iq_source : public source
{
public:
    iq_source(spectrum_history& history, const layout& form);

    std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) override;
    void extract(const lock& at, double from_s, double to_s, baseband& out) override;
    lock first_guess(const spectral_peak& seen) const override { return { 0, seen.narrow_hz }; }
    void discriminate(const lock& at,
                      double first_s,
                      int count,
                      std::vector<float>& hz,
                      std::vector<float>& power) override;
    bool
    extract_steadied(const lock& at, const std::vector<float>& drift_hz, baseband& out) override;
    float wideband_snr(const lock& at) override;

private:
    sync_hit weigh_with_preamble(sync_hit hit, int position, double carrier_hz) const;

    spectrum_history& d_history;
    const int d_frame_symbols;
    spectrum_history::filter d_narrow, d_matched, d_wide;
    std::vector<split_samples> d_sync_words;    // One for each carrier of the grid
    std::vector<split_samples> d_opening_words; // With the preamble, on a finer grid
    baseband d_channel;
    split_samples d_samples;
};

} // namespace gr::jpradio::fsk4
