// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4_frame_demod.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

// The last symbols' phase is still settling after the frame.
constexpr int trellis_symbols = frame_symbols + 2;
constexpr int max_fits = 3;
constexpr int max_iterations = 5;
constexpr float feedback_weight = 0.9f;
constexpr float known_bit = 20;
// The trellis's short pulse misfits by about this Eb/N0, whatever the noise.
constexpr float max_useful_snr = 20;
// Phase wander in rad^2 a symbol. A strong signal can afford to follow faster fading.
constexpr float least_wander = 0.002f;
constexpr float wander_per_snr = 0.0003f;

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

const soft_vector& sync_priors()
{
    static const soft_vector priors = [] {
        soft_vector made(2 * trellis_symbols);
        for (int i = 0; i < 2 * sync_symbols; i++)
            made[i] = sync_word >> (2 * sync_symbols - 1 - i) & 1 ? known_bit : -known_bit;
        return made;
    }();
    return priors;
}

dibit_vector decide(const soft_vector& soft)
{
    dibit_vector dibits = known_dibits(false);
    dibits.resize(frame_symbols);
    for (int k = sync_symbols; k < frame_symbols; k++)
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

void frame_demod::load(const lock& at)
{
    d_input.extract(at,
                    at.time_s - (preamble_symbols + 2) * symbol_s,
                    at.time_s + (trellis_symbols + 2) * symbol_s,
                    d_channel);
}

correction frame_demod::fit_known(const lock& at, bool with_preamble)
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

std::optional<frame> frame_demod::acquire(const sync_hit& hit)
{
    frame result;
    result.at = hit.at;
    load(hit.at);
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

bool frame_demod::has_header(const frame& candidate)
{
    const coded_part& sacch = coded_parts()[0];
    const auto first = sync_priors().begin();
    const soft_vector priors(first, first + sacch.start + sacch.code.sent_bits() + 4);
    soft_vector soft;
    d_trellis.detect(d_weighted, d_wander, candidate.at.deviation, priors, soft);
    soft = whiten(soft);
    return rich_evidence_bits(soft) + sacch.code.decode(&soft[sacch.start]).evidence_bits >
           hopeful_header_bits;
}

std::optional<frame> frame_demod::follow(const lock& at, float usual_noise, bool may_open)
{
    frame result;
    result.at = at;
    load(at);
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

void frame_demod::sample(frame& result)
{
    constexpr int count = trellis_symbols * samples_per_symbol;
    d_channel.resample(result.at.time_s + first_sample_s,
                       sample_rate_hz,
                       count,
                       result.at.carrier_hz,
                       result.at.inverted,
                       d_samples);
    const power_estimate power = estimate_power(d_samples, 2);
    result.power = power.signal;
    result.noise = power.noise;
    result.snr = power.noise > 0 ? power.signal / power.noise : 0;

    // Weigh each sample by 2 A / N, with the amplitude A taken locally to follow fading.
    constexpr int reach = 12;
    const float noise = std::max({ power.noise, power.signal / max_useful_snr, 1e-30f });
    std::array<float, count + 2 * reach> relative;
    for (int i = 0; i < count + 2 * reach; i++)
        relative[i] = d_samples.power(std::clamp(i - reach, 0, count - 1)) / noise;
    std::array<float, count> local{};
    for (int shift = 0; shift <= 2 * reach; shift++)
        for (int i = 0; i < count; i++)
            local[i] += relative[i + shift];
    const float own_noise = power.noise / noise;
    for (float& snr : local) {
        const float mean = snr * (1.f / (2 * reach + 1));
        snr = std::max(mean - own_noise, 0.2f * mean + 1e-6f);
    }
    const float scale = 2 / std::sqrt(noise);
    d_weighted.resize(count);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float weight = scale * std::sqrt(local[i]);
        d_weighted.re[i] = d_samples.re[i] * weight;
        d_weighted.im[i] = d_samples.im[i] * weight;
    }

    // The phase swings faster the deeper a fade is.
    const float snr = power.signal / noise;
    d_wander.resize(trellis_symbols);
    for (int k = 0; k < trellis_symbols; k++)
        d_wander[k] = (least_wander + wander_per_snr * snr) * std::max(snr / local[2 * k], 1.f);
}

void frame_demod::demodulate(frame& result, bool may_open)
{
    for (int round = 1;; round++) {
        d_trellis.detect(d_weighted, d_wander, result.at.deviation, sync_priors(), result.soft);
        const correction step = fit(d_samples, decide(result.soft), result.at.deviation);
        apply(step, result.at);
        if (is_small(step) || round == max_fits)
            break;
        sample(result);
    }
    decode(result, may_open);
    result.soft.resize(frame_bits);
    std::copy_n(sync_priors().begin(), 2 * sync_symbols, result.soft.begin());
    result.sync_match = fit_known(result.at, false).match;
}

// Continuous phase ties each symbol to its neighbours, which the interleaver draws from far
// apart in the code word. So where a CRC fails, the trellis and the decoder take turns.
void frame_demod::decode(frame& result, bool may_open)
{
    const auto& parts = coded_parts();
    const soft_vector first_look = whiten(result.soft);
    soft_vector plain = first_look;
    result.evidence_bits = rich_evidence_bits(first_look);

    std::vector<const coded_part*> open;
    for (const coded_part& part : parts) {
        const auto word = part.code.decode(&first_look[part.start]);
        const bool always_coded = &part == &parts[0];
        if (word.crc_ok && word.evidence_bits > 0)
            result.evidence_bits += word.evidence_bits;
        else if (word.evidence_bits >
                 (may_open || always_coded ? hopeful_word_bits : hopeful_field_bits))
            open.push_back(&part);
    }

    soft_vector latest = first_look, feedback;
    for (int round = 0; round <= max_iterations && !open.empty(); round++) {
        if (round > 0) {
            soft_vector priors = whiten(feedback);
            for (size_t i = 0; i < priors.size(); i++)
                priors[i] = feedback_weight * priors[i] + sync_priors()[i];
            d_trellis.detect(d_weighted, d_wander, result.at.deviation, priors, latest);
            latest = whiten(latest);
        }
        feedback.assign(latest.size(), 0);
        const auto settled = [&](const coded_part* part) {
            const auto word = part->code.decode(&latest[part->start], &feedback[part->start]);
            // Iteration makes any word look good, so only the first look counts as evidence.
            const float evidence = part->code.evidence_bits(&first_look[part->start], word.sent);
            if (!word.crc_ok || evidence <= 0)
                return false;
            result.evidence_bits += evidence;
            std::copy_n(&latest[part->start], word.sent.size(), &plain[part->start]);
            return true;
        };
        open.erase(std::remove_if(open.begin(), open.end(), settled), open.end());
    }
    result.soft = whiten(plain);
}

} // namespace gr::jpradio::fsk4
