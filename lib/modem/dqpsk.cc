// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dqpsk.h"

#include <algorithm>
#include <array>

namespace gr::jpradio::dqpsk {
namespace {

const cfloat quarters[4] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };

cfloat at(const split_samples& samples, int i) { return { samples.re[i], samples.im[i] }; }

JPRADIO_VECTORISED float strength_at(const split_samples& values, float turn)
{
    const float *x = values.re.data(), *y = values.im.data();
    const int count = values.size();
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int i = 0; i < count; i++) {
        const float c = cos_turns(turn * i), s = sin_turns(turn * i);
        re += x[i] * c + y[i] * s;
        im += y[i] * c - x[i] * s;
    }
    return re * re + im * im;
}

void append(split_samples& values, cfloat value)
{
    values.re.push_back(value.real());
    values.im.push_back(value.imag());
}

} // namespace

dibit_vector to_dibits(uint64_t word, int count, int period)
{
    dibit_vector dibits;
    for (int i = 0; i < count; i++)
        dibits.push_back(word >> 2 * (std::min(count, period) - 1 - i % period) & 3);
    return dibits;
}

block_code make_code(int info_bits, int rows)
{
    return { info_bits, { 6, 0x03, 0x3F }, { 6, 0b101011, 0b111101 }, "1", rows, true };
}

void differences(const split_samples& samples, int samples_per_symbol, split_samples& out)
{
    out.resize(samples.size() - samples_per_symbol);
    const float *x = samples.re.data(), *y = samples.im.data();
    const int count = out.size(), lag = samples_per_symbol;
    // Scaled so that fourth powers stay within a float at any input level.
    const float scale = 1 / (estimate_power(samples, lag).total() + 1e-30f);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        out.re[i] = (x[i + lag] * x[i] + y[i + lag] * y[i]) * scale;
        out.im[i] = (y[i + lag] * x[i] - x[i + lag] * y[i]) * scale;
    }
}

void correlation::add(const split_samples& differences,
                      int first,
                      int stride,
                      const known_word& word)
{
    int i = first + stride * word.start;
    for (uint8_t dibit : word.dibits) {
        const cfloat value = at(differences, i), step = quarters[quarter_turns(dibit)];
        plain += value * std::conj(step);
        mirrored += value * step;
        energy += std::norm(value);
        i += stride;
    }
    count += word.dibits.size();
}

std::vector<float>
match_all(const split_samples& differences, int stride, int count, const known_word& word)
{
    // Sums over the word's even and odd quarter turns give both matches.
    std::vector<float> sums[2][2], energy(count, 1e-30f), power(differences.size());
    for (auto& pair : sums)
        pair[0] = pair[1] = std::vector<float>(count);
    for (int i = 0; i < differences.size(); i++)
        power[i] = differences.power(i);
    int first = stride * word.start;
    for (uint8_t dibit : word.dibits) {
        const int turns = quarter_turns(dibit);
        add_scaled(&differences.re[first], turns < 2 ? 1 : -1, count, sums[turns & 1][0].data());
        add_scaled(&differences.im[first], turns < 2 ? 1 : -1, count, sums[turns & 1][1].data());
        add_scaled(&power[first], 1, count, energy.data());
        first += stride;
    }
    const float taps = word.dibits.size();
    for (int i = 0; i < count; i++) {
        const float a = sums[0][0][i], b = sums[0][1][i], c = sums[1][0][i], d = sums[1][1][i];
        energy[i] =
            (a * a + b * b + c * c + d * d + 2 * std::fabs(a * d - b * c)) / (taps * energy[i]);
    }
    return energy;
}

double best_turn(const split_samples& symbols, const std::vector<known_word>& words, double reach)
{
    std::vector<split_samples> stretches;
    int longest = 0, order = 1;
    for (const known_word& word : words) {
        split_samples& plain = stretches.emplace_back();
        int turns = 0;
        append(plain, at(symbols, word.start));
        for (uint8_t dibit : word.dibits) {
            turns += quarter_turns(dibit);
            append(plain, at(symbols, word.start + plain.size()) * quarters[-turns & 3]);
        }
        longest = std::max(longest, plain.size());
    }
    if (longest < 32) {
        stretches.assign(1, split_samples());
        split_samples& fourth = stretches.front();
        const float typical = estimate_power(symbols, 1).total();
        for (int i = 0; i < symbols.size(); i++) {
            const cfloat square =
                at(symbols, i) * at(symbols, i) / (symbols.power(i) + typical + 1e-30f);
            append(fourth, square * square);
        }
        longest = symbols.size(), order = 4;
    }

    const auto strength = [&](double turn) {
        float sum = 0;
        for (const split_samples& stretch : stretches)
            sum += strength_at(stretch, order * turn) / stretch.size();
        return sum;
    };
    const double step = 0.4 / (order * longest);
    double best = 0;
    float most = 0;
    for (double turn = -reach; turn <= reach; turn += step)
        if (const float value = strength(turn); value > most)
            most = value, best = turn;
    return best + step * vertex(strength(best - step), most, strength(best + step));
}

fit::fit(const split_samples& symbols, const soft_vector& soft)
{
    constexpr int stretch = 12;
    cfloat sum, last, drift;
    int turns = 0;
    for (int k = 0; k < symbols.size(); k++) {
        if (k > 0)
            turns += quarter_turns((soft[2 * k - 2] > 0) << 1 | (soft[2 * k - 1] > 0));
        sum += at(symbols, k) * quarters[-turns & 3];
        if (k % stretch == stretch - 1) {
            strength += std::norm(sum);
            drift += sum * std::conj(last);
            last = sum, sum = 0;
        }
    }
    turn = std::arg(drift) / (2 * pi * stretch);
}

soft_vector known_priors(int dibits, const std::vector<known_word>& words)
{
    soft_vector priors(2 * dibits);
    for (const known_word& word : words)
        for (size_t i = 0; i < 2 * word.dibits.size(); i++)
            priors[2 * word.start + i] =
                word.dibits[i / 2] >> (1 - i % 2) & 1 ? known_bit : -known_bit;
    return priors;
}

} // namespace gr::jpradio::dqpsk
