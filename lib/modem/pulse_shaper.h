// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <array>
#include <cstdint>
#include <deque>
#include <functional>

namespace gr::jpradio {

/*!
 * Bursts of complex symbols through a pulse, at any sample rate.
 *
 * A burst is `reach` symbols longer at each end, where the pulses' tails rise and die away.
 */
class pulse_shaper
{
public:
    //! `pulse` is of time in symbols. It is 0 before `reach`. If it stays at 1 after, it is a
    //! phase pulse, and the real part of the output is the phase in turns.
    pulse_shaper(double samples_per_symbol, int reach, const std::function<double(double)>& pulse);

    //! Queues symbols. `last` ends the burst; read all of it before writing the next.
    void write(const std::vector<cfloat>& symbols, bool last);

    //! Makes up to `count` samples, and returns how many the queued symbols allowed.
    size_t read(cfloat* out, size_t count);

    //! read() can make no more than this before the next write().
    size_t most_samples() const { return (d_symbols.size() + 1) * d_samples_per_symbol; }

    //! True before a burst's first write() and after its last sample has been read.
    bool idle() const { return d_idle; }

    //! `symbols` is from 0 to 2^40.
    int64_t burst_samples(int64_t symbols) const;

    //! Samples since the burst began, in symbols; of the next sample to be read.
    double position() const { return d_sample / d_samples_per_symbol; }
    //! The burst's length in symbols, or infinity until it has been ended.
    double length() const { return d_ended ? d_written + 2. * d_reach : HUGE_VAL; }

protected:
    //! \throws std::logic_error if a burst has been ended and not read to its end.
    void check_writable() const;

private:
    static constexpr int knots = 128;

    void load_symbol();

    double d_samples_per_symbol;
    int d_reach;
    std::vector<float> d_pulse; // [2 reach + 1][knots + 1]
    bool d_is_phase;
    double d_settled_turns = 0;
    std::deque<cfloat> d_symbols;
    std::array<float, knots + 2> d_re{}, d_im{};
    int64_t d_sample = 0, d_symbol = -1, d_written = 0;
    bool d_idle = true, d_ended = false;
};

} // namespace gr::jpradio
