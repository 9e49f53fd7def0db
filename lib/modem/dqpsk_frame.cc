// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dqpsk_frame.h"

namespace gr::jpradio::dqpsk {
namespace {

constexpr float max_useful_snr = 30;
constexpr int max_fits = 3;
constexpr double probe_symbols = 0.2;

} // namespace

void frame_demod::read(const lock& at, double late_symbols)
{
    channel.resample(at.time_s + (late_symbols - 0.5) / d_rate_hz,
                     d_rate_hz,
                     d_dibits + 1,
                     at.carrier_hz + (at.inverted ? -d_turn_hz : d_turn_hz),
                     at.inverted,
                     d_symbols);
}

void frame_demod::correct(lock& at, double turn) const
{
    at.carrier_hz += (at.inverted ? -turn : turn) * d_rate_hz;
}

const split_samples& frame_demod::sample(frame& result)
{
    read(result.at, 0);
    d_weighted.weigh(d_symbols, 1, max_useful_snr);
    result.duration_s = d_dibits / d_rate_hz;
    result.power = d_weighted.power.signal;
    result.noise = d_weighted.power.noise;
    result.snr = d_weighted.power.snr() / 2;
    return d_symbols;
}

void frame_demod::tune(frame& result, const std::vector<known_word>& words, double reach_hz)
{
    read(result.at, 0);
    correct(result.at, best_turn(d_symbols, words, reach_hz / d_rate_hz));
}

void frame_demod::demodulate(frame& result,
                             const std::vector<known_word>& words,
                             const std::vector<decoding_task>& tasks)
{
    const soft_vector known = known_priors(d_dibits, words);
    const auto plus_known = [&](soft_vector soft) {
        for (size_t i = 0; i < soft.size(); i++)
            soft[i] = known[i] ? known[i] : soft[i];
        return soft;
    };
    for (int round = 0; round < max_fits; round++) {
        sample(result);
        result.soft = plus_known(detect(d_weighted, known));
        const fit here(d_symbols, result.soft);
        read(result.at, -probe_symbols);
        const float early = fit(d_symbols, result.soft).strength;
        read(result.at, probe_symbols);
        const double late_symbols =
            probe_symbols * vertex(early, here.strength, fit(d_symbols, result.soft).strength);
        result.at.time_s += late_symbols / d_rate_hz;
        correct(result.at, here.turn);
        if (std::fabs(late_symbols) < 0.04 && std::fabs(here.turn) < 0.0015)
            break;
    }
    result.evidence_bits = decode_iteratively(result.soft, tasks, [&](const soft_vector& priors) {
        return detect(d_weighted, plus_known(priors));
    });
}

} // namespace gr::jpradio::dqpsk
