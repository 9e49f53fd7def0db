// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dqpsk.h"
#include "modem/frame.h"

namespace gr::jpradio::dqpsk {

//! Demodulates one frame from its channel, after the matched filter.
class frame_demod
{
public:
    //! `turn_hz` is the constant turn for each symbol, as a frequency.
    frame_demod(double symbol_rate_hz, int dibits, double turn_hz)
        : d_rate_hz(symbol_rate_hz), d_dibits(dibits), d_turn_hz(turn_hz)
    {
    }

    baseband channel;

    //! Samples the symbols of the frame at `result.at`, and measures their power.
    const split_samples& sample(frame& result);

    //! Corrects the carrier from words that the frame holds, within `reach_hz`.
    void tune(frame& result, const std::vector<known_word>& words, double reach_hz);

    //! Fills in the soft bits and the evidence, refining the time and the carrier.
    void demodulate(frame& result,
                    const std::vector<known_word>& words,
                    const std::vector<decoding_task>& tasks);

private:
    void read(const lock& at, double late_symbols);
    void correct(lock& at, double turn) const;

    double d_rate_hz;
    int d_dibits;
    double d_turn_hz;
    split_samples d_symbols;
    weighted_samples d_weighted;
};

} // namespace gr::jpradio::dqpsk
