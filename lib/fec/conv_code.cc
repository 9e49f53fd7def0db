// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/conv_code.h"

#include "dsp/vector_math.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr float impossible = -1e9f;
constexpr float certain = 60;

std::array<float, 4> branch_metrics(const float* pair)
{
    return { 0, pair[1], pair[0], pair[0] + pair[1] };
}

// Each state's best path at every step. States 2i and 2i + 1 come from i and i + half.
JPRADIO_VECTORISED void
run_forward(const float* coded, int steps, int half, const float* sent, float* from)
{
    for (int step = 0; step < steps; step++, from += 2 * half) {
        const float first = coded[2 * step], second = coded[2 * step + 1];
        float* const to = from + 2 * half;
#pragma omp simd
        for (int i = 0; i < half; i++) {
            const auto metric = [&](int branch) {
                return first * sent[2 * branch * half + i] +
                       second * sent[(2 * branch + 1) * half + i];
            };
            to[2 * i] = std::max(from[i] + metric(0), from[i + half] + metric(2));
            to[2 * i + 1] = std::max(from[i] + metric(1), from[i + half] + metric(3));
        }
    }
}

} // namespace

conv_code::conv_code(int constraint, unsigned first_generator, unsigned second_generator)
    : d_memory(constraint - 1)
{
    if (constraint < 3 || constraint > 9)
        throw std::invalid_argument("the constraint length must be from 3 to 9");
    const auto parity = [](unsigned word) { return std::bitset<16>(word).count() & 1; };
    for (unsigned reg = 0; reg < 1u << constraint; reg++)
        d_outputs.push_back(parity(reg & first_generator) << 1 | parity(reg & second_generator));
    for (const int ends : { 0, 1, 1 << d_memory, 1 << d_memory | 1 })
        for (const int shift : { 1, 0 })
            for (int between = 0; between < 1 << d_memory; between += 2)
                d_sent.push_back(d_outputs[ends | between] >> shift & 1);
}

bit_vector conv_code::encode(const bit_vector& bits) const
{
    bit_vector coded(2 * (bits.size() + d_memory));
    unsigned reg = 0;
    for (size_t i = 0; i < coded.size() / 2; i++) {
        reg = (reg << 1 | (i < bits.size() && bits[i])) & (d_outputs.size() - 1);
        coded[2 * i] = d_outputs[reg] >> 1;
        coded[2 * i + 1] = d_outputs[reg] & 1;
    }
    return coded;
}

bit_vector conv_code::decode(const soft_vector& coded, soft_vector* extrinsic) const
{
    const int states = 1 << d_memory;
    const int steps = coded.size() / 2;
    const uint8_t* const outputs = d_outputs.data();
    // Kept, as fresh memory of this size would cost more than the decoding.
    thread_local std::vector<float> store;
    store.resize(std::max<size_t>(store.size(), (steps + 1) * states));
    float* const forward = store.data();
    std::fill_n(forward, states, impossible);
    forward[0] = 0;
    const int limited = std::min<int>(allowed_states.size(), steps);
    const auto forbid = [&](int step, float* metrics) {
        for (int state = 0; step < limited && state < states; state++)
            metrics[state] = allowed_states[step] >> state & 1 ? metrics[state] : impossible;
    };
    for (int step = 0; step < limited; step++) {
        run_forward(&coded[2 * step], 1, states / 2, d_sent.data(), forward + step * states);
        forbid(step, forward + (step + 1) * states);
    }
    run_forward(coded.data() + 2 * limited,
                steps - limited,
                states / 2,
                d_sent.data(),
                forward + limited * states);

    // A branch is a register content: its low bits are the next state, its high the last.
    bit_vector bits(steps);
    for (int step = steps - 1, low = 0; step >= 0; step--) {
        const auto metric = branch_metrics(&coded[2 * step]);
        const float* from = &forward[step * states];
        const int high = low + states;
        bits[step] = low & 1;
        const bool from_high =
            from[high >> 1] + metric[outputs[high]] > from[low >> 1] + metric[outputs[low]];
        low = (from_high ? high : low) >> 1;
    }
    bits.resize(steps - d_memory);
    if (!extrinsic)
        return bits;

    extrinsic->resize(coded.size());
    std::vector<float> later(states, impossible), earlier(states);
    later[0] = 0;
    for (int step = steps - 1; step >= 0; step--) {
        const auto metric = branch_metrics(&coded[2 * step]);
        std::array<float, 4> best{ impossible, impossible, impossible, impossible };
        forbid(step, later.data());
        std::fill(earlier.begin(), earlier.end(), impossible);
        for (int reg = 0; reg < 2 * states; reg++) {
            const float rest = metric[outputs[reg]] + later[reg & (states - 1)];
            earlier[reg >> 1] = std::max(earlier[reg >> 1], rest);
            best[outputs[reg]] =
                std::max(best[outputs[reg]], forward[step * states + (reg >> 1)] + rest);
        }
        const float first = std::max(best[2], best[3]) - std::max(best[0], best[1]);
        const float second = std::max(best[1], best[3]) - std::max(best[0], best[2]);
        (*extrinsic)[2 * step] = std::clamp(first - coded[2 * step], -certain, certain);
        (*extrinsic)[2 * step + 1] = std::clamp(second - coded[2 * step + 1], -certain, certain);
        later.swap(earlier);
    }
    return bits;
}

} // namespace gr::jpradio
