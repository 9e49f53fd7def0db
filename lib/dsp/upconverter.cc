// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/upconverter.h"

#include "dsp/pulses.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr double beta = 9; // A Kaiser window for 90 dB
// In input samples to each side: the first filter falls between 0.4 and 0.6 of the input's rate.
constexpr int reach = 15;
// The second has from 0.4 of that rate to the first image, at 1.25 - 0.4 or more.
constexpr double least_oversampling = 1.25;
constexpr int taps = 16;
// Bursts are mostly parted by zeros. These are sought in runs longer than the first filter.
constexpr size_t silent_run = 256;

bool is_silent(const cfloat* samples, size_t count)
{
    return std::all_of(samples, samples + count, [](cfloat each) { return each == cfloat(); });
}

double low_pass(double samples, double half_length)
{
    const double height = std::sqrt(std::max(1 - std::pow(samples / half_length, 2), 0.));
    return sinc(samples) * std::cyl_bessel_i(0, beta * height) / std::cyl_bessel_i(0, beta);
}

int factor_of(double in_hz, double out_hz)
{
    if (!(out_hz >= in_hz && in_hz > 0 && out_hz / in_hz < 1e5))
        throw std::invalid_argument("the radio's rate does not suit this stream");
    return std::max<int>(out_hz / in_hz / least_oversampling, 1);
}

JPRADIO_VECTORISED void
filter(const float* in, const float* weights, int count, float* __restrict out)
{
#pragma omp simd
    for (int i = 0; i < count; i++) {
        float sum = 0;
#pragma GCC unroll 16
        for (int tap = 0; tap < taps; tap++)
            sum += weights[tap] * in[i + 2 * tap];
        out[i] = sum;
    }
}

JPRADIO_VECTORISED void mix(const cfloat* wave, cfloat turn, int count, cfloat* __restrict samples)
{
    for (int i = 0; i < count; i++)
        samples[i] *= wave[i] * turn;
    float* parts = reinterpret_cast<float*>(samples);
#pragma omp simd
    for (int i = 0; i < 2 * count; i++)
        parts[i] = std::isnan(parts[i]) ? 0 : std::min(std::max(parts[i], -1.f), 1.f);
}

} // namespace

upconverter::upconverter(double in_hz, double out_hz, double offset_hz, float gain)
    : d_factor(factor_of(in_hz, out_hz)),
      d_resampler(in_hz,
                  out_hz / d_factor,
                  reach / in_hz,
                  [=](double away_s) { return gain * low_pass(away_s * in_hz, reach); }),
      d_middle(taps - 1),
      d_phase(std::max(8192 / d_factor, 32)),
      d_turns(offset_hz / out_hz)
{
    if (!(std::abs(d_turns) <= 0.5 && std::isfinite(gain)))
        throw std::invalid_argument("the offset or the gain does not suit this stream");
    for (int phase = 0; phase < d_factor; phase++)
        for (int tap = 0; tap < taps; tap++)
            d_taps.push_back(low_pass(tap + 1 - taps / 2 - double(phase) / d_factor, taps / 2));
    for (size_t i = 0; i < d_phase.size() * d_factor; i++)
        d_wave.emplace_back(std::polar(1., 2 * pi * d_turns * i));
}

void upconverter::push(const cfloat* in, size_t count, std::vector<cfloat>& out)
{
    for (size_t first = 0; first < count; first += silent_run) {
        const size_t size = std::min(silent_run, count - first);
        const bool has_no_signal = is_silent(in + first, size);
        if (has_no_signal && d_was_silent)
            d_resampler.push_silence(size, d_middle);
        else
            d_resampler.push(in + first, size, d_middle);
        d_was_silent = has_no_signal && (d_was_silent || size == silent_run);
    }
    const int ready = d_middle.size() - (taps - 1), run = d_phase.size();
    const size_t start = out.size();
    out.resize(start + size_t(ready) * d_factor);
    for (int first = 0; first < ready; first += run)
        interpolate(first, std::min(run, ready - first), &out[start + size_t(first) * d_factor]);
    d_middle.erase(d_middle.begin(), d_middle.begin() + ready);
}

void upconverter::interpolate(int first, int count, cfloat* out)
{
    const auto turn = cfloat(std::polar(1., 2 * pi * d_at_turns));
    d_at_turns = std::remainder(d_at_turns + d_turns * count * d_factor, 1);
    if (is_silent(&d_middle[first], count + taps - 1))
        return;
    for (int phase = 0; phase < d_factor; phase++) {
        filter(reinterpret_cast<const float*>(&d_middle[first]),
               &d_taps[phase * taps],
               2 * count,
               reinterpret_cast<float*>(d_phase.data()));
        for (int i = 0; i < count; i++)
            out[i * d_factor + phase] = d_phase[i];
    }
    mix(d_wave.data(), turn, count * d_factor, out);
}

} // namespace gr::jpradio
