// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/baseband.h"

#include <algorithm>
#include <numeric>

namespace gr::jpradio {
namespace {

JPRADIO_VECTORISED void interpolate(const float* __restrict pairs,
                                    int available,
                                    float first,
                                    float step,
                                    int count,
                                    float* __restrict re,
                                    float* __restrict im)
{
    const float last = available - 3;
    for (int i = 0; i < count; i++) {
        // In this order, even NaN gives a place within the samples.
        const float position = std::min(last, std::max(1.f, first + step * i));
        const int whole = static_cast<int>(position);
        const float u = position - whole;
        // Cubic Lagrange weights.
        const float w0 = -u * (u - 1) * (u - 2) * (1.f / 6);
        const float w1 = (u + 1) * (u - 1) * (u - 2) * 0.5f;
        const float w2 = -(u + 1) * u * (u - 2) * 0.5f;
        const float w3 = (u + 1) * u * (u - 1) * (1.f / 6);
        const int k = 2 * whole - 2;
        re[i] = w0 * pairs[k] + w1 * pairs[k + 2] + w2 * pairs[k + 4] + w3 * pairs[k + 6];
        im[i] = w0 * pairs[k + 1] + w1 * pairs[k + 3] + w2 * pairs[k + 5] + w3 * pairs[k + 7];
    }
}

JPRADIO_VECTORISED void
rotate(float turns_per_sample, float im_sign, int count, float* __restrict re, float* __restrict im)
{
    for (int i = 0; i < count; i++) {
        const float c = cos_turns(turns_per_sample * i);
        const float s = sin_turns(turns_per_sample * i);
        const float x = re[i], y = im[i];
        re[i] = x * c - y * s;
        im[i] = (x * s + y * c) * im_sign;
    }
}

JPRADIO_VECTORISED void interpolate_linearly(
    const std::vector<float>& values, float first, float step, int count, float* __restrict out)
{
    const float* in = values.data();
    const int last = values.size() - 1;
    for (int i = 0; i < count; i++) {
        const float place = std::min<float>(last, std::max(0.f, first + step * i));
        const int before = place, after = std::min(before + 1, last);
        out[i] = in[before] + (in[after] - in[before]) * (place - before);
    }
}

JPRADIO_VECTORISED void turn(const float* turns, float scale, int count, cfloat* __restrict samples)
{
    for (int i = 0; i < count; i++)
        samples[i] *= cfloat(cos_turns(scale * turns[i]), sin_turns(scale * turns[i]));
}

} // namespace

void baseband::resample(double first_s,
                        double out_rate_hz,
                        int count,
                        double carrier_hz,
                        bool conjugate,
                        split_samples& out) const
{
    out.resize(count);
    interpolate(reinterpret_cast<const float*>(samples.data()),
                samples.size(),
                (first_s - start_s) * rate_hz,
                rate_hz / out_rate_hz,
                count,
                out.re.data(),
                out.im.data());
    rotate((center_hz - carrier_hz) / out_rate_hz,
           conjugate ? -1 : 1,
           count,
           out.re.data(),
           out.im.data());
}

void baseband::filter(const std::vector<float>& taps)
{
    std::vector<cfloat> out(samples.size() - taps.size() + 1);
    for (size_t tap = 0; tap < taps.size(); tap++)
        add_scaled(reinterpret_cast<const float*>(&samples[tap]),
                   taps[tap],
                   2 * out.size(),
                   reinterpret_cast<float*>(out.data()));
    samples.swap(out);
    start_s += taps.size() / 2 / rate_hz;
}

void baseband::remove_drift(const std::vector<float>& drift_hz, double first_s, double step_s)
{
    const int count = samples.size();
    std::vector<float> turns(count);
    interpolate_linearly(drift_hz,
                         (start_s - first_s + 0.5 / rate_hz) / step_s,
                         1 / (rate_hz * step_s),
                         count,
                         turns.data());
    std::exclusive_scan(turns.begin(), turns.end(), turns.begin(), 0.);
    turn(turns.data(), -1 / rate_hz, count, samples.data());
}

double baseband::mean_power() const
{
    const float* values = reinterpret_cast<const float*>(samples.data());
    const size_t count = 2 * samples.size();
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += values[i] * values[i];
    return sum / samples.size();
}

power_estimate estimate_power(const split_samples& samples, int lag)
{
    const int count = samples.size() - lag;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += samples.power(i);
    const float mean = sum / count;
    if (!(mean > 1e-30f))
        return {};

    const float scale = 1 / mean;
    float change = 0;
#pragma omp simd reduction(+ : change)
    for (int i = 0; i < count; i++) {
        const float step = (samples.power(i + lag) - samples.power(i)) * scale;
        change += step * step;
    }
    // Of |x|^2, the mean is S + N and the variance 2 S N + N^2.
    const float share = std::sqrt(std::clamp(1 - change / (2 * count), 0.01f, 0.999999f));
    return { mean * share, mean * (1 - share) };
}

} // namespace gr::jpradio
