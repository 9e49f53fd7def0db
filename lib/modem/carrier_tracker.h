// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/conv_code.h"

#include <array>
#include <cmath>

namespace gr::jpradio {

//! A frequency discriminator's output, once for each symbol.
struct discriminated_symbol {
    static constexpr int terms = 4;

    //! The output in Hz, and other signals that an equaliser may add to it.
    std::array<float, terms> inputs{};
    float weight = 1;     //!< Its noise is the usual over this
    uint8_t allowed = 15; //!< A bit for each dibit that it may be
};

/*!
 * Decides symbols while the carrier under them moves: a synthesiser that settles or rings, mains
 * hum, or the baseline wander of a high-pass in the modulator.
 *
 * It is a Viterbi search in which each survivor has a Kalman filter for the carrier and for the
 * equaliser's gains. Several models of the movement are tried, and the likeliest is kept.
 */
struct carrier_tracker {
    using gains = std::array<float, discriminated_symbol::terms>;

    struct result {
        float cost = HUGE_VALF; //!< -2 ln of its likelihood
        std::vector<uint8_t> dibits;
        //! For each symbol, after the equaliser: the carrier, and the symbol less the carrier.
        std::vector<float> carrier_hz, level_hz;
        gains equaliser{};
        float noise_hz = 0; //!< Of level_hz, rms
        //! The carrier over the last 20 ms, a whole period of hum, with no baseline wander.
        float last_carrier_hz = 0;
    };

    double symbol_rate_hz;
    std::array<float, 4> levels_hz; //!< By dibit
    float step_hz;                  //!< Between the nearest two that are sent
    //! The inputs are steps of phase, so frequencies a symbol rate apart are the same.
    bool wraps = false;
    //! Whether a high-pass in the transmitter's modulator is among the models.
    bool may_wander = false;
    //! What is known of the equaliser beforehand, and how well.
    gains expected{ 1 }, spread{};

    result track(const std::vector<discriminated_symbol>& symbols) const;

    //! With one middling model, at a tenth of the cost.
    result track_roughly(const std::vector<discriminated_symbol>& symbols) const;

    //! Two for each symbol.
    soft_vector soft_bits(const std::vector<discriminated_symbol>& symbols,
                          const result& tracked) const;
};

} // namespace gr::jpradio
