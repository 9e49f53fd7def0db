// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pulses.h"
#include "modem/pi4qpsk/layout.h"
#include "modem/pulse_shaper.h"

#include <stdexcept>

namespace gr::jpradio::pi4qpsk {

//! Turns dibits into bursts of pi/4-shift QPSK with a mean power of 1. See pulse_shaper.
class modulator : public pulse_shaper
{
public:
    using item = uint8_t;
    static constexpr int ramp_symbols = 16;

    explicit modulator(double rate_hz)
        : pulse_shaper(rate_hz / symbol_rate_hz, ramp_symbols, [](double t) {
              return root_raised_cosine(t, roll_off) * taper(t, ramp_symbols / 2, ramp_symbols);
          })
    {
        if (rate_hz < 8000)
            throw std::invalid_argument("the sample rate must be at least 8 kS/s");
    }

    static bool is_valid(item dibit) { return dibit < 4; }

    void write(const item* dibits, size_t count, bool last)
    {
        if (idle())
            d_eighths = 0;
        std::vector<cfloat> symbols(count);
        for (size_t i = 0; i < count; i++) {
            d_eighths = (d_eighths + 1 + 2 * dqpsk::quarter_turns(dibits[i] & 3)) % 8;
            symbols[i] = { cos_turns(d_eighths / 8.f), sin_turns(d_eighths / 8.f) };
        }
        pulse_shaper::write(symbols, last);
    }

private:
    int d_eighths = 0;
};

} // namespace gr::jpradio::pi4qpsk
