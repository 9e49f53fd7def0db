// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_synchroniser.h"
#include "modem/fsk4/discriminator.h"
#include "modem/fsk4/fit.h"
#include "modem/fsk4/source.h"
#include "modem/fsk4/trellis.h"
#include "modem/weighting.h"

namespace gr::jpradio::fsk4 {

//! Demodulates single frames, refining timing, carrier and deviation on each.
class reader : public frame_reader
{
public:
    reader(const layout& form, std::unique_ptr<source> input);

    double carrier_hz(const spectral_peak& seen) const override { return seen.narrow_hz; }
    std::vector<sync_hit> search(double carrier_hz, double from_s, double to_s) override
    {
        return d_input->search(carrier_hz, from_s, to_s);
    }
    std::vector<sync_hit>
    search_drifting(const spectral_peak& seen, double from_s, double to_s) override
    {
        return d_discriminator.search(seen, from_s, to_s);
    }
    std::optional<frame> acquire(const sync_hit& hit) override;
    std::optional<frame> follow(const lock& at, float usual_noise, bool may_open) override;
    void polish(frame& found) override;

private:
    frame load(const lock& at);
    correction fit_known(const lock& at, bool with_preamble);
    void sample(frame& result);
    soft_vector detect(const lock& at, const soft_vector& priors);
    bool has_header(const frame& candidate);
    bool demodulate(frame& result, bool may_open, const soft_vector& guess = {});
    void decode(frame& result, soft_vector plain, bool may_open, const soft_detector& detect);
    void read_again(frame& result, discriminator::reading found, bool may_open);
    void fall_back(frame& result, const lock& at, int first_symbol, bool may_open);

    soft_vector whiten(soft_vector soft) const;
    void mark_known(soft_vector& on_air) const;
    // The last symbols' phase is still settling after the frame.
    int trellis_symbols() const { return d_form.symbols + 2; }

    const layout& d_form;
    const std::array<dibit_vector, 2> d_known; // Without the preamble, and with it
    std::unique_ptr<source> d_input;
    trellis d_trellis;
    discriminator d_discriminator;
    baseband d_channel;
    split_samples d_samples, d_known_samples; // Of the whole frame, and of its known symbols
    weighted_samples d_weighted;
};

} // namespace gr::jpradio::fsk4
