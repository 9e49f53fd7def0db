// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/iq_source.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

constexpr double narrow_cutoff_hz = 1950;
constexpr double wide_cutoff_hz = 3500;

constexpr int grid_reach = 4;
constexpr double grid_step_hz = 80;
constexpr int fine_steps = 2;
constexpr int fine_reach = (grid_reach + 1) * fine_steps;

constexpr float min_match = 0.36f;
// Noise scores above this about five times a second.
constexpr float min_score = 9.5f;

split_samples make_word(const layout& form, bool with_preamble, double offset_hz)
{
    const trajectory path(form.shape, form.known_dibits(with_preamble));
    split_samples word;
    for (size_t i = 0; i < path.turns.size(); i++) {
        const float turns = path.turns[i] + offset_hz * i / sample_rate_hz;
        word.re.push_back(cos_turns(turns));
        word.im.push_back(sin_turns(turns));
    }
    return word;
}

float score(float match, int taps)
{
    return match_score(match, taps * 2 * narrow_cutoff_hz / sample_rate_hz - 1);
}

//! Raises `best` to the correlation power at each start, and notes `tag` where it does;
//! or -`tag`, where the mirrored word did. Both come from the same four real sums.
JPRADIO_VECTORISED void correlate(const split_samples& samples,
                                  const split_samples& word,
                                  float tag,
                                  int count,
                                  float* __restrict best,
                                  float* __restrict tags)
{
    const float *x = &samples.re[search_lead], *y = &samples.im[search_lead];
    const float *c = word.re.data(), *s = word.im.data();
#pragma omp simd
    for (int start = 0; start < count; start++) {
        float xc = 0, ys = 0, yc = 0, xs = 0;
#pragma GCC unroll 20
        for (int tap = 0; tap < sync_taps; tap++) {
            xc += x[start + search_stride * tap] * c[tap];
            ys += y[start + search_stride * tap] * s[tap];
            yc += y[start + search_stride * tap] * c[tap];
            xs += x[start + search_stride * tap] * s[tap];
        }
        const float plain = (xc + ys) * (xc + ys) + (yc - xs) * (yc - xs);
        const float mirrored = (xc - ys) * (xc - ys) + (yc + xs) * (yc + xs);
        const float power = plain > mirrored ? plain : mirrored;
        const float which = plain > mirrored ? tag : -tag;
        const float old_power = best[start], old_tag = tags[start];
        tags[start] = power > old_power ? which : old_tag;
        best[start] = power > old_power ? power : old_power;
    }
}

JPRADIO_VECTORISED void
phase_steps(const split_samples& samples, float* __restrict hz, float* __restrict power)
{
    const float *x = samples.re.data(), *y = samples.im.data();
    const int count = samples.size() - 1;
    for (int i = 0; i < count; i++) {
        const float re = x[i + 1] * x[i] + y[i + 1] * y[i], im = y[i + 1] * x[i] - x[i + 1] * y[i];
        hz[i] = float(search_rate_hz) * angle_turns(im, re);
        power[i] = std::sqrt(x[i] * x[i] + y[i] * y[i]) *
                   std::sqrt(x[i + 1] * x[i + 1] + y[i + 1] * y[i + 1]);
    }
}

} // namespace

iq_source::iq_source(spectrum_history& history, const layout& form)
    : d_history(history),
      d_frame_symbols(form.symbols),
      d_narrow(history.design(narrow_cutoff_hz)),
      d_matched(history.design(matched_cutoff_hz)),
      d_wide(history.design(wide_cutoff_hz))
{
    for (int i = -grid_reach; i <= grid_reach; i++)
        d_sync_words.push_back(make_word(form, false, i * grid_step_hz));
    for (int i = -fine_reach; i <= fine_reach; i++)
        d_opening_words.push_back(make_word(form, true, i * grid_step_hz / fine_steps));
}

std::vector<sync_hit> iq_source::search(double carrier_hz, double from_s, double to_s)
{
    const sync_span span(from_s, to_s);
    const int starts = span.starts;
    span.read(d_history, d_narrow, carrier_hz, d_channel, d_samples);

    std::vector<float> match(starts), tags(starts), energy(starts, 1e-30f);
    for (size_t i = 0; i < d_sync_words.size(); i++)
        correlate(d_samples, d_sync_words[i], i + 1, starts, match.data(), tags.data());
    for (int tap = 0; tap < sync_taps; tap++)
        for (int i = 0; i < starts; i++)
            energy[i] += d_samples.power(search_lead + i + search_stride * tap);
    for (int i = 0; i < starts; i++)
        match[i] /= sync_taps * energy[i];

    std::vector<sync_hit> hits;
    for (int i = 1; i < starts - 1; i++) {
        if (!is_peak(match, i, min_match))
            continue;
        sync_hit hit{ {}, false, score(match[i], sync_taps) };
        hit.at.time_s = span.time_s(i);
        hit.at.inverted = tags[i] < 0;
        const double offset_hz = (std::fabs(tags[i]) - 1 - grid_reach) * grid_step_hz;
        hit.at.carrier_hz = carrier_hz + (hit.at.inverted ? -offset_hz : offset_hz);
        hit = weigh_with_preamble(hit, i, carrier_hz);
        if (hit.score > min_score)
            hits.push_back(hit);
    }
    return hits;
}

sync_hit iq_source::weigh_with_preamble(sync_hit hit, int position, double carrier_hz) const
{
    constexpr int taps = preamble_taps + sync_taps;
    constexpr double fine_step_hz = grid_step_hz / fine_steps;
    const float sign = hit.at.inverted ? -1 : 1;
    const int centre = std::lround(sign * (hit.at.carrier_hz - carrier_hz) / fine_step_hz);
    float x[taps], y[taps], energy = 1e-30f;
    for (int tap = 0; tap < taps; tap++) {
        const int i = search_lead + position + search_stride * (tap - preamble_taps);
        x[tap] = d_samples.re[i];
        y[tap] = d_samples.im[i] * sign;
        energy += d_samples.power(i);
    }
    for (int step = centre - fine_steps; step <= centre + fine_steps; step++) {
        const split_samples& word = d_opening_words[step + fine_reach];
        float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (int tap = 0; tap < taps; tap++) {
            re += x[tap] * word.re[tap] + y[tap] * word.im[tap];
            im += y[tap] * word.re[tap] - x[tap] * word.im[tap];
        }
        const float both = score((re * re + im * im) / (taps * energy), taps) - 1;
        if (both > hit.score) {
            hit.score = both;
            hit.has_preamble = true;
            hit.at.carrier_hz = carrier_hz + sign * step * fine_step_hz;
        }
    }
    return hit;
}

void iq_source::extract(const lock& at, double from_s, double to_s, baseband& out)
{
    d_history.extract_either(at.carrier_hz, d_matched, d_narrow, from_s, to_s, out);
}

void iq_source::discriminate(
    const lock& at, double first_s, int count, std::vector<float>& hz, std::vector<float>& power)
{
    const double begin_s = first_s - 0.5 / search_rate_hz;
    const double end_s = begin_s + count / search_rate_hz;
    d_history.extract_either(
        at.carrier_hz, d_wide, d_matched, begin_s - symbol_s, end_s + symbol_s, d_channel);
    d_channel.resample(begin_s, search_rate_hz, count + 1, at.carrier_hz, at.inverted, d_samples);
    hz.resize(count);
    power.resize(count);
    phase_steps(d_samples, hz.data(), power.data());
}

bool iq_source::extract_steadied(const lock& at, const std::vector<float>& drift_hz, baseband& out)
{
    const double end_s = at.time_s + (d_frame_symbols + 9) * symbol_s;
    d_history.extract(at.carrier_hz, d_wide, at.time_s - 6 * symbol_s, end_s, out);
    out.remove_drift(drift_hz, at.time_s + symbol_s / 2, symbol_s);
    out.filter(d_matched.taps);
    return true;
}

// The matched filter trims the signal's skirts, which reads as noise about 30 dB down.
float iq_source::wideband_snr(const lock& at)
{
    d_history.extract(
        at.carrier_hz, d_wide, at.time_s, at.time_s + d_frame_symbols * symbol_s, d_channel);
    // The ends are left out: the power may be ramping there.
    d_channel.resample(at.time_s + 8 * symbol_s,
                       sample_rate_hz,
                       (d_frame_symbols - 16) * samples_per_symbol,
                       d_channel.center_hz,
                       false,
                       d_samples);
    const power_estimate power = estimate_power(d_samples, 1);
    const double bit_rate = 2 * symbol_rate_hz;
    return power.noise > 0 ? power.signal / power.noise * d_wide.noise_bandwidth_hz / bit_rate : 0;
}

} // namespace gr::jpradio::fsk4
