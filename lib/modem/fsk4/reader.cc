// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/reader.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

// The last symbols' phase is still settling after the frame.
constexpr int trellis_symbols = frame_symbols + 2;
constexpr int max_fits = 3;
// The trellis's short pulse misfits by about this Eb/N0, whatever the noise.
constexpr float max_useful_snr = 20;
// Evidence below which it is not worth going on: with a new signal's RICH and SACCH, with a
// word that failed its CRC and should be there, and with a field that may well be uncoded.
constexpr float hopeful_header_bits = 10;
constexpr float hopeful_word_bits = -5;
constexpr float hopeful_field_bits = 14;

void apply(const correction& step, lock& at)
{
    at.time_s += step.time_s;
    at.carrier_hz += at.inverted ? -step.carrier_hz : step.carrier_hz;
    at.deviation = std::clamp(at.deviation + step.deviation, 0.6, 1.6);
}

bool is_small(const correction& step)
{
    return std::fabs(step.time_s) < 0.04 * symbol_s && std::fabs(step.carrier_hz) < 6 &&
           std::fabs(step.deviation) < 0.015;
}

const soft_vector& sync_bits()
{
    static const soft_vector bits = [] {
        soft_vector made;
        for (int shift = 2 * sync_symbols - 1; shift >= 0; shift--)
            made.push_back(sync_word >> shift & 1 ? known_bit : -known_bit);
        return made;
    }();
    return bits;
}

dibit_vector decide(const soft_vector& soft)
{
    dibit_vector dibits(frame_symbols);
    for (int k = 0; k < frame_symbols; k++)
        dibits[k] = (soft[2 * k] > 0) << 1 | (soft[2 * k + 1] > 0);
    return dibits;
}

//! Whitening is its own inverse.
soft_vector whiten(soft_vector soft)
{
    const uint8_t* mask = whitening().data();
    const int count = std::min<int>(soft.size(), frame_bits);
    for (int i = 0; i < count; i++)
        soft[i] *= 1 - 2 * mask[i];
    return soft;
}

//! The RICH holds outer symbols only.
float rich_evidence_bits(const soft_vector& soft)
{
    float evidence = 0;
    for (int k = 0; k < rich_symbols; k++)
        evidence += 1 - surprise_bits(soft[rich_start + 2 * k + 1], true);
    return evidence;
}

} // namespace

frame reader::load(const lock& at)
{
    d_input->extract(at,
                     at.time_s - (preamble_symbols + 2) * symbol_s,
                     at.time_s + (trellis_symbols + 2) * symbol_s,
                     d_channel);
    return { "4fsk", at, {}, false, frame_s };
}

correction reader::fit_known(const lock& at, bool with_preamble)
{
    const dibit_vector& known = known_dibits(with_preamble);
    d_channel.resample(at.time_s + first_sample_s - (known.size() - sync_symbols) * symbol_s,
                       sample_rate_hz,
                       known.size() * samples_per_symbol,
                       at.carrier_hz,
                       at.inverted,
                       d_samples);
    return fit(d_samples, known, at.deviation);
}

std::optional<frame> reader::acquire(const sync_hit& hit)
{
    frame result = load(hit.at);
    apply(fit_known(result.at, hit.has_preamble), result.at);
    const correction step = fit_known(result.at, hit.has_preamble);
    apply(step, result.at);
    sample(result);

    // Other signals often resemble the sync word, but seldom to within their own noise.
    const float misfit = (1 - step.match) * step.power;
    const float allowed = 2.2f * result.noise + 0.06f * std::max(step.power, result.power);
    if (!hit.surely_opens() && (misfit > allowed || !has_header(result)))
        return std::nullopt;
    demodulate(result, true);
    return result;
}

bool reader::has_header(const frame& candidate)
{
    const coded_part& sacch = coded_parts()[0];
    const soft_vector soft =
        detect(candidate.at, soft_vector(sacch.start + sacch.code.sent_bits() + 4));
    return rich_evidence_bits(soft) + sacch.code.decode(&soft[sacch.start]).evidence_bits >
           hopeful_header_bits;
}

std::optional<frame> reader::follow(const lock& at, float usual_noise, bool may_open)
{
    frame result = load(at);
    sample(result);
    if (result.power + result.noise < 1.5f * usual_noise || result.snr < 0.2f)
        return std::nullopt;
    // A clear sync word catches a clock that has drifted further than decisions can follow.
    for (int round = 0; round < 2; round++) {
        const correction step = fit_known(result.at, false);
        if (step.match < 0.7f || std::fabs(step.time_s) < 0.1 * symbol_s)
            break;
        result.at.time_s += step.time_s;
    }
    if (result.at.time_s != at.time_s)
        sample(result);
    demodulate(result, may_open);
    return result;
}

void reader::sample(frame& result)
{
    constexpr int count = trellis_symbols * samples_per_symbol;
    d_channel.resample(result.at.time_s + first_sample_s,
                       sample_rate_hz,
                       count,
                       result.at.carrier_hz,
                       result.at.inverted,
                       d_samples);
    d_weighted.weigh(d_samples, samples_per_symbol, max_useful_snr);
    result.power = d_weighted.power.signal;
    result.noise = d_weighted.power.noise;
    result.snr = d_weighted.power.snr();
}

// The priors and the result are without whitening, and may stop short of the frame's end.
soft_vector reader::detect(const lock& at, const soft_vector& priors)
{
    soft_vector on_air = whiten(priors), soft;
    std::copy(sync_bits().begin(), sync_bits().end(), on_air.begin());
    d_trellis.detect(d_weighted.samples, d_weighted.wander, at.deviation, on_air, soft);
    std::copy(sync_bits().begin(), sync_bits().end(), soft.begin());
    return whiten(soft);
}

void reader::demodulate(frame& result, bool may_open)
{
    soft_vector plain;
    for (int round = 1;; round++) {
        plain = detect(result.at, soft_vector(2 * trellis_symbols));
        const correction step = fit(d_samples, decide(whiten(plain)), result.at.deviation);
        apply(step, result.at);
        if (is_small(step) || round == max_fits)
            break;
        sample(result);
    }

    const auto& [sacch, first, second] = coded_parts();
    const float hopeful_bits = may_open ? hopeful_word_bits : hopeful_field_bits;
    result.evidence_bits = rich_evidence_bits(plain);
    result.evidence_bits += decode_iteratively(
        plain,
        { { sacch, hopeful_word_bits }, { first, hopeful_bits }, { second, hopeful_bits } },
        [&](const soft_vector& priors) { return detect(result.at, priors); });
    plain.resize(frame_bits);
    result.soft = whiten(plain);
    result.sync_match = fit_known(result.at, false).match;
}

void reader::polish(frame& found)
{
    constexpr float filter_limited_snr = 30;
    if (found.snr > filter_limited_snr)
        found.snr = std::max(found.snr, d_input->wideband_snr(found.at));
}

} // namespace gr::jpradio::fsk4
