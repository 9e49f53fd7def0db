// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/reader.h"

#include "modem/fsk4/sync_burst.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

constexpr int max_fits = 3;
// The trellis's short pulse misfits by about this Eb/N0, whatever the noise.
constexpr float max_useful_snr = 20;
// Evidence below which it is not worth going on: with a new signal's RICH and SACCH, with a
// word that failed its CRC and should be there, and with a field that may well be uncoded.
constexpr float hopeful_header_bits = 10;
constexpr float hopeful_word_bits = -5;
constexpr float hopeful_field_bits = 14;
// Below this Eb/N0, the discriminator would read nothing.
constexpr float least_fall_back_snr = 3;
constexpr float plain_sync_match = 0.7f, plain_drifting_score = 13;
constexpr int header_symbols = 48;
// What is left of a drift that has been taken out, in rad^2 a symbol.
constexpr float steadied_wander = 0.01f;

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

dibit_vector decide(const soft_vector& soft, int symbols)
{
    dibit_vector dibits(symbols);
    for (int k = 0; k < symbols; k++)
        dibits[k] = (soft[2 * k] > 0) << 1 | (soft[2 * k + 1] > 0);
    return dibits;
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

reader::reader(const layout& form, std::unique_ptr<source> input)
    : frame_reader(form.duration_s(), fsk4::symbol_s),
      d_form(form),
      d_known{ form.known_dibits(false), form.known_dibits(true) },
      d_input(std::move(input)),
      d_trellis(form.shape),
      d_discriminator(form, *d_input)
{
}

// Whitening is its own inverse.
soft_vector reader::whiten(soft_vector soft) const
{
    const uint8_t* mask = d_form.whitening.data();
    const int count = std::min<int>(soft.size(), d_form.bits());
    for (int i = 0; i < count; i++)
        soft[i] *= 1 - 2 * mask[i];
    return soft;
}

void reader::mark_known(soft_vector& on_air) const
{
    for (int i = 0; i < 2 * sync_symbols; i++)
        on_air[i] = d_form.sync_word >> (2 * sync_symbols - 1 - i) & 1 ? known_bit : -known_bit;
    for (int i = 1; d_form.is_binary && i < d_form.bits(); i += 2)
        on_air[i] = known_bit;
}

frame reader::load(const lock& at)
{
    d_input->extract(at,
                     at.time_s - (preamble_symbols + 2) * symbol_s,
                     at.time_s + (trellis_symbols() + 2) * symbol_s,
                     d_channel);
    return { d_form.name, at, {}, false, frame_s };
}

correction reader::fit_known(const lock& at, bool with_preamble)
{
    const dibit_vector& known = d_known[with_preamble];
    d_channel.resample(at.time_s + first_sample_s - (known.size() - sync_symbols) * symbol_s,
                       sample_rate_hz,
                       known.size() * samples_per_symbol,
                       at.carrier_hz,
                       at.inverted,
                       d_known_samples);
    return fit(d_known_samples, d_form.shape, known, at.deviation);
}

std::optional<frame> reader::acquire(const sync_hit& hit)
{
    if (d_form.is_alone && !hit.has_preamble)
        return std::nullopt;
    const int first_symbol = hit.has_preamble ? -preamble_symbols : 0;
    if (hit.drifts) {
        if (!(hit.has_preamble && hit.score > plain_drifting_score) &&
            !d_discriminator.is_plausible(hit.at))
            return std::nullopt;
        frame result{ d_form.name, hit.at, {}, false, frame_s };
        fall_back(result, hit.at, first_symbol, true);
        return result;
    }
    frame result = load(hit.at);
    apply(fit_known(result.at, hit.has_preamble), result.at);
    const correction step = fit_known(result.at, hit.has_preamble);
    apply(step, result.at);
    sample(result);

    // Other signals often resemble the sync word, but seldom to within their own noise.
    const float misfit = (1 - step.match) * step.power;
    const float allowed = 2.2f * result.noise + 0.06f * std::max(step.power, result.power);
    if (!hit.surely_opens() && (misfit > allowed || (d_form.has_header && !has_header(result))))
        return std::nullopt;
    frame second = result;
    if (!demodulate(result, true)) {
        if (hit.has_preamble || d_discriminator.is_plausible(second.at))
            fall_back(result, second.at, first_symbol, true);
    } else if (hit.has_preamble && d_form.has_header && !has_call_sign(whiten(result.soft))) {
        // Wrong decisions can lead the fit astray, and known ones cannot.
        sample(second);
        demodulate(second, true, usual_bits());
        if (second.evidence_bits > result.evidence_bits)
            return second;
    }
    return result;
}

bool reader::has_header(const frame& candidate)
{
    const coded_part& sacch = d_form.parts[0];
    const soft_vector soft =
        detect(candidate.at, soft_vector(sacch.start + sacch.code.sent_bits() + 4));
    return rich_evidence_bits(soft) + sacch.code.decode(&soft[sacch.start]).evidence_bits >
           hopeful_header_bits;
}

std::optional<frame> reader::follow(const lock& at, float usual_noise, bool may_open)
{
    if (d_form.is_alone)
        return std::nullopt;
    frame result = load(at);
    sample(result);
    if (result.power + result.noise < 1.5f * usual_noise || result.snr < 0.2f)
        return std::nullopt;
    // A clear sync word catches a clock that has drifted further than decisions can follow.
    for (int round = 0; round < 2; round++) {
        const correction step = fit_known(result.at, false);
        if (step.match < plain_sync_match || std::fabs(step.time_s) < 0.1 * symbol_s)
            break;
        result.at.time_s += step.time_s;
    }
    if (result.at.time_s != at.time_s)
        sample(result);
    if (!at.audio.de_emphasis_s && demodulate(result, may_open))
        return result;
    fall_back(result, at, 0, may_open);
    if (may_open && d_form.has_header && result.sync_match < plain_sync_match) {
        fall_back(result, at, header_symbols, may_open);
        // With its start lost, only a word in its fields can tell what kind of frame it is.
        if (result.sync_match < plain_sync_match && result.evidence_bits < more_than_a_header_bits)
            result.evidence_bits = 0;
    }
    return result;
}

void reader::sample(frame& result)
{
    const int count = trellis_symbols() * samples_per_symbol;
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
    mark_known(on_air);
    d_trellis.detect(d_weighted.samples, d_weighted.wander, at.deviation, on_air, soft);
    mark_known(soft);
    return whiten(soft);
}

// A `guess` at some bits serves only the fit. False if the signal is strong and yet fits badly, as
// one does whose carrier moves.
bool reader::demodulate(frame& result, bool may_open, const soft_vector& guess)
{
    soft_vector plain, priors = guess;
    priors.resize(2 * trellis_symbols());
    correction step;
    for (int round = 1;; round++) {
        plain = detect(result.at, priors);
        add_scaled(guess.data(), 1, guess.size(), plain.data());
        step = fit(
            d_samples, d_form.shape, decide(whiten(plain), d_form.symbols), result.at.deviation);
        apply(step, result.at);
        if (is_small(step) || round == max_fits)
            break;
        sample(result);
    }
    if (!guess.empty()) {
        sample(result);
        plain = detect(result.at, soft_vector(priors.size()));
    }
    result.at.audio.corners = {};
    result.sync_match = fit_known(result.at, false).match;
    decode(result, plain, may_open, [&](const soft_vector& priors) {
        return detect(result.at, priors);
    });
    return result.snr < least_fall_back_snr || 1 - step.match < 1.2f / (1 + result.snr) + 0.04f;
}

void reader::decode(frame& result, soft_vector plain, bool may_open, const soft_detector& detect)
{
    std::vector<decoding_task> tasks;
    for (const coded_part& part : d_form.parts)
        tasks.push_back(
            { part, may_open || tasks.empty() ? hopeful_word_bits : hopeful_field_bits });
    result.evidence_bits = decode_iteratively(plain, tasks, detect);
    if (may_open && d_form.has_header) {
        result.evidence_bits += use_zeros(plain, detect);
        restore_rich(plain, result.sync_match > plain_sync_match);
    }
    result.evidence_bits += d_form.has_header ? rich_evidence_bits(plain) : 0;
    plain.resize(d_form.bits());
    result.soft = whiten(plain);
}

void reader::fall_back(frame& result, const lock& at, int first_symbol, bool may_open)
{
    read_again(result, d_discriminator.read(at, first_symbol), may_open);
    // Zeros are inner symbols only, among which a tracker slips easily unless it expects them.
    const soft_vector plain = whiten(result.soft);
    if (may_open && d_form.has_header && may_be_sync_burst(plain) && !has_call_sign(plain))
        read_again(result, d_discriminator.read(at, first_symbol, whiten(usual_bits())), true);
}

// Keeps whichever reading is better.
void reader::read_again(frame& result, discriminator::reading found, bool may_open)
{
    frame other = result;
    other.at = found.at;
    other.sync_match = found.sync_match;
    // With the drift taken out, the trellis may do what the discriminator could not.
    const bool is_steadied = d_input->extract_steadied(found.at, found.drift_hz, d_channel);
    if (is_steadied)
        sample(other);
    else
        other.power = 1, other.snr = found.snr, other.noise = 1 / found.snr;
    mark_known(found.soft);
    const soft_vector plain = whiten(found.soft);
    decode(other, plain, may_open, [&](const soft_vector&) { return plain; });
    // Voice has no CRC, so the evidence of two readings can be equal.
    if (result.soft.empty() ||
        other.evidence_bits > result.evidence_bits + (found.is_clear ? -3 : 3))
        result = other;
    if (!is_steadied || found.is_clear)
        return;
    for (float& variance : d_weighted.wander)
        variance += steadied_wander;
    decode(other,
           detect(other.at, soft_vector(2 * trellis_symbols())),
           may_open,
           [&](const soft_vector& priors) { return detect(other.at, priors); });
    if (other.evidence_bits > result.evidence_bits + 3)
        result = other;
}

void reader::polish(frame& found)
{
    constexpr float filter_limited_snr = 30;
    if (found.snr > filter_limited_snr)
        found.snr = std::max(found.snr, d_input->wideband_snr(found.at));
}

} // namespace gr::jpradio::fsk4
