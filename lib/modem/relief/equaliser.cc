// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/equaliser.h"

#include <algorithm>

namespace gr::jpradio::relief {
namespace {

constexpr int size = equaliser::size;
// Oversampled inputs are nearly dependent. This is as noise 40 dB down.
constexpr double ridge = 1e-4;

//! The taps, those nearest in time to the symbol first.
std::array<int, size> by_nearness()
{
    std::array<int, size> order;
    for (int i = 0; i < size; i++)
        order[i] = i;
    const auto distance = [](int tap) {
        return tap < equaliser::forward ? std::abs(tap - equaliser::before)
                                        : 2 * (tap - equaliser::forward + 1);
    };
    std::stable_sort(
        order.begin(), order.end(), [&](int a, int b) { return distance(a) < distance(b); });
    return order;
}

JPRADIO_VECTORISED void
add_products(const equaliser::input& heard, cfloat sent, equaliser::input* __restrict sums)
{
    const equaliser::input x = heard;
    for (int row = 0; row <= size; row++) {
        const float re = row < size ? x.re[row] : sent.real();
        const float im = row < size ? x.im[row] : sent.imag();
#pragma omp simd
        for (int i = 0; i < size; i++) {
            sums[row].re[i] += re * x.re[i] + im * x.im[i];
            sums[row].im[i] += im * x.re[i] - re * x.im[i];
        }
    }
}

} // namespace

void equaliser::forget(float kept)
{
    for (input& row : d_sums)
        for (int i = 0; i < size; i++)
            row.set(i, kept ? kept * cfloat(row.re[i], row.im[i]) : 0);
    d_sent_power *= kept;
    d_count *= kept;
}

void equaliser::learn(const input& heard, cfloat sent)
{
    add_products(heard, sent, d_sums.data());
    d_sent_power += std::norm(sent);
    d_count++;
}

// Cholesky's factor gives the error of every shorter fit on the way.
float equaliser::fit()
{
    static const auto order = by_nearness();
    std::array<std::array<std::complex<double>, size>, size + 1> factor;
    double residue = d_sent_power, least = HUGE_VAL;
    int used = 0;
    for (int column = 0; column < size; column++) {
        for (int row = column; row <= size; row++) {
            const input& sums = d_sums[row < size ? order[row] : size];
            std::complex<double> sum(sums.re[order[column]], sums.im[order[column]]);
            for (int i = 0; i < column; i++)
                sum -= factor[row][i] * std::conj(factor[column][i]);
            factor[row][column] = row == column
                                      ? std::sqrt(std::fmax(sum.real(), 0) + ridge * d_count)
                                      : sum / factor[column][column].real();
        }
        residue -= std::norm(factor[size][column]);
        // Akaike's final prediction error.
        const int taps = column + 1;
        const double error = residue / d_count * (d_count + taps) / (d_count - taps);
        if (error < least)
            least = error, used = taps;
    }
    std::array<std::complex<double>, size> taps{};
    for (int column = used - 1; column >= 0; column--) {
        taps[column] = factor[size][column];
        for (int row = column + 1; row < used; row++)
            taps[column] -= taps[row] * factor[row][column];
        taps[column] /= factor[column][column].real();
    }
    for (int i = 0; i < size; i++)
        d_taps.set(order[i], cfloat(taps[i]));
    return std::clamp(least, 1e-5, 1.);
}

cfloat equaliser::apply(const input& heard, int first, int end) const
{
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int i = first; i < end; i++) {
        re += d_taps.re[i] * heard.re[i] - d_taps.im[i] * heard.im[i];
        im += d_taps.re[i] * heard.im[i] + d_taps.im[i] * heard.re[i];
    }
    return { re, im };
}

} // namespace gr::jpradio::relief
