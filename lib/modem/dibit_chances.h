// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "fec/conv_code.h"

#include <algorithm>
#include <cstring>

// What the detectors of four-level modulations share.
namespace gr::jpradio {

// exp(x) is, to 4 %, the float whose bits are the integer x * exp_scale + exp_offset.
constexpr float exp_scale = 12102203;
constexpr float exp_offset = 1064986816;
//! A larger correlation would overflow that integer.
constexpr float max_correlation = 80;

//! Chance of a jump to any phase: it bounds what one click can do, and avoids underflow.
constexpr float jump_chance = 1e-9f;

//! exp(x), but at least exp(-40), given x * exp_scale + exp_offset.
inline float rough_exp(float scaled)
{
    constexpr int32_t least_bits = -40 * exp_scale + exp_offset;
    const int32_t rough = scaled;
    const int32_t bits = rough > least_bits ? rough : least_bits;
    float value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

//! A bit is never quite certain, so the samples' own opinion of it can still be read.
inline float bounded(float prior) { return std::clamp(prior, -9.f, 9.f); }

//! From two soft bits for each dibit to the chances of its four values.
inline void to_chances(const soft_vector& priors, std::vector<float>& chances)
{
    chances.resize(2 * priors.size());
    for (size_t bit = 0; bit < priors.size(); bit += 2) {
        const float first = priors[bit] ? std::exp(bounded(priors[bit])) : 1;
        const float second = priors[bit + 1] ? std::exp(bounded(priors[bit + 1])) : 1;
        const float none = 1 / ((1 + first) * (1 + second));
        const float four[4] = { none, none * second, none * first, none * first * second };
        std::copy_n(four, 4, &chances[2 * bit]);
    }
}

//! From posterior chances to what they add to the priors.
inline void
to_extrinsic(const std::vector<float>& chances, const soft_vector& priors, soft_vector& soft)
{
    soft.resize(priors.size());
    for (size_t bit = 0; bit < priors.size(); bit += 2) {
        const float* p = &chances[2 * bit];
        const float tiny = 1e-16f * (p[0] + p[1] + p[2] + p[3]) + 1e-37f;
        soft[bit] = std::log((p[2] + p[3] + tiny) / (p[0] + p[1] + tiny)) - bounded(priors[bit]);
        soft[bit + 1] =
            std::log((p[1] + p[3] + tiny) / (p[0] + p[2] + tiny)) - bounded(priors[bit + 1]);
    }
}

} // namespace gr::jpradio
