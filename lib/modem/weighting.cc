// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/weighting.h"

#include <algorithm>

namespace gr::jpradio {
namespace {

constexpr int reach = 12;
// A strong signal can afford to follow faster fading.
constexpr float least_wander = 0.002f;
constexpr float wander_per_snr = 0.0003f;

JPRADIO_VECTORISED void
local_snr(const float* __restrict relative, int count, float own_noise, float* __restrict snr)
{
    for (int i = 0; i < count; i++) {
        float sum = 0;
#pragma GCC unroll 25
        for (int shift = 0; shift <= 2 * reach; shift++)
            sum += relative[i + shift];
        const float mean = sum * (1.f / (2 * reach + 1));
        snr[i] = std::max(mean - own_noise, 0.2f * mean + 1e-6f);
    }
}

} // namespace

void weighted_samples::weigh(const split_samples& plain, int samples_per_symbol, float max_snr)
{
    const int count = plain.size();
    power = estimate_power(plain, samples_per_symbol);
    const float noise = std::max({ power.noise, power.signal / max_snr, 1e-30f });

    std::vector<float> relative(count + 2 * reach), local(count);
    for (int i = 0; i < count; i++)
        relative[i + reach] = plain.power(i) * (1 / noise);
    for (int i = 0; i < reach; i++) {
        relative[i] = relative[2 * reach - i];
        relative[count + reach + i] = relative[count + reach - 1 - i];
    }
    local_snr(relative.data(), count, power.noise / noise, local.data());

    const float scale = 2 / std::sqrt(noise);
    samples.resize(count);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float weight = scale * std::sqrt(local[i]);
        samples.re[i] = plain.re[i] * weight;
        samples.im[i] = plain.im[i] * weight;
    }

    // The phase swings faster the deeper a fade is.
    const float snr = power.signal / noise;
    wander.resize(count / samples_per_symbol);
    for (size_t k = 0; k < wander.size(); k++)
        wander[k] = (least_wander + wander_per_snr * snr) *
                    std::max(snr / local[samples_per_symbol * k], 1.f);
}

} // namespace gr::jpradio
