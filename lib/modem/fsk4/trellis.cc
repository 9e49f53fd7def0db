// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/trellis.h"

#include "modem/dibit_chances.h"

namespace gr::jpradio::fsk4 {
namespace {

// A step runs from the centre of one symbol to the centre of the next. The pulse is cut to
// those two, which misfits by 21 dB. A branch is their dibits: last * 4 + current.
constexpr int branches = 16;
constexpr int max_phases = 32;
using phases = float[max_phases];

//! A circle of `count` phases, on which one symbol level is `unit` / 2 places from zero.
//! Places past `count` repeat the first ones.
struct phase_circle {
    explicit phase_circle(float deviation)
    {
        const double wanted = 2 * unit_turns * deviation;
        double least_error = 1;
        for (int size = max_phases; size >= 24; size--) {
            const int places = std::lround(wanted * size);
            const double error = std::fabs(double(places) / size - wanted);
            if (error < least_error)
                least_error = error, count = size, unit = places;
        }
        for (int i = 0; i < max_phases; i++) {
            cos[i] = cos_turns(float(i % count) / count);
            sin[i] = sin_turns(float(i % count) / count);
            once[i] = i < count;
        }
        for (int dibit = 0; dibit < 4; dibit++)
            places[dibit] = (dibit_levels[dibit] + 3) / 2 * unit % count;
    }

    //! The circle itself turns back by level -3 each symbol, so that all moves are whole.
    double turns_per_symbol() const { return -1.5 * unit / count; }

    int count = max_phases, unit = 0;
    int places[4]; //!< How far each dibit moves the phase
    alignas(32) phases cos, sin, once;
};

//! For each step: the branches' real parts, their imaginary parts, and the offset that
//! keeps every likelihood below 1; all scaled for rough_exp().
constexpr int correlation_floats = 2 * branches + 1;

JPRADIO_VECTORISED void correlate(const split_samples& samples,
                                  const pulse& shape,
                                  const phase_circle& circle,
                                  float deviation,
                                  int symbols,
                                  float* __restrict out)
{
    alignas(32) float turns[2][branches];
    for (int part = 0; part < 2; part++) {
        const float last = shape.phase(0.25 + 0.5 * part) - 1;
        const float current = shape.phase(0.5 * part - 0.75);
        for (int b = 0; b < branches; b++)
            turns[part][b] = deviation * unit_turns *
                             (dibit_levels[b >> 2] * last + dibit_levels[b & 3] * current);
    }
    alignas(32) float c0[branches], s0[branches], c1[branches], s1[branches];
    for (int b = 0; b < branches; b++) {
        c0[b] = cos_turns(turns[0][b]), s0[b] = sin_turns(turns[0][b]);
        c1[b] = cos_turns(turns[1][b]), s1[b] = sin_turns(turns[1][b]);
    }
    const cfloat back = std::polar<float>(1, -2 * pi * circle.turns_per_symbol());
    cfloat turn = 1;
    for (int k = 0; k < symbols; k++, turn *= back, out += correlation_floats) {
        const cfloat x = k ? turn * cfloat(samples.re[2 * k - 1], samples.im[2 * k - 1]) : 0;
        const cfloat y = turn * cfloat(samples.re[2 * k], samples.im[2 * k]);
        const float size = std::sqrt(std::norm(x)) + std::sqrt(std::norm(y));
        const float scale = exp_scale * max_correlation / std::max(size, +max_correlation);
        const float xr = scale * x.real(), xi = scale * x.imag();
        const float yr = scale * y.real(), yi = scale * y.imag();
#pragma omp simd
        for (int b = 0; b < branches; b++) {
            out[b] = xr * c0[b] + xi * s0[b] + yr * c1[b] + yi * s1[b];
            out[branches + b] = xi * c0[b] - xr * s0[b] + yi * c1[b] - yr * s1[b];
        }
        out[2 * branches] = exp_offset - scale * size;
    }
}

inline float likelihood(const float* step, int branch, const phase_circle& circle, int phase)
{
    return rough_exp(step[2 * branches] + step[branch] * circle.cos[phase] +
                     step[branches + branch] * circle.sin[phase]);
}

//! Scales `weights` to sum to 1, moves each dibit's by its places times `direction`,
//! and lets the phase wander.
__attribute__((always_inline)) inline void move(const phases* weights,
                                                const float* chances,
                                                const phase_circle& circle,
                                                int direction,
                                                float wander,
                                                phases* __restrict moved)
{
    alignas(32) float rings[4][2 * max_phases + 8];
    alignas(32) float columns[8] = {};
    const int count = circle.count;
    for (int dibit = 0; dibit < 4; dibit++) {
        const float chance = chances[dibit];
        for (int i = 0; i < max_phases; i += 8)
#pragma omp simd
            for (int j = 0; j < 8; j++)
                columns[j] += rings[dibit][i + j] = chance * weights[dibit][i + j];
#pragma omp simd
        for (int i = 0; i < max_phases; i++)
            rings[dibit][count + i] = chance * weights[dibit][i];
        rings[dibit][count + max_phases] = chance * weights[dibit][max_phases - count];
    }
    const float scale = 1 / (((columns[0] + columns[4]) + (columns[1] + columns[5])) +
                             ((columns[2] + columns[6]) + (columns[3] + columns[7])));
    const float side = std::min(wander * count * count * float(1 / (8 * pi * pi)), 0.33f);
    for (int dibit = 0; dibit < 4; dibit++) {
        const int places = circle.places[dibit];
        const float* from = &rings[dibit][direction > 0 ? count - places : places ? places : count];
        const float stay = scale * (1 - 2 * side), stray = scale * side;
        const float jump = jump_chance * chances[dibit];
#pragma omp simd
        for (int i = 0; i < max_phases; i++)
            moved[dibit][i] = stay * from[i] + stray * (from[i - 1] + from[i + 1]) + jump;
    }
}

JPRADIO_VECTORISED void run_forward(const float* __restrict correlations,
                                    const float* chances,
                                    const float* wander,
                                    const phase_circle& circle,
                                    int symbols,
                                    phases* __restrict forward)
{
    alignas(32) phases state[4];
    std::fill_n(&state[0][0], 4 * max_phases, 1.f);
    for (int k = 0; k < symbols; k++, forward += 4, correlations += correlation_floats) {
        for (int current = 0; current < 4; current++)
#pragma omp simd
            for (int i = 0; i < max_phases; i++)
                forward[current][i] =
                    state[0][i] * likelihood(correlations, current, circle, i) +
                    state[1][i] * likelihood(correlations, 4 + current, circle, i) +
                    state[2][i] * likelihood(correlations, 8 + current, circle, i) +
                    state[3][i] * likelihood(correlations, 12 + current, circle, i);
        move(forward, chances + 4 * k, circle, +1, wander[k], state);
    }
}

//! Replaces each symbol's four chances with the posterior ones, unscaled.
JPRADIO_VECTORISED void run_backward(const float* __restrict correlations,
                                     const phases* __restrict forward,
                                     const float* wander,
                                     const phase_circle& circle,
                                     int symbols,
                                     float* __restrict chances)
{
    alignas(32) phases state[4], later[4];
    std::fill_n(&state[0][0], 4 * max_phases, 1.f);
    for (int k = symbols - 1; k >= 0; k--) {
        const float* step = correlations + k * correlation_floats;
        move(state, chances + 4 * k, circle, -1, wander[k], later);
        for (int last = 0; last < 4; last++)
#pragma omp simd
            for (int i = 0; i < max_phases; i++)
                state[last][i] = later[0][i] * likelihood(step, 4 * last, circle, i) +
                                 later[1][i] * likelihood(step, 4 * last + 1, circle, i) +
                                 later[2][i] * likelihood(step, 4 * last + 2, circle, i) +
                                 later[3][i] * likelihood(step, 4 * last + 3, circle, i);
        for (int dibit = 0; dibit < 4; dibit++) {
            alignas(32) float columns[8] = {};
            for (int i = 0; i < max_phases; i += 8)
#pragma omp simd
                for (int j = 0; j < 8; j++)
                    columns[j] += forward[4 * k + dibit][i + j] *
                                  (later[dibit][i + j] * circle.once[i + j] * 1e20f);
            chances[4 * k + dibit] = ((columns[0] + columns[4]) + (columns[1] + columns[5])) +
                                     ((columns[2] + columns[6]) + (columns[3] + columns[7]));
        }
    }
}

} // namespace

void trellis::detect(const split_samples& samples,
                     const std::vector<float>& wander,
                     float deviation,
                     const soft_vector& priors,
                     soft_vector& soft)
{
    const int symbols = priors.size() / 2;
    const phase_circle circle(deviation);
    d_correlations.resize(symbols * correlation_floats);
    d_forward.resize(symbols * 4 * max_phases);
    to_chances(priors, d_chances);

    auto* forward = reinterpret_cast<phases*>(d_forward.data());
    correlate(samples, d_shape, circle, deviation, symbols, d_correlations.data());
    run_forward(d_correlations.data(), d_chances.data(), wander.data(), circle, symbols, forward);
    run_backward(d_correlations.data(), forward, wander.data(), circle, symbols, d_chances.data());

    to_extrinsic(d_chances, priors, soft);
}

} // namespace gr::jpradio::fsk4
