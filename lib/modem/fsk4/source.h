// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"
#include "modem/frame.h"
#include "modem/fsk4/layout.h"

namespace gr::jpradio::fsk4 {

//! Passes half the power at half of sample_rate_hz, so that the samples' noise is white.
constexpr double matched_cutoff_hz = 2530;

// Sync words are tried every quarter of a symbol, with two taps a symbol.
constexpr int search_stride = 2;
constexpr double search_rate_hz = search_stride * sample_rate_hz;
constexpr int sync_taps = sync_symbols * samples_per_symbol;
constexpr int preamble_taps = preamble_symbols * samples_per_symbol;
constexpr int search_lead = search_stride * preamble_taps;

//! The span in which sync words are tried, and the samples that they need.
struct sync_span : search_span {
    sync_span(double from_s, double to_s) : search_span(from_s, to_s, search_rate_hz) {}

    //! Start i has its first sync tap at out[search_lead + i].
    void read(spectrum_history& history,
              const spectrum_history::filter& shape,
              double carrier_hz,
              baseband& channel,
              split_samples& out) const
    {
        const int count = search_lead + starts + search_stride * sync_taps;
        const double begin_s = time_s(-search_lead) + first_sample_s;
        const double end_s = begin_s + count / search_rate_hz;
        history.extract(carrier_hz, shape, begin_s - symbol_s, end_s + symbol_s, channel);
        channel.resample(begin_s, search_rate_hz, count, carrier_hz, false, out);
    }
};

//! The recent past of an input, as the frame receiver needs it.
class source
{
public:
    virtual ~source() = default;

    //! Sync words that start within the span, near a carrier.
    virtual std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) = 0;

    //! The channel of a lock, filtered for samples_per_symbol.
    virtual void extract(const lock& at, double from_s, double to_s, baseband& out) = 0;

    //! A lock on a peak of which nothing more is known.
    virtual lock first_guess(const spectral_peak& seen) const = 0;

    //! `count` frequencies from the lock's carrier, at search_rate_hz, and the power at each.
    virtual void discriminate(const lock& at,
                              double first_s,
                              int count,
                              std::vector<float>& hz,
                              std::vector<float>& power) = 0;

    //! As extract(), less a drift that is given for each symbol. False if it cannot be done.
    virtual bool
    extract_steadied(const lock& at, const std::vector<float>& drift_hz, baseband& out) = 0;

    //! Eb/N0 of the frame at a lock as a ratio, or 0 if this input cannot tell more of
    //! it than the channel that extract() gives.
    virtual float wideband_snr(const lock& at) = 0;
};

} // namespace gr::jpradio::fsk4
