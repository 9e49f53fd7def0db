// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/resampler.h"

#include <algorithm>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr float absurd = 1e9f;

JPRADIO_VECTORISED void
take(const cfloat* in, int count, float first, float turns, float* re, float* im)
{
    const float* parts = reinterpret_cast<const float*>(in);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const bool is_sane = std::fabs(parts[2 * i]) + std::fabs(parts[2 * i + 1]) < absurd;
        const float x = is_sane ? parts[2 * i] : 0, y = is_sane ? parts[2 * i + 1] : 0;
        const float cos = cos_turns(first + i * turns), sin = sin_turns(first + i * turns);
        re[i] = x * cos + y * sin;
        im[i] = y * cos - x * sin;
    }
}

//! `count` is a multiple of 8. Two sums of each part are kept, so that neither waits for the other.
JPRADIO_VECTORISED cfloat
weigh(const float* re, const float* im, const float* weights, int count, float share)
{
    using eight = float __attribute__((vector_size(32), aligned(4), may_alias));
    const eight *below = (const eight*)weights, *above = (const eight*)(weights + count);
    const eight *a = (const eight*)re, *b = (const eight*)im;
    const int steps = count / 8;
    eight x{}, y{}, other_x{}, other_y{};
    for (int i = 0; i + 1 < steps; i += 2) {
        const eight weight = below[i] + share * (above[i] - below[i]);
        const eight next = below[i + 1] + share * (above[i + 1] - below[i + 1]);
        x += weight * a[i], other_x += next * a[i + 1];
        y += weight * b[i], other_y += next * b[i + 1];
    }
    if (const int i = steps - 1; steps % 2) {
        const eight weight = below[i] + share * (above[i] - below[i]);
        x += weight * a[i], y += weight * b[i];
    }
    x += other_x, y += other_y;
    using four = float __attribute__((vector_size(16)));
    const four u = four{ x[0], x[1], x[2], x[3] } + four{ x[4], x[5], x[6], x[7] };
    const four v = four{ y[0], y[1], y[2], y[3] } + four{ y[4], y[5], y[6], y[7] };
    const four both = four{ u[0], v[0], u[1], v[1] } + four{ u[2], v[2], u[3], v[3] };
    return { both[0] + both[2], both[1] + both[3] };
}

//! The same for a run of outputs that fall on the input's own samples.
JPRADIO_VECTORISED void
filter(const float* re, const float* im, const float* weights, int taps, int count, cfloat* out)
{
    constexpr int width = 32;
    for (int first = 0; first < count; first += width) {
        float x[width] = {}, y[width] = {};
        for (int tap = 0; tap < taps; tap++)
#pragma omp simd
            for (int i = 0; i < width; i++) {
                x[i] += weights[tap] * re[first + tap + i];
                y[i] += weights[tap] * im[first + tap + i];
            }
        for (int i = 0; i < std::min(width, count - first); i++)
            out[first + i] = { x[i], y[i] };
    }
}

} // namespace

resampler::resampler(double in_hz,
                     double out_hz,
                     double reach_s,
                     const std::function<double(double)>& weight,
                     double center_hz)
    : d_step(in_hz / out_hz), d_turns(center_hz / in_hz)
{
    if (!(d_step > 1e-3 && d_step < 1e3 && reach_s * in_hz < 1e5))
        throw std::invalid_argument("the sample rate does not suit this signal");
    if (!(std::fabs(d_turns) <= 1))
        throw std::invalid_argument("the signal lies outside the input");
    d_half = 4 * std::ceil(reach_s * in_hz / 4 - 1e-9);
    d_phases = std::ceil(128 / std::max(d_step, 1.));
    for (int phase = 0; phase <= d_phases; phase++)
        for (int i = 1 - d_half; i <= d_half; i++) {
            const double away_s = (i - double(phase) / d_phases) / in_hz;
            d_weights.push_back(std::fabs(away_s) < reach_s ? weight(away_s) : 0);
        }
    restart();
}

void resampler::restart()
{
    d_input.re.assign(d_half, 0);
    d_input.im.assign(d_half, 0);
    d_dropped = d_taken = d_made = 0;
}

int64_t resampler::skip(int64_t count)
{
    if (d_taken || count < 0 || count > int64_t(1) << 48)
        throw std::invalid_argument("only the start of a stream can be skipped");
    d_taken = count;
    d_made = std::max<int64_t>(count - d_half, 0) / d_step;
    d_dropped = d_made * d_step;
    d_input.resize(d_half + d_taken - d_dropped);
    return d_made;
}

void resampler::push(const cfloat* in, size_t count, std::vector<cfloat>& out)
{
    // The mixer's phase is set afresh this often, as floats would lose it.
    constexpr size_t run = 256, block = 64 * run;
    for (const cfloat* const end = in + count; in < end;) {
        for (const int64_t until = d_taken + block; in < end && d_taken < until;) {
            const int size = std::min<size_t>(end - in, run - d_taken % run), at = d_input.size();
            d_input.resize(at + size);
            const float first = std::remainder(d_taken * d_turns, 1);
            take(in, size, first, d_turns, &d_input.re[at], &d_input.im[at]);
            in += size;
            d_taken += size;
        }
        if (const int ready = d_taken - d_half - d_made; d_step == 1 && ready > 0) {
            const int held = d_input.size();
            d_input.resize(held + 32);
            out.resize(out.size() + ready);
            filter(&d_input.re[1],
                   &d_input.im[1],
                   d_weights.data(),
                   2 * d_half,
                   ready,
                   &out.back() + 1 - ready);
            d_input.resize(held);
            d_made += ready;
        }
        for (double time; (time = d_made * d_step) < d_taken - d_half; d_made++) {
            const int64_t whole = time;
            const double place = (time - whole) * d_phases;
            const int phase = place, at = whole + 1 - d_dropped, taps = 2 * d_half;
            out.push_back(weigh(
                &d_input.re[at], &d_input.im[at], &d_weights[phase * taps], taps, place - phase));
        }
        const int spent = std::min<int64_t>(d_made * d_step, d_taken) - d_dropped;
        for (auto* part : { &d_input.re, &d_input.im })
            part->erase(part->begin(), part->begin() + spent);
        d_dropped += spent;
    }
}

void resampler::push_silence(size_t count, std::vector<cfloat>& out)
{
    for (d_taken += count; d_made * d_step < d_taken - d_half; d_made++)
        out.emplace_back();
    d_dropped = std::min<int64_t>(d_made * d_step, d_taken);
    d_input.resize(d_half + d_taken - d_dropped);
}

void resampler::finish(std::vector<cfloat>& out)
{
    push(std::vector<cfloat>(d_half).data(), d_half, out);
    restart();
}

} // namespace gr::jpradio
