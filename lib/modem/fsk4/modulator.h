// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fsk4/pulse.h"
#include "modem/pulse_shaper.h"

namespace gr::jpradio::fsk4 {

/*!
 * Turns dibits into bursts of unit-power 4FSK. See pulse_shaper, which shapes its phase.
 *
 * The carrier ramps while the pulses' tails rise and die away, so every symbol is sent at
 * full power.
 */
class modulator : public pulse_shaper
{
public:
    using item = uint8_t;
    static constexpr int ramp_symbols = pulse_reach;

    //! `deviation_hz` is that of the inner symbols. With `gaussian`, the outer ones make GFSK.
    //! \throws std::invalid_argument unless the outer symbols fit within `rate_hz`.
    modulator(double rate_hz, double deviation_hz, double symbol_rate, bool gaussian = false);

    static bool is_valid(item dibit) { return dibit < 4; }

    void write(const item* dibits, size_t count, bool last);
    size_t read(cfloat* out, size_t count);

private:
    double d_symbols_per_sample, d_unit_turns;
};

} // namespace gr::jpradio::fsk4
