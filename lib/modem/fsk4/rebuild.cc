// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/rebuild.h"

#include "dsp/least_squares.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

constexpr int stride = 4;
// The gain is a mean over one of these, in symbols. A short one follows fading and hum, and
// takes more of the weak signal too.
constexpr int windows[] = { 64, 32, 16, 8 };

//! The levels of the frame's symbols, with pulse_reach + 1 of its neighbours' at each end.
std::vector<float> levels_around(const layout& form, const frame& strong, const frame* before)
{
    constexpr int reach = pulse_reach + 1;
    const auto level = [](const frame& read, int k) {
        return dibit_levels[(read.soft[2 * k] > 0) << 1 | (read.soft[2 * k + 1] > 0)];
    };
    const dibit_vector opening = form.known_dibits(true);
    std::vector<float> levels;
    for (int k = -reach; k < 0; k++)
        levels.push_back(before ? level(*before, form.symbols + k)
                                : dibit_levels[opening[preamble_symbols + k]]);
    for (int k = 0; k < form.symbols; k++)
        levels.push_back(level(strong, k));
    for (int k = 0; k < reach; k++)
        levels.push_back(k < sync_symbols ? level(strong, k) : 0);
    return levels;
}

//! The phase in turns, from `first` symbols into the frame on.
std::vector<float>
phase_path(const pulse& shape, const std::vector<float>& levels, double first, int count)
{
    constexpr int taps = 2 * pulse_reach + 1;
    std::vector<float> turns(count);
    for (int part = 0; part < stride; part++) {
        const double time = first + double(part) / stride;
        int oldest = std::floor(time) + 1;
        float weights[taps], done = 0;
        for (int tap = 0; tap < taps; tap++)
            weights[tap] = shape.phase(time - std::floor(time) - 0.5 + pulse_reach - tap);
        for (int k = 0; k < oldest; k++)
            done += levels[k];
        for (int i = part; i < count; i += stride, done += levels[oldest++]) {
            float sum = done;
            for (int tap = 0; tap < std::min<int>(taps, levels.size() - oldest); tap++)
                sum += weights[tap] * levels[oldest + tap];
            turns[i] = sum * unit_turns;
        }
    }
    return turns;
}

//! Through a triangle that is `symbols` wide at its base, and is cut off at the ends.
template <typename Value>
std::vector<Value> smoothed(std::vector<Value> values, int symbols)
{
    const int count = values.size(), reach = symbols * stride / 4;
    std::vector<Value> sums(count + 1);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < count; i++)
            sums[i + 1] = sums[i] + values[i];
        for (int i = 0; i < count; i++) {
            const int first = std::max(i - reach, 0), end = std::min(i + reach + 1, count);
            values[i] = (sums[end] - sums[first]) / float(end - first);
        }
    }
    return values;
}

cfloat phasor(float turns) { return { cos_turns(turns), sin_turns(turns) }; }

//! The samples less a waveform of constant amplitude, whose gain they give.
struct remainder {
    remainder(const cfloat* samples, const std::vector<float>& turns)
    {
        const int count = turns.size();
        for (int i = 0; i < count; i++)
            turned.push_back(samples[i] * phasor(-turns[i]));
        float least = HUGE_VALF;
        for (const int symbols : windows) {
            std::vector<cfloat> tried = smoothed(turned, symbols);
            float left = 0;
            for (int i = 0; i < count; i++)
                left += std::norm(turned[i] - tried[i]);
            // Any window explains about this share of a signal that is not its own.
            if ((left *= 1 + 8.f / symbols) < least || gain.empty())
                least = left, window = symbols, gain.swap(tried);
        }
    }

    std::vector<cfloat> turned, gain;
    int window = 0;
};

//! One Gauss-Newton step in the amounts of the path itself and of its first three slopes.
void refine(const remainder& rest, const std::vector<float>& path, std::vector<float>& turns)
{
    constexpr int terms = 4;
    const int count = turns.size();
    std::array<std::vector<float>, terms> shapes{ path };
    for (int term = 1; term < terms; term++) {
        const std::vector<float>& last = shapes[term - 1];
        shapes[term].resize(count);
        for (int i = 0; i < count; i++) {
            const int middle = std::clamp(i, 1, count - 2);
            shapes[term][i] = last[middle + 1] - last[middle - 1];
        }
    }
    std::array<std::vector<float>, terms> slow;
    for (int term = 0; term < terms; term++)
        slow[term] = smoothed(shapes[term], rest.window);
    least_squares<terms> fit;
    for (int i = 0; i < count; i++) {
        const float power = std::norm(rest.gain[i]) + 1e-30f;
        const float error = (rest.turned[i] * std::conj(rest.gain[i])).imag() / power / (2 * pi);
        for (int row = 0; row < terms; row++) {
            const double input = power * (shapes[row][i] - slow[row][i]);
            fit.right[row] += input * error;
            for (int column = 0; column < terms; column++)
                fit.left[row][column] += input * (shapes[column][i] - slow[column][i]);
        }
    }
    for (int term = 0; term < terms; term++)
        fit.left[term][term] = fit.left[term][term] * (1 + 1e-4) + 1e-30;
    const auto amounts = fit.solve();
    for (int term = 0; term < terms; term++)
        add_scaled(
            shapes[term].data(), std::fmax(-1, std::fmin(amounts[term], 1)), count, turns.data());
}

} // namespace

void subtract(const layout& form, const frame& strong, const frame* before, baseband& channel)
{
    const lock& at = strong.at;
    const auto index_of = [&](double time_s) {
        return std::clamp<int64_t>(
            std::ceil((time_s - channel.start_s) * rebuild_rate_hz), 0, channel.samples.size());
    };
    const int first = index_of(at.time_s), count = index_of(at.time_s + strong.duration_s) - first;
    if (count < stride * sync_symbols)
        return;
    const double late_s = std::max(channel.start_s + first / rebuild_rate_hz - at.time_s, 0.);
    std::vector<float> path =
        phase_path(form.shape, levels_around(form, strong, before), late_s / symbol_s, count);
    std::vector<float> turns(count);
    const float carrier_turns = (at.carrier_hz - channel.center_hz) / rebuild_rate_hz;
    for (int i = 0; i < count; i++) {
        path[i] *= at.inverted ? -at.deviation : at.deviation;
        turns[i] = path[i] + carrier_turns * i;
    }
    cfloat* const samples = &channel.samples[first];
    for (int round = 0; round < 2; round++)
        refine(remainder(samples, turns), path, turns);
    const remainder rest(samples, turns);
    for (int i = 0; i < count; i++)
        samples[i] -= rest.gain[i] * phasor(turns[i]);
}

} // namespace gr::jpradio::fsk4
