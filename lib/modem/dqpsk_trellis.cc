// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dibit_chances.h"
#include "modem/dqpsk.h"

#include <array>

namespace gr::jpradio::dqpsk {
namespace {

constexpr int max_phases = 32;
constexpr int quarter = max_phases / 4;

using phases = std::array<float, max_phases>;

JPRADIO_VECTORISED void likelihoods(const split_samples& symbols, phases* __restrict out)
{
    phases cos, sin;
    for (int i = 0; i < max_phases; i++)
        cos[i] = cos_turns(float(i) / max_phases), sin[i] = sin_turns(float(i) / max_phases);
    for (int k = 0; k < symbols.size(); k++) {
        const float size = std::sqrt(symbols.power(k));
        const float scale = exp_scale * max_correlation / std::max(size, +max_correlation);
        const float x = scale * symbols.re[k], y = scale * symbols.im[k];
        for (int i = 0; i < max_phases; i++)
            out[k][i] = rough_exp(exp_offset - scale * size + x * cos[i] + y * sin[i]);
    }
}

//! `state` times `likelihood`, scaled to sum to 1, after wandering; twice over in `ring`.
inline void wander_into(const phases& state, const phases& likelihood, float wander, float* ring)
{
    float padded[max_phases + 2], sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < max_phases; i++)
        sum += padded[i + 1] = state[i] * likelihood[i];
    padded[0] = padded[max_phases], padded[max_phases + 1] = padded[1];
    const float side = std::min(wander * float(max_phases * max_phases / (8 * pi * pi)), 0.33f);
    const float stay = (1 - 2 * side) / sum, stray = side / sum;
    for (int i = 0; i < max_phases; i++)
        ring[i] = ring[i + max_phases] =
            stay * padded[i + 1] + stray * (padded[i] + padded[i + 2]) + jump_chance;
}

//! Replaces each dibit's four chances with the posterior ones, unscaled.
JPRADIO_VECTORISED void
run(const phases* likelihood, const float* wander, int dibits, float* rings, float* chances)
{
    phases state;
    state.fill(1);
    for (int k = 0; k < dibits; k++) {
        float* ring = rings + 2 * max_phases * k;
        wander_into(state, likelihood[k], wander[k], ring);
        state.fill(0);
        for (int dibit = 0; dibit < 4; dibit++)
            for (int i = 0; i < max_phases; i++)
                state[i] +=
                    chances[4 * k + dibit] * ring[i + max_phases - quarter * quarter_turns(dibit)];
    }
    state.fill(1);
    float later[2 * max_phases];
    for (int k = dibits - 1; k >= 0; k--) {
        wander_into(state, likelihood[k + 1], wander[k] / 2, later);
        const float* earlier = rings + 2 * max_phases * k;
        state.fill(0);
        for (int dibit = 0; dibit < 4; dibit++) {
            const float chance = chances[4 * k + dibit];
            const float* reached = later + quarter * quarter_turns(dibit);
            float sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int i = 0; i < max_phases; i++) {
                state[i] += chance * reached[i];
                sum += earlier[i] * reached[i];
            }
            chances[4 * k + dibit] = chance * sum;
        }
    }
}

} // namespace

soft_vector detect(const weighted_samples& input, const soft_vector& priors)
{
    const int dibits = priors.size() / 2;
    std::vector<phases> likelihood(input.samples.size());
    std::vector<float> rings(2 * max_phases * dibits), chances, wander = input.wander;
    // Each step wanders here on both sides of its turn, and symbols are shorter than 4FSK's.
    for (float& variance : wander)
        variance /= 3;
    likelihoods(input.samples, likelihood.data());
    to_chances(priors, chances);
    run(likelihood.data(), wander.data(), dibits, rings.data(), chances.data());
    soft_vector soft;
    to_extrinsic(chances, priors, soft);
    return soft;
}

} // namespace gr::jpradio::dqpsk
