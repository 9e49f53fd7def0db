// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pi4qpsk/reader.h"

#include "dsp/pulses.h"
#include "modem/carrier_tracker.h"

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
// For a carrier that moves: the share of the known symbols that must fit, and the least Eb/N0.
constexpr float least_drifting_match = 0.6f, least_fall_back_snr = 2.5f;
// The carrier may turn between one such part of the preamble and the next.
constexpr int preamble_part = 11;

dqpsk::correlation
correlate(const split_samples& differences, int first, int step, const layout& kind)
{
    dqpsk::correlation result;
    for (const dqpsk::known_word& word : kind.words)
        result.add(differences, first, step, word);
    return result;
}

double offset_of(const dqpsk::correlation& word, bool inverted)
{
    // A mirror image turns the other way, and so by a quarter turn here.
    const cfloat sum = word.sum(inverted) * (inverted ? cfloat(0, -1) : cfloat(1));
    return std::arg(sum) / (2 * pi) * symbol_rate_hz;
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
      d_wide(history.design(4000)),
      d_flat(history.design(3000)),
      d_demod(symbol_rate_hz, frame_symbols, turn_hz)
{
}

void reader::read_differences(const search_span& span,
                              double carrier_hz,
                              const spectrum_history::filter& shape)
{
    const int count = span.starts + stride * searched_symbols;
    const double begin_s = span.time_s(0) - symbol_s / 2;
    baseband& channel = d_demod.channel;
    d_history.extract(carrier_hz,
                      shape,
                      begin_s - symbol_s,
                      begin_s + count / search_rate_hz + symbol_s,
                      channel);
    channel.resample(begin_s, search_rate_hz, count, carrier_hz + turn_hz, false, d_samples);
    dqpsk::differences(d_samples, stride, d_differences);
}

std::vector<sync_hit> reader::search(double carrier_hz, double from_s, double to_s)
{
    const search_span span(from_s, to_s, search_rate_hz);
    const int starts = span.starts;
    read_differences(span, carrier_hz, d_narrow);
    std::vector<sync_hit> hits;
    for (const layout* kind : { &burst, &traffic }) {
        const bool opens = kind == &burst;
        const auto match = dqpsk::match_all(d_differences, stride, starts, kind->words[0]);
        for (int i = 1; i < starts - 1; i++) {
            if (!is_peak(match, i, opens ? least_burst_match : least_traffic_match))
                continue;
            const auto whole = correlate(d_differences, i, stride, *kind);
            for (bool inverted : { false, true }) {
                const double offset_hz = offset_of(whole, inverted);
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

// Through a flat filter, which has the same few faults wherever in it the carrier lies.
std::vector<sync_hit> reader::search_drifting(const spectral_peak& seen, double from_s, double to_s)
{
    const search_span span(from_s, to_s, search_rate_hz);
    read_differences(span, seen.wide_hz, d_wide);
    const dqpsk::known_word &sync = burst.words[0], &preamble = burst.words[1];
    const auto match = dqpsk::match_all(d_differences, stride, span.starts, sync);
    std::vector<sync_hit> hits;
    for (int i = 1; i < span.starts - 1; i++) {
        if (!is_peak(match, i, least_drifting_match))
            continue;
        dqpsk::correlation word;
        word.add(d_differences, i, stride, sync);
        const bool inverted = word.match(true) > word.match(false);
        const int parts = preamble.dibits.size() / preamble_part;
        float preamble_match = 0;
        for (int first = 0; first < parts * preamble_part; first += preamble_part) {
            const uint8_t* dibits = &preamble.dibits[first];
            dqpsk::correlation part;
            part.add(d_differences,
                     i,
                     stride,
                     { preamble.start + first, { dibits, dibits + preamble_part } });
            preamble_match += part.match(inverted) / parts;
        }
        if (preamble_match < least_drifting_match / 2)
            continue;
        sync_hit hit{
            {}, true, match_score(match[i], word.count - 1) + match_score(preamble_match, 30), true
        };
        hit.at.time_s = span.time_s(i, vertex(match[i - 1], match[i], match[i + 1]));
        hit.at.carrier_hz = seen.wide_hz;
        hit.at.inverted = inverted;
        hits.push_back(hit);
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
    if (hit.drifts) {
        frame result{ "pi4qpsk", hit.at, {} };
        fall_back(result, hit.at, kind);
        return result;
    }
    frame result = load(hit.at);
    if (!hit.has_preamble &&
        rich_evidence_bits(d_differences, kind, 2 * result.snr) < hopeful_rich_bits)
        return std::nullopt;
    d_demod.tune(result, kind.words, hit.has_preamble ? 300 : 400);
    if (std::fabs(result.at.carrier_hz - hit.at.carrier_hz) > 100)
        load(result.at);
    // Other modulations often resemble the preamble a little.
    if (!demodulate(result, kind) && result.snr > least_fall_back_snr &&
        (result.evidence_bits > 0 || hit.surely_opens()))
        fall_back(result, hit.at, kind);
    return result;
}

std::optional<frame> reader::follow(const lock& at, float usual_noise, bool)
{
    frame result = load(at);
    const float power = result.power + result.noise;
    if (power < 1.5f * usual_noise || result.snr < 0.1f)
        return std::nullopt;
    const auto score = [this](const layout& kind) {
        const auto whole = correlate(d_differences, 0, 1, kind);
        return match_score(whole.match(false), whole.count - 1);
    };
    const layout& kind = score(burst) > std::max(score(traffic), min_burst_score) ? burst : traffic;
    // Mistuning looks like noise in the symbols' envelope, so a rise in power counts too.
    if (!demodulate(result, kind) && (result.snr > least_fall_back_snr || power > 6 * usual_noise))
        fall_back(result, at, kind);
    return result;
}

// Returns whether the word that matters most was read.
bool reader::demodulate(frame& result, const layout& kind)
{
    std::vector<decoding_task> tasks{ { kind.rich, hopeful_word_bits } };
    if (&kind == &burst)
        tasks.push_back({ pich, hopeful_word_bits, dqpsk::min_margin });
    d_demod.demodulate(result, kind.words, tasks);
    return &kind == &burst ? pich_code.decode(pich.gather(result.soft).data()).is_meant()
                           : result.evidence_bits > 0;
}

// Follows the carrier from the steps between symbols, takes its drift out, and reads the frame
// again.
void reader::fall_back(frame& result, const lock& at, const layout& kind)
{
    constexpr double margin_s = 0.003;
    baseband& channel = d_demod.channel;
    d_history.extract_either(at.carrier_hz,
                             d_wide,
                             d_flat,
                             at.time_s - margin_s,
                             at.time_s + frame_s + margin_s,
                             channel);
    frame other{ "pi4qpsk", at, {} };
    dqpsk::differences(d_demod.sample(other), 1, d_differences);
    std::vector<discriminated_symbol> symbols(frame_symbols);
    for (int k = 0; k < frame_symbols; k++) {
        symbols[k].inputs[0] =
            symbol_rate_hz * angle_turns(d_differences.im[k], d_differences.re[k]);
        symbols[k].weight = std::clamp(1.4f * std::sqrt(d_differences.power(k)), 0.01f, 1.f);
    }
    for (const dqpsk::known_word& word : kind.words)
        for (size_t i = 0; i < word.dibits.size(); i++)
            symbols[word.start + i].allowed = 1 << word.dibits[i];
    // What comes before the preamble is there for the transmitter's own use.
    const int first = burst.words[1].start;
    symbols.erase(symbols.begin(), symbols.begin() + first);

    constexpr float step_hz = symbol_rate_hz / 4;
    const carrier_tracker tracker{
        symbol_rate_hz, { 0, step_hz, -step_hz, 2 * step_hz }, step_hz, true
    };
    carrier_tracker::result tracked = tracker.track(symbols);
    const float side = at.inverted ? -1 : 1;
    const float last_hz = std::remainder(tracked.last_carrier_hz, symbol_rate_hz);
    // The matched filter is centred on the channel, so the carrier is moved there.
    for (float& hz : tracked.carrier_hz)
        hz = side * (hz - tracked.last_carrier_hz + last_hz) + (at.carrier_hz - channel.center_hz);
    channel.remove_drift(tracked.carrier_hz, at.time_s + first * symbol_s, symbol_s);
    channel.center_hz = other.at.carrier_hz += side * last_hz;
    channel.filter(d_matched.taps);
    demodulate(other, kind);
    if (result.soft.empty() || other.evidence_bits > result.evidence_bits)
        result = other;
}

} // namespace gr::jpradio::pi4qpsk
