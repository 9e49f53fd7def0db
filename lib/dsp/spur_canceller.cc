// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/spur_canceller.h"

#include <algorithm>
#include <numeric>

namespace gr::jpradio {
namespace {

// Longer than an RZ SSB station needs to prove itself, and short enough that a call which
// began with the tone is still in the history.
constexpr double least_steady_s = 0.24;
// Of each third of that time from the whole, as a share of the amplitude.
constexpr float most_change = 0.3f;
// Its energy over the noise density beside it.
constexpr float least_energy = 8;
constexpr int lobe_reach = 3;
constexpr double channel_reach_hz = 3300;
// A line is this much above the spectrum to one side of it.
constexpr float line_ratio = 3;
// Of its power in one half of the time from a half share. It spares the fit at each key-up.
constexpr float most_imbalance = 0.17f;
// Of the power within a call's width. Less does no harm, and a comb of such lines is a signal.
constexpr float least_share = 0.1f;
constexpr double call_reach_hz = 1500;
// These bound the work, whatever the band holds.
constexpr size_t fewest_tones = 16;
constexpr double tone_every_hz = 25e3;

using series = std::vector<cfloat>;

JPRADIO_VECTORISED cfloat mean_turned(const series& values, float turns)
{
    const int count = values.size();
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int i = 0; i < count; i++) {
        const float c = cos_turns(turns * i), s = sin_turns(turns * i);
        re += values[i].real() * c + values[i].imag() * s;
        im += values[i].imag() * c - values[i].real() * s;
    }
    return cfloat(re, im) / float(count);
}

//! The peak of the periodogram, within `reach` turns a value of `near`.
double strongest_turn(const series& values, double near, double reach)
{
    const auto strength = [&](double turns) { return std::abs(mean_turned(values, turns)); };
    double step = 0.5 / values.size(), best = near;
    float most = 0;
    for (int i = -int(reach / step); i * step <= reach; i++)
        if (const float value = strength(near + i * step); value > most)
            most = value, best = near + i * step;
    for (int round = 0; round < 2; round++, step /= 4)
        best += step * vertex(strength(best - step), strength(best), strength(best + step));
    return best;
}

bool is_steady(const series& values)
{
    const int count = values.size();
    const auto mean_of = [&](int first, int end) {
        return std::accumulate(values.data() + first, values.data() + end, cfloat()) /
               float(end - first);
    };
    const cfloat mean = mean_of(0, count);
    for (int third = 0; third < 3; third++)
        if (std::abs(mean_of(count * third / 3, count * (third + 1) / 3) - mean) >=
            most_change * std::abs(mean))
            return false;
    float spread = 0;
    for (cfloat value : values)
        spread += std::norm(value - mean) / (count - 1);
    return std::norm(mean) * count > least_energy * spread;
}

//! The least-squares parabola, which follows a slow drift. Terms that noise explains are left out.
series smoothed(const series& values)
{
    const int count = values.size();
    const auto basis = [=](int degree, int i) {
        const float x = i - 0.5f * (count - 1);
        return degree == 0 ? 1 : degree == 1 ? x : x * x - (count * count - 1) / 12.f;
    };
    std::array<cfloat, 3> terms{};
    std::array<float, 3> norms{};
    for (int degree = 0; degree < 3; degree++) {
        for (int i = 0; i < count; i++) {
            terms[degree] += values[i] * basis(degree, i);
            norms[degree] += basis(degree, i) * basis(degree, i);
        }
        terms[degree] /= norms[degree];
    }
    const auto at = [&](int i) {
        return terms[0] + terms[1] * basis(1, i) + terms[2] * basis(2, i);
    };
    float noise = 0;
    for (int i = 0; i < count; i++)
        noise += std::norm(values[i] - at(i)) / (count - 3);
    for (int degree : { 1, 2 }) {
        const float energy = std::norm(terms[degree]) * norms[degree];
        terms[degree] *= energy > 2 * noise ? 1 - 2 * noise / energy : 0;
    }
    series result(count);
    for (int i = 0; i < count; i++)
        result[i] = at(i);
    return result;
}

} // namespace

std::optional<tone> spur_canceller::fit(double near_bin, int blocks, const tone* old) const
{
    constexpr int width = 2 * lobe_reach + 1;
    const int first_bin = std::lround(near_bin) - lobe_reach;
    tone found{ 0, d_history.blocks() - blocks, series(blocks) };
    const series bins = d_history.cleaned_bins(first_bin, width, found.first_block, blocks, old);

    // Each block's amplitude, as a Hann window gives it at this frequency.
    const auto measure = [&](double bin) {
        const series plain = tone::leakage(bin, first_bin - 1, width + 2, d_history.bins());
        cfloat weights[width], gain;
        for (int k = 0; k < width; k++) {
            weights[k] = std::conj(plain[k + 1] - 0.5f * (plain[k] + plain[k + 2]));
            gain += weights[k] * plain[k + 1];
        }
        for (int i = 0; i < blocks; i++)
            found.amplitudes[i] =
                std::inner_product(weights, weights + width, &bins[i * width], cfloat());
        gain = 1. / std::complex<double>(gain);
        for (cfloat& amplitude : found.amplitudes)
            amplitude *= gain;
    };
    const double near = turns_a_block(near_bin);
    measure(near_bin);
    const double turn = strongest_turn(found.amplitudes, near, old ? 1. / blocks : 0.5);
    found.bin = near_bin + (turn - near) / (d_history.block_s() * d_history.bin_hz());
    // Rounded, so that the next fit does not depend on where this one started.
    found.bin = std::remainder(std::nearbyint(found.bin * 1024) / 1024, d_history.bins());

    measure(found.bin);
    const float step = turns_a_block(found.bin);
    const auto turned = [=](series values, float sign) {
        for (int i = 0; i < blocks; i++)
            values[i] *= cfloat(cos_turns(step * i), sign * sin_turns(step * i));
        return values;
    };
    const series still = turned(found.amplitudes, -1);
    if (!is_steady(still))
        return std::nullopt;
    found.amplitudes = turned(smoothed(still), +1);
    return found;
}

std::optional<tone> spur_canceller::fit(double bin, const tone* old) const
{
    const int all = d_history.held_blocks(), recent = recent_blocks();
    auto found = fit(bin, all, old);
    return found || recent == all ? found : fit(bin, recent, old);
}

int spur_canceller::recent_blocks() const
{
    return std::min<int>(least_steady_s / d_history.block_s(), d_history.held_blocks());
}

double spur_canceller::turns_a_block(double bin) const
{
    return std::remainder(bin * d_history.bin_hz() * d_history.block_s(), 1);
}

void spur_canceller::predict()
{
    for (tone& each : d_history.tones) {
        const cfloat step = std::polar<float>(1, 2 * pi * turns_a_block(each.bin));
        while (each.first_block + int64_t(each.amplitudes.size()) < d_history.blocks())
            each.amplitudes.push_back(each.amplitudes.back() * step);
    }
}

void spur_canceller::refit()
{
    std::vector<tone>& tones = d_history.tones;
    for (auto each = tones.begin(); each != tones.end();)
        if (auto found = fit(each->bin, &*each))
            *each++ = std::move(*found);
        else
            each = tones.erase(each);
}

std::vector<double> spur_canceller::lines_hz(double center_hz) const
{
    constexpr int side = 4;
    const int reach = channel_reach_hz / d_history.bin_hz() + side;
    const int first = std::lround(center_hz / d_history.bin_hz()) - reach;
    const int count = 2 * reach + 1, half = recent_blocks() / 2;
    std::vector<float> power = d_history.power(first, count, d_history.blocks() - half, half);
    const std::vector<float> earlier =
        d_history.power(first, count, d_history.blocks() - 2 * half, half);
    add_scaled(earlier.data(), 1, count, power.data());
    std::vector<std::pair<float, double>> lines;
    for (int i = side; i + side < int(power.size()); i++) {
        const float beside =
            std::min(power[i - side] + power[i - side + 1], power[i + side - 1] + power[i + side]);
        if (!is_peak(power, i, line_ratio * beside / 2) ||
            std::fabs(earlier[i] / power[i] - 0.5f) > most_imbalance)
            continue;
        const int near = call_reach_hz / d_history.bin_hz();
        const float around = std::accumulate(
            power.begin() + std::max(i - near, 0), power.begin() + std::min(i + near, count), 0.f);
        if (power[i - 1] + power[i] + power[i + 1] < least_share * around)
            continue;
        const float shift = hann_shift(power[i - 1], power[i], power[i + 1]);
        lines.emplace_back(power[i], (first + i + shift) * d_history.bin_hz());
    }
    std::sort(lines.rbegin(), lines.rend());
    std::vector<double> strongest_first;
    for (const auto& line : lines)
        strongest_first.push_back(line.second);
    return strongest_first;
}

void spur_canceller::adopt(double line_hz)
{
    if (d_history.tones.size() >
        fewest_tones + d_history.bins() * d_history.bin_hz() / tone_every_hz)
        return;
    auto found = fit(line_hz / d_history.bin_hz(), nullptr);
    // What a fit has left of a tone is no other tone.
    const auto is_same = [&](const tone& other) {
        return std::fabs(other.bin - found->bin) * d_history.bin_hz() < 4;
    };
    if (found && std::none_of(d_history.tones.begin(), d_history.tones.end(), is_same))
        d_history.tones.push_back(std::move(*found));
}

} // namespace gr::jpradio
