// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "modem/fsk4_pulse.h"

#include <deque>

namespace gr::jpradio::fsk4 {

/*!
 * Turns dibits into bursts of unit-power 4FSK at any sample rate.
 *
 * A burst is ramp_symbols longer than its dibits at each end. There the carrier ramps
 * while the pulses' tails die away, so every symbol is sent at full power.
 */
class modulator
{
public:
    static constexpr int ramp_symbols = pulse_reach;

    //! `deviation_hz` is that of the inner symbols.
    //! \throws std::invalid_argument unless the outer symbols fit within `rate_hz`.
    modulator(double rate_hz, double deviation_hz, double symbol_rate);

    //! Queues dibits (0 to 3) of the current burst. `last` ends the burst; read all of it
    //! before writing the next.
    void write(const uint8_t* dibits, size_t count, bool last);

    //! Makes up to `count` samples, and returns how many the queued dibits allowed.
    size_t read(cfloat* out, size_t count);

    //! True before a burst's first write() and after its last sample has been read.
    bool idle() const { return d_idle; }

    //! Length of a burst of that many dibits.
    int64_t burst_samples(int64_t dibits) const;

private:
    static constexpr int knots = 128;
    static constexpr int span = 2 * pulse_reach + 1;

    void load_symbol();

    double d_samples_per_symbol;
    double d_unit_turns;
    std::vector<float> d_pulse; // [span][knots + 1]
    std::deque<int8_t> d_levels;
    std::array<float, knots + 2> d_turns{};
    double d_settled_turns = 0;
    int64_t d_sample = 0, d_symbol = -1, d_written = 0;
    bool d_idle = true, d_ended = false;
};

} // namespace gr::jpradio::fsk4
