// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pi4qpsk/reader.h"

#include "dsp/pulses.h"

namespace gr::jpradio::pi4qpsk {
namespace {

constexpr double turn_hz = symbol_rate_hz / 8;
constexpr int stride = 3;
constexpr double search_rate_hz = stride * symbol_rate_hz;
constexpr double max_offset_hz = 1000;
// The search needs the frame only up to the end of the longer sync word.
constexpr int searched_symbols = sync_start + 17;

constexpr float least_burst_match = 0.2f, least_traffic_match = 0.55f;
constexpr float min_burst_score = 12;
// Evidence below which it is not worth going on.
constexpr float hopeful_rich_bits = 14, hopeful_word_bits = -5;

dqpsk::correlation
correlate(const split_samples& differences, int first, int step, const layout& kind)
{
    dqpsk::correlation result;
    for (const dqpsk::known_word& word : kind.words)
        result.add(differences, first, step, word);
    return result;
}

//! From plain differential detection, which needs no more than a rough carrier.
float rich_evidence_bits(const split_samples& differences, const layout& kind, float snr)
{
    soft_vector soft(2 * differences.size());
    const float scale = 1.4f * std::min(snr, 8.f);
    for (int k = 0; k < differences.size(); k++) {
        soft[2 * k] = -scale * (differences.re[k] + differences.im[k]);
        soft[2 * k + 1] = scale * (differences.im[k] - differences.re[k]);
    }
    return rich_code.decode(kind.rich.gather(soft).data()).evidence_bits;
}

} // namespace

reader::reader(spectrum_history& history)
    : frame_reader(frame_symbols / symbol_rate_hz, 1 / symbol_rate_hz),
      d_history(history),
      d_matched(history.design_matched(symbol_rate_hz, roll_off)),
      d_narrow(history.design_matched(0.95 * symbol_rate_hz, roll_off)),
      d_demod(symbol_rate_hz, frame_symbols, turn_hz)
{
}

std::vector<sync_hit> reader::search(double carrier_hz, double from_s, double to_s)
{
    const search_span span(from_s, to_s, search_rate_hz);
    const int starts = span.starts;
    const int count = starts + stride * searched_symbols;
    const double begin_s = span.time_s(0) - symbol_s / 2;
    baseband& channel = d_demod.channel;
    d_history.extract(carrier_hz,
                      d_narrow,
                      begin_s - symbol_s,
                      begin_s + count / search_rate_hz + symbol_s,
                      channel);
    channel.resample(begin_s, search_rate_hz, count, carrier_hz + turn_hz, false, d_samples);
    dqpsk::differences(d_samples, stride, d_differences);

    std::vector<sync_hit> hits;
    for (const layout* kind : { &burst, &traffic }) {
        const bool opens = kind == &burst;
        const auto match = dqpsk::match_all(d_differences, stride, starts, kind->words[0]);
        for (int i = 1; i < starts - 1; i++) {
            if (!is_peak(match, i, opens ? least_burst_match : least_traffic_match))
                continue;
            const auto whole = correlate(d_differences, i, stride, *kind);
            for (bool inverted : { false, true }) {
                // A mirror image turns the other way, and so by a quarter turn here.
                const cfloat sum = whole.sum(inverted) * (inverted ? cfloat(0, -1) : cfloat(1));
                const double offset_hz = std::arg(sum) / (2 * pi) * symbol_rate_hz;
                sync_hit hit{ {}, opens, match_score(whole.match(inverted), whole.count - 1) };
                if (std::fabs(offset_hz) > max_offset_hz ||
                    (opens ? hit.score < min_burst_score
                           : whole.match(inverted) < least_traffic_match))
                    continue;
                const auto strength = [&](int start) {
                    return std::abs(correlate(d_differences, start, stride, *kind).sum(inverted));
                };
                const double late = opens ? vertex(match[i - 1], match[i], match[i + 1])
                                          : vertex(strength(i - 1), strength(i), strength(i + 1));
                hit.at.time_s = span.time_s(i, late);
                hit.at.carrier_hz = carrier_hz + (inverted ? -offset_hz : offset_hz);
                hit.at.inverted = inverted;
                hits.push_back(hit);
            }
        }
    }
    return hits;
}

frame reader::load(const lock& at)
{
    frame result{ "pi4qpsk", at, {} };
    d_history.extract_either(at.carrier_hz,
                             d_matched,
                             d_narrow,
                             at.time_s - 3 * symbol_s,
                             at.time_s + frame_s + 3 * symbol_s,
                             d_demod.channel);
    dqpsk::differences(d_demod.sample(result), 1, d_differences);
    return result;
}

std::optional<frame> reader::acquire(const sync_hit& hit)
{
    const layout& kind = hit.has_preamble ? burst : traffic;
    frame result = load(hit.at);
    if (!hit.has_preamble &&
        rich_evidence_bits(d_differences, kind, 2 * result.snr) < hopeful_rich_bits)
        return std::nullopt;
    d_demod.tune(result, kind.words, hit.has_preamble ? 300 : 400);
    if (std::fabs(result.at.carrier_hz - hit.at.carrier_hz) > 100)
        load(result.at);
    demodulate(result, kind);
    return result;
}

std::optional<frame> reader::follow(const lock& at, float usual_noise, bool)
{
    frame result = load(at);
    if (result.power + result.noise < 1.5f * usual_noise || result.snr < 0.1f)
        return std::nullopt;
    const auto score = [this](const layout& kind) {
        const auto whole = correlate(d_differences, 0, 1, kind);
        return match_score(whole.match(false), whole.count - 1);
    };
    demodulate(result, score(burst) > std::max(score(traffic), min_burst_score) ? burst : traffic);
    return result;
}

void reader::demodulate(frame& result, const layout& kind)
{
    std::vector<decoding_task> tasks{ { kind.rich, hopeful_word_bits } };
    if (&kind == &burst)
        tasks.push_back({ pich, hopeful_word_bits, dqpsk::min_margin });
    d_demod.demodulate(result, kind.words, tasks);
}

} // namespace gr::jpradio::pi4qpsk
