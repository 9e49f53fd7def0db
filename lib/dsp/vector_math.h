// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <vector>

// Compiles a function twice and lets the loader pick. Elsewhere (ARM has NEON as a
// baseline) the one plain version is vectorised by the compiler.
#if defined(__x86_64__) && defined(__linux__) && defined(__GNUC__) && !defined(__clang__)
#define JPRADIO_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define JPRADIO_VECTORISED
#endif

namespace gr::jpradio {

using cfloat = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

//! Complex samples as two arrays, the layout that compilers vectorise best.
struct split_samples {
    std::vector<float> re, im;

    void resize(size_t count)
    {
        re.resize(count);
        im.resize(count);
    }
    int size() const { return static_cast<int>(re.size()); }
    float power(int i) const { return re[i] * re[i] + im[i] * im[i]; }
};

//! sin(2 pi turns) to 4e-6, for |turns| < 2^22. Unlike std::sin, it vectorises.
inline float sin_turns(float turns)
{
    const float nearest = static_cast<int>(turns + std::copysign(0.5f, turns));
    const float folded = turns - nearest;
    const float size = 0.25f - std::fabs(0.25f - std::fabs(folded));
    const float x = std::copysign(size, folded) * static_cast<float>(2 * pi);
    const float xx = x * x;
    return x * (1 + xx * (-1.f / 6 + xx * (1.f / 120 + xx * (-1.f / 5040 + xx / 362880))));
}

inline float cos_turns(float turns) { return sin_turns(turns + 0.25f); }

//! The angle of x + jy in turns, to 2e-6. Unlike std::atan2, it vectorises.
inline float angle_turns(float y, float x)
{
    const float a = std::fabs(x), b = std::fabs(y);
    const float t = (b - a) / (a + b + 1e-37f), tt = t * t;
    const float series =
        0.9998660f + tt * (-0.3302995f + tt * (0.1801410f + tt * (-0.0851330f + tt * 0.0208351f)));
    const float first = 0.125f + t * series * static_cast<float>(0.5 / pi);
    return std::copysign(x < 0 ? 0.5f - first : first, y);
}

//! Adds `scale` times each of `in` to `sums`, which lies apart from it.
void add_scaled(const float* in, float scale, int count, float* __restrict sums);

//! Whether values[i] exceeds `least` and tops its neighbours. Of two equals, the first does.
inline bool is_peak(const std::vector<float>& values, int i, float least)
{
    return values[i] > least && values[i] > values[i - 1] && values[i] >= values[i + 1];
}

//! How many bins a tone lies above the middle of three, from their powers under a Hann window.
inline float hann_shift(float below, float at, float above)
{
    const float low = std::sqrt(below), high = std::sqrt(above);
    return 2 * (high - low) / (low + 2 * std::sqrt(at) + high + 1e-30f);
}

//! Where the parabola through values at -1, 0 and 1 peaks, within that range.
inline double vertex(double before, double at, double after)
{
    const double bend = 2 * at - before - after;
    const double place =
        bend > 0 ? (after - before) / (2 * bend) : (after > before) - (after < before);
    return std::fmax(-1, std::fmin(place, 1));
}

} // namespace gr::jpradio
