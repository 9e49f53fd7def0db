// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/carrier_tracker.h"
#include "modem/fsk4/source.h"

#include <optional>

namespace gr::jpradio::fsk4 {

/*!
 * The receiver to fall back on where the carrier's phase cannot be followed: a discriminator,
 * the receive filter and a carrier_tracker. In white noise it needs about 5 dB more than the
 * trellis. For audio it also undoes de-emphasis and coupling capacitors.
 */
class discriminator
{
public:
    struct reading {
        lock at;          //!< With the carrier as it is at the frame's end
        soft_vector soft; //!< As on the air
        bool is_clear;    //!< Its symbols leave little doubt
        float snr;        //!< The Eb/N0 at which white noise would scatter them as much
        float sync_match;
        //! For each symbol: the carrier, from that of `at`.
        std::vector<float> drift_hz;
    };

    discriminator(const layout& form, source& input);

    //! Sync words that start within the span, found by the steps between their symbols.
    std::vector<sync_hit> search(const spectral_peak& seen, double from_s, double to_s);

    //! A cheap look at the symbols after a sync word that is in some doubt.
    bool is_plausible(const lock& at);

    //! \param first the symbol to start at: before 0 with a preamble, and past a lost header
    //! \param guess bits, as on the air, that are taken as known; the others are 0
    reading read(lock at, int first, const soft_vector& guess = {});

private:
    void load(const lock& at, double first_s, int count);
    void undo_de_emphasis(float time_constant_s);
    std::vector<discriminated_symbol> symbols_at(const lock& at, int first, int end);
    carrier_tracker tracker_for(const lock& at, bool knows_sync) const;
    void correlate(const lock& at, const search_span& span, std::vector<sync_hit>& best) const;

    const layout& d_form;
    source& d_input;
    const dibit_vector d_opening;
    std::vector<float> d_taps;
    std::vector<float> d_raw, d_power, d_filtered, d_hz; // At search_rate_hz
};

} // namespace gr::jpradio::fsk4
