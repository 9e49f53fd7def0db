// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/fit.h"

#include "dsp/least_squares.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

constexpr int stretch_symbols = 16;
// Expected errors before the fit, in symbols, turns a sample and deviation ratio. They
// keep a short, noisy sync word from moving the estimates further than it can justify.
constexpr std::array<double, 3> prior_spread{ 0.2, 80 / sample_rate_hz, 0.04 };

struct normal_equations : least_squares<3> {
    double power = 0, explained = 0;
};

JPRADIO_VECTORISED void add_stretch(const float* x,
                                    const float* y,
                                    const float* turns,
                                    const float* slope,
                                    int count,
                                    float deviation,
                                    normal_equations& sums)
{
    float re[2 * stretch_symbols * samples_per_symbol], im[std::size(re)];
    float gain_re = 0, gain_im = 0, mean_turns = 0, mean_slope = 0, power = 0;
#pragma omp simd reduction(+ : gain_re, gain_im, mean_turns, mean_slope, power)
    for (int i = 0; i < count; i++) {
        const float c = cos_turns(deviation * turns[i]), s = sin_turns(deviation * turns[i]);
        re[i] = x[i] * c + y[i] * s;
        im[i] = y[i] * c - x[i] * s;
        gain_re += re[i];
        gain_im += im[i];
        mean_turns += turns[i];
        mean_slope += slope[i];
        power += x[i] * x[i] + y[i] * y[i];
    }
    gain_re /= count;
    gain_im /= count;
    mean_turns /= count;
    mean_slope /= count;

    // How the phase, in turns, answers to timing (t), carrier (c) and deviation (d).
    float tt = 0, tc = 0, td = 0, cc = 0, cd = 0, dd = 0, te = 0, ce = 0, de = 0;
#pragma omp simd reduction(+ : tt, tc, td, cc, cd, dd, te, ce, de)
    for (int i = 0; i < count; i++) {
        const float t = deviation * (mean_slope - slope[i]);
        const float c = i - 0.5f * (count - 1);
        const float d = turns[i] - mean_turns;
        const float error = im[i] * gain_re - re[i] * gain_im;
        tt += t * t, tc += t * c, td += t * d, cc += c * c, cd += c * d, dd += d * d;
        te += t * error, ce += c * error, de += d * error;
    }
    const double weight = gain_re * gain_re + gain_im * gain_im;
    const double left[3][3] = { { tt, tc, td }, { tc, cc, cd }, { td, cd, dd } };
    const double right[] = { te, ce, de };
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            sums.left[row][column] += weight * left[row][column];
        sums.right[row] += right[row] / (2 * pi);
    }
    sums.power += power;
    sums.explained += weight * count;
}

} // namespace

correction
fit(const split_samples& samples, const pulse& shape, const dibit_vector& dibits, float deviation)
{
    const trajectory path(shape, dibits);
    const int count = path.turns.size();
    const int stretches = std::max<int>(1, dibits.size() / stretch_symbols);
    normal_equations sums;
    for (int i = 0; i < stretches; i++) {
        const int first = count * i / stretches;
        add_stretch(&samples.re[first],
                    &samples.im[first],
                    &path.turns[first],
                    &path.turns_per_symbol[first],
                    count * (i + 1) / stretches - first,
                    deviation,
                    sums);
    }
    if (!(sums.explained > 0))
        return {};

    const double noise = std::max(sums.power - sums.explained, 1e-3 * sums.power) / count;
    for (int i = 0; i < 3; i++)
        sums.left[i][i] += noise / (8 * pi * pi * prior_spread[i] * prior_spread[i]);
    const auto step = sums.solve();
    return { std::clamp(step[0], -0.4, 0.4) * symbol_s,
             std::clamp(step[1] * sample_rate_hz, -100.0, 100.0),
             std::clamp(step[2], -0.15, 0.15),
             static_cast<float>(sums.explained / sums.power),
             static_cast<float>(sums.power / count) };
}

} // namespace gr::jpradio::fsk4
