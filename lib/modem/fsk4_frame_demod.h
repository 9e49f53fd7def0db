// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fsk4_fit.h"
#include "modem/fsk4_layout.h"
#include "modem/fsk4_source.h"
#include "modem/fsk4_trellis.h"

#include <optional>

namespace gr::jpradio::fsk4 {

struct frame {
    lock at;
    soft_vector soft;        //!< frame_bits values, as on the air
    float power = 0;         //!< Of the signal alone; full scale is 1
    float noise = 0;         //!< Within the channel filter
    float snr = 0;           //!< Eb/N0 as a ratio
    float sync_match = 0;    //!< Share of the sync word's power that fits it
    float evidence_bits = 0; //!< That this is a frame: see block_code::evidence_bits

    //! The carrier on the air. A mirrored spectrum shows it on the other side.
    double offset_hz() const { return at.inverted ? -at.carrier_hz : at.carrier_hz; }
    double deviation_hz() const { return at.deviation * unit_deviation_hz; }
    double snr_db() const { return 10 * std::log10(snr + 1e-3); }
    double power_db() const { return 10 * std::log10(power + 1e-30); }
};

//! Demodulates single frames, refining timing, carrier and deviation on each.
class frame_demod
{
public:
    explicit frame_demod(source& input) : d_input(input) {}

    //! A frame of which only its sync word is known; none if a first look rules it out.
    std::optional<frame> acquire(const sync_hit& hit);

    //! A frame whose place follows from a neighbour's; none if the channel is silent.
    //! With `may_open`, it could be a call's first and gets the effort of acquire().
    std::optional<frame> follow(const lock& at, float usual_noise, bool may_open);

private:
    void load(const lock& at);
    correction fit_known(const lock& at, bool with_preamble);
    void sample(frame& result);
    bool has_header(const frame& candidate);
    void demodulate(frame& result, bool may_open);
    void decode(frame& result, bool may_open);

    source& d_input;
    trellis d_trellis;
    baseband d_channel;
    split_samples d_samples, d_weighted;
    std::vector<float> d_wander;
};

} // namespace gr::jpradio::fsk4
