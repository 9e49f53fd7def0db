// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/discriminator.h"

#include "dsp/pulses.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::jpradio::fsk4 {
namespace {

constexpr int stride = search_stride * samples_per_symbol;
constexpr int filter_reach = 5 * stride;
constexpr int slope_reach = 2;
// Samples beyond each end of those wanted, for the two slopes that may be taken.
constexpr int spare = 2 * slope_reach;

// The two that radios use, after none.
constexpr float de_emphases_s[] = { 0, 530e-6f, 750e-6f };
constexpr float least_opening_match = 0.62f, least_sync_match = 0.8f;

// The equaliser's inputs.
enum { plain, slope, integral, second_integral };

//! With the pulse, it makes a raised cosine: the standard's filter, for the standard's pulse.
std::vector<float> receive_filter(const pulse& shape)
{
    constexpr int slices = 30;
    constexpr double edge = 0.6, step = 1. / stride;
    std::vector<float> taps(2 * filter_reach + 1);
    for (int slice = 0; slice < slices; slice++) {
        const double f = (slice + 0.5) * edge / slices;
        double sent = 0;
        for (double t = -pulse_reach; t <= pulse_reach; t += step)
            sent += (shape.phase(t + step / 2) - shape.phase(t - step / 2)) * cos_turns(f * t);
        const double gain = taper(f, 1 - edge, edge) / std::max(sent, 0.05);
        for (int i = -filter_reach; i <= filter_reach; i++)
            taps[i + filter_reach] += 2 * edge / slices * step * gain * cos_turns(f * i * step);
    }
    const float sum = std::accumulate(taps.begin(), taps.end(), 0.f);
    for (float& tap : taps)
        tap /= sum;
    return taps;
}

//! For each symbol period.
float slope_at(const float* value)
{
    return stride * (8 * (value[1] - value[-1]) - (value[2] - value[-2])) / 12;
}

float level_hz(int dibit) { return dibit_levels[dibit] * unit_deviation_hz; }

std::vector<discriminated_symbol>
with_guess(std::vector<discriminated_symbol> symbols, int first, const soft_vector& guess)
{
    constexpr uint8_t with_a_one[] = { 0b1100, 0b1010 };
    const int end = std::min<int>(guess.size(), 2 * (first + symbols.size()));
    for (int bit = 2 * std::max(first, 0); bit < end; bit++)
        if (guess[bit])
            symbols[bit / 2 - first].allowed &=
                guess[bit] > 0 ? with_a_one[bit % 2] : ~with_a_one[bit % 2];
    return symbols;
}

JPRADIO_VECTORISED void
convolve(const float* __restrict in, const float* __restrict taps, int count, float* __restrict out)
{
    for (int i = 0; i < count; i++) {
        float sum = taps[filter_reach] * in[i + filter_reach];
#pragma GCC unroll 20
        for (int tap = 0; tap < filter_reach; tap++)
            sum += taps[tap] * (in[i + tap] + in[i + 2 * filter_reach - tap]);
        out[i] = sum;
    }
}

} // namespace

discriminator::discriminator(const layout& form, source& input)
    : d_form(form),
      d_input(input),
      d_opening(form.known_dibits(true)),
      d_taps(receive_filter(form.shape))
{
}

// Sample `spare` + i of d_filtered is then that at `first_s` + i / search_rate_hz.
void discriminator::load(const lock& at, double first_s, int count)
{
    constexpr int lead = spare + filter_reach;
    d_input.discriminate(at, first_s - lead / search_rate_hz, count + 2 * lead, d_raw, d_power);
    d_filtered.resize(count + 2 * spare);
    convolve(d_raw.data(), d_taps.data(), d_filtered.size(), d_filtered.data());
}

void discriminator::undo_de_emphasis(float time_constant_s)
{
    d_hz = d_filtered;
    for (size_t i = slope_reach; time_constant_s && i + slope_reach < d_hz.size(); i++)
        d_hz[i] += float(time_constant_s * symbol_rate_hz) * slope_at(&d_filtered[i]);
}

// A step between symbols lacks the carrier, and the steps less their mean lack its slope too.
void discriminator::correlate(const lock& at,
                              const search_span& span,
                              std::vector<sync_hit>& best) const
{
    const int starts = span.starts, known = d_opening.size();
    std::vector<float> steps(d_hz.size() - spare - stride), squares(steps.size());
    for (size_t i = 0; i < steps.size(); i++) {
        steps[i] = d_hz[spare + i + stride] - d_hz[spare + i];
        squares[i] = steps[i] * steps[i];
    }
    std::vector<float> y(starts), xy(starts), yy(starts), match(starts), gains(starts);
    float x = 0, xx = 0;
    for (int k = known - 2; k >= 0; k--) {
        const float step_hz = level_hz(d_opening[k + 1]) - level_hz(d_opening[k]);
        x += step_hz, xx += step_hz * step_hz;
        add_scaled(&steps[stride * k], 1, starts, y.data());
        add_scaled(&steps[stride * k], step_hz, starts, xy.data());
        add_scaled(&squares[stride * k], 1, starts, yy.data());
        const bool opens = k == 0;
        if (!opens && (k != preamble_symbols || d_form.is_alone))
            continue;
        const float taps = known - 1 - k, word = xx - x * x / taps;
        for (int i = 0; i < starts; i++) {
            gains[i] = (xy[i] - x * y[i] / taps) / word;
            const float spread = std::max(yy[i] - y[i] * y[i] / taps, 1e-4f * yy[i]);
            match[i] = gains[i] * gains[i] * word / (spread + 1e-36f);
        }
        for (int i = 1; i < starts - 1; i++) {
            // Steps stress the highest frequencies, which leaves them less freedom.
            const float score = match_score(match[i], 0.35f * taps), gain = std::fabs(gains[i]);
            if (!is_peak(match, i, opens ? least_opening_match : least_sync_match) ||
                score <= best[i].score || !(at.is_audio() || (gain > 0.5f && gain < 1.7f)))
                continue;
            sync_hit& hit = best[i] = { at, opens, score, true };
            hit.at.time_s = span.time_s(i, vertex(match[i - 1], match[i], match[i + 1]));
            hit.at.inverted = gains[i] < 0;
            if (at.is_audio())
                hit.at.audio.gain_hz /= gain;
            else
                hit.at.deviation = gain;
        }
    }
}

std::vector<sync_hit> discriminator::search(const spectral_peak& seen, double from_s, double to_s)
{
    const search_span span(from_s, to_s, search_rate_hz);
    lock at = d_input.first_guess(seen);
    const double first_s = span.time_s(0) + (0.5 - preamble_symbols) * symbol_s;
    load(at, first_s, span.starts + stride * d_opening.size());
    const float least_power = 4 * seen.noise_density * sample_rate_hz;
    const auto is_faint = [&](int first) {
        const float* power = &d_power[first + spare + filter_reach];
        return std::accumulate(power, power + stride * sync_symbols, 0.f) <
               stride * sync_symbols * least_power;
    };
    // A peak shows well before the searches reach its start, and after they have passed its end.
    if (is_faint(stride * preamble_symbols) &&
        is_faint(span.starts + stride * preamble_symbols - 1))
        return {};
    std::vector<sync_hit> hits(span.starts, { {}, false, 0 });
    for (const float time_constant_s : de_emphases_s) {
        if (time_constant_s && !at.is_audio())
            break;
        undo_de_emphasis(at.audio.de_emphasis_s = time_constant_s);
        correlate(at, span, hits);
    }
    const auto is_none = [&](const sync_hit& hit) {
        return hit.score == 0 || is_faint((hit.at.time_s - first_s) * search_rate_hz);
    };
    hits.erase(std::remove_if(hits.begin(), hits.end(), is_none), hits.end());
    return hits;
}

std::vector<discriminated_symbol> discriminator::symbols_at(const lock& at, int first, int end)
{
    const int count = end - first;
    load(at, at.time_s + (first + 0.5) * symbol_s, stride * count);
    undo_de_emphasis(at.audio.de_emphasis_s);
    for (float& hz : d_hz)
        hz /= at.deviation;
    // Audio's zero is unknown, and must not pile up in the integrals.
    const float zero_hz =
        at.is_audio() ? std::accumulate(d_hz.begin(), d_hz.end(), 0.f) / d_hz.size() : 0;
    const float usual = std::accumulate(d_power.begin(), d_power.end(), 1e-30f) / d_power.size();

    std::vector<discriminated_symbol> symbols(count);
    float area = 0, volume = 0;
    for (int k = 0; k < count; k++) {
        const float* hz = &d_hz[spare + stride * k];
        const float* power = &d_power[spare + filter_reach + stride * k];
        discriminated_symbol& symbol = symbols[k];
        symbol.inputs = { hz[0], slope_at(hz), area, volume };
        for (int i = 0; i < stride; i++) {
            const float rise = ((hz[i] + hz[i + 1]) / 2 - zero_hz) / stride;
            volume += (area + rise / 2) / stride;
            area += rise;
        }
        // A symbol is the step in phase between its ends. A dip at either one spoils it.
        const auto end_power = [&](int i) { return (power[i - 1] + power[i] + power[i + 1]) / 3; };
        const float least = std::min({ end_power(-2), end_power(0), end_power(2) });
        symbol.weight = std::clamp(1.7f * least / usual, 0.01f, 1.f);
        if (first + k < sync_symbols)
            symbol.allowed = 1 << d_opening[preamble_symbols + first + k];
        else if (d_form.is_binary)
            symbol.allowed = 0b1010;
    }
    return symbols;
}

carrier_tracker discriminator::tracker_for(const lock& at, bool knows_sync) const
{
    carrier_tracker tracker{ symbol_rate_hz,
                             { level_hz(0), level_hz(1), level_hz(2), level_hz(3) },
                             float((d_form.is_binary ? 6 : 2) * unit_deviation_hz) };
    tracker.may_wander = !at.is_audio();
    tracker.spread = { 0.1f, 0.1f };
    if (at.is_audio()) {
        // Two high-passes are undone by (1 + a / s) (1 + b / s).
        tracker.expected[integral] = at.audio.corners[0];
        tracker.expected[second_integral] = at.audio.corners[1];
        tracker.spread[integral] = 0.15f;
        tracker.spread[second_integral] = 0.012f;
    }
    for (float& spread : tracker.spread)
        spread *= knows_sync ? 1 : 0.1f;
    return tracker;
}

bool discriminator::is_plausible(const lock& at)
{
    const auto symbols = symbols_at(at, 0, 48);
    const carrier_tracker tracker = tracker_for(at, true);
    const auto tracked = tracker.track_roughly(symbols);
    const auto rich = tracked.dibits.begin() + sync_symbols;
    const auto is_inner = [](uint8_t dibit) { return dibit % 2 == 0; };
    return tracked.noise_hz < tracker.step_hz / 4 &&
           (!d_form.has_header || std::count_if(rich, rich + rich_symbols, is_inner) < 2);
}

discriminator::reading discriminator::read(lock at, int first, const soft_vector& guess)
{
    carrier_tracker tracker;
    std::vector<discriminated_symbol> symbols;
    carrier_tracker::result best;
    const auto attempt = [&](const lock& tried) {
        const carrier_tracker its_tracker = tracker_for(tried, first <= 0);
        auto its_symbols = symbols_at(tried, first, d_form.symbols);
        auto tracked = its_tracker.track(with_guess(its_symbols, first, guess));
        if (!best.dibits.empty() && !(tracked.noise_hz < best.noise_hz))
            return;
        tracker = its_tracker, symbols = std::move(its_symbols), best = std::move(tracked);
        at = tried;
    };
    const auto late_symbols = [&] {
        return std::clamp(best.equaliser[slope] / std::max(best.equaliser[plain], 0.5f), -.3f, .3f);
    };
    const auto refined = [&] {
        lock better = at;
        better.time_s += late_symbols() * symbol_s;
        const float gain = std::clamp(best.equaliser[plain], 0.5f, 2.f);
        if (at.is_audio()) {
            better.audio.gain_hz *= gain;
            better.audio.corners = { std::clamp(best.equaliser[integral] / gain, -0.3f, 0.6f),
                                     std::clamp(
                                         best.equaliser[second_integral] / gain, -.1f, .1f) };
        } else {
            better.deviation = std::clamp(at.deviation / gain, 0.6f, 1.6f);
        }
        return better;
    };
    attempt(at);
    if (std::fabs(late_symbols()) > 0.08f)
        attempt(refined());
    if (at.audio.de_emphasis_s && first <= 0) {
        lock other = refined();
        other.audio.de_emphasis_s =
            de_emphases_s[at.audio.de_emphasis_s == de_emphases_s[1] ? 2 : 1];
        other.audio.gain_hz *= at.audio.de_emphasis_s / other.audio.de_emphasis_s;
        other.audio.corners = {};
        attempt(other);
    }

    reading found{ refined(),
                   tracker.soft_bits(symbols, best),
                   best.noise_hz < tracker.step_hz / 5.5f,
                   std::pow(tracker.step_hz * 0.75f / (best.noise_hz + 1), 2.f),
                   0,
                   {} };
    const float last_hz = best.last_carrier_hz,
                to_hz = (at.inverted ? -1 : 1) * at.deviation /
                        std::clamp(best.equaliser[plain], 0.5f, 2.f);
    found.at.carrier_hz += last_hz * to_hz;
    if (at.is_audio())
        found.at.audio.zero += std::exchange(found.at.carrier_hz, 0) / at.audio.gain_hz;
    for (int k = 0; k < d_form.symbols; k++)
        found.drift_hz.push_back((best.carrier_hz[std::max(k - first, 0)] - last_hz) * to_hz);
    float misfit = 0, power = 0;
    for (int k = 0; first <= 0 && k < sync_symbols; k++) {
        const float sent_hz = level_hz(best.dibits[k - first]);
        misfit += std::pow(best.level_hz[k - first] - sent_hz, 2), power += sent_hz * sent_hz;
    }
    found.sync_match = power ? std::max(1 - 4 * misfit / power, 0.f) : 0;
    if (first < 0)
        found.soft.erase(found.soft.begin(), found.soft.begin() - 2 * first);
    else
        found.soft.insert(found.soft.begin(), 2 * first, 0);
    return found;
}

} // namespace gr::jpradio::fsk4
