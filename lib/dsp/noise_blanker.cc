// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/noise_blanker.h"

#include <algorithm>

namespace gr::jpradio {
namespace {

// Gaussian noise exceeds its mean power by these once in 5e8 and in 1e6 samples.
constexpr float peak_ratio = 20, pulse_ratio = 14;
constexpr int max_band_bins = 256;
// The level is a median over this many segments to each side, each 1/64 of a block. A median
// follows a station that keys up, and ignores what lasts under about a millisecond.
constexpr int median_reach = 5;
// In a wide band impulses are brief, and a relief link's whole burst may last a millisecond.
constexpr int wide_size = 4096, wide_median_reach = 2;
constexpr int max_fitted = 4096;
// Of a longer gap, little could be predicted.
constexpr int max_gap = 96;

JPRADIO_VECTORISED void limit(const cfloat* __restrict in, int count, cfloat* __restrict out)
{
    for (int i = 0; i < count; i++)
        out[i] = in[i] * (1 / std::sqrt(std::norm(in[i]) + 1e-36f));
}

JPRADIO_VECTORISED cfloat correlate(const cfloat* late, const cfloat* early, int count)
{
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int i = 0; i < count; i++) {
        re += late[i].real() * early[i].real() + late[i].imag() * early[i].imag();
        im += late[i].imag() * early[i].real() - late[i].real() * early[i].imag();
    }
    return { re, im };
}

//! The power of `samples` through a filter that reaches back from each.
template <size_t Taps>
JPRADIO_VECTORISED void filtered_power(const cfloat* samples,
                                       const std::array<cfloat, Taps> filter,
                                       int count,
                                       float* __restrict power)
{
    for (int i = 0; i < count; i++) {
        cfloat sum;
#pragma GCC unroll 16
        for (int tap = 0; tap < int(Taps); tap++)
            sum += filter[tap] * samples[i - tap];
        power[i] = std::norm(sum);
    }
}

} // namespace

noise_blanker::noise_blanker(int size)
    : d_size(size),
      d_band_bins(std::min(size, max_band_bins)),
      d_segment(std::max(size / 64, 8)),
      d_inverse(d_band_bins, direct_fft::inverse),
      d_band(d_band_bins),
      d_pulses(d_band_bins),
      d_thresholds(size / d_segment)
{
}

// With every bin limited to one size, narrow signals count for little and an impulse adds up.
bool noise_blanker::has_pulse(const cfloat* bins)
{
    limit(bins, d_band_bins, d_band.data());
    d_inverse.execute(d_band.data(), d_pulses.data());
    // The jump from the block's end to its start is an impulse too.
    const cfloat* pulses = d_pulses.data();
    return std::any_of(pulses + 8, pulses + d_band_bins - 8, [this](cfloat pulse) {
        return std::norm(pulse) > pulse_ratio * d_band_bins;
    });
}

bool noise_blanker::suspects(const cfloat* samples, float peak, const cfloat* spectrum)
{
    constexpr int looks = 64;
    float power = 0;
    for (int i = 0; i < looks; i++)
        power += std::norm(samples[i * (d_size / looks)]) / looks;
    const int first = std::min(d_size / 8, d_size / 2 - d_band_bins);
    return peak * peak > peak_ratio * power || has_pulse(spectrum + std::max(first, 0)) ||
           (first >= 0 && has_pulse(spectrum + d_size - first - d_band_bins));
}

std::vector<int> noise_blanker::peaks()
{
    const int segments = d_thresholds.size();
    std::vector<float> means(segments);
    for (int i = 0; i < segments; i++) {
        const float* power = &d_power[i * d_segment];
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = 0; k < d_segment; k++)
            sum += power[k];
        means[i] = sum / d_segment;
    }
    const bool is_wide = d_size >= wide_size;
    const int reach = is_wide ? wide_median_reach : median_reach, width = 2 * reach + 1;
    std::vector<float> levels(segments);
    for (int i = 0; i < segments; i++) {
        // Near the block's ends the window stays whole. What that takes from a station that
        // keys up there lies in the overlap, which the next block has again.
        float near[2 * median_reach + 1];
        std::copy_n(&means[std::clamp(i - reach, 0, segments - width)], width, near);
        std::nth_element(near, near + reach, near + width);
        levels[i] = near[reach];
    }
    std::vector<int> found;
    for (int i = 0; i < segments; i++) {
        // The end of a burst may fill so little of a segment as to seem an impulse there.
        const int before = std::max(i - is_wide, 0), after = std::min(i + is_wide, segments - 1);
        const float level = std::max({ levels[before], levels[i], levels[after] });
        const float threshold = d_thresholds[i] = peak_ratio * level + 1e-30f;
        if (means[i] * d_segment > threshold)
            for (int k = i * d_segment; k < (i + 1) * d_segment; k++)
                if (d_power[k] > threshold)
                    found.push_back(k);
    }
    return found;
}

// The autocorrelation method, by Levinson's recursion.
void noise_blanker::fit_predictor(const cfloat* samples)
{
    const int count = std::min(d_size, max_fitted);
    std::vector<cfloat> windowed(count);
    for (int i = 0; i < count; i++)
        windowed[i] = samples[(d_size - count) / 2 + i] * sin_turns((i + 0.5f) / (2 * count));
    std::array<std::complex<double>, order + 1> lags, filter{ 1 };
    for (int lag = 0; lag <= order; lag++)
        lags[lag] = correlate(&windowed[lag], windowed.data(), count - lag);
    // A little white noise keeps the filter from resting on rounding errors.
    double error = lags[0].real() * (1 + 1e-5) + 1e-30;
    for (int step = 1; step <= order; step++) {
        std::complex<double> sum;
        for (int tap = 0; tap < step; tap++)
            sum += filter[tap] * lags[step - tap];
        const auto reflection = -sum / error;
        if (!(std::norm(reflection) < 1))
            break;
        const auto last = filter;
        for (int tap = 1; tap <= step; tap++)
            filter[tap] += reflection * std::conj(last[step - tap]);
        error *= 1 - std::norm(reflection);
    }
    std::copy(filter.begin(), filter.end(), d_error_filter.begin());
}

// An impulse also spoils the predictions after it, and those made backwards before it.
std::vector<int> noise_blanker::unpredictable(const cfloat* samples)
{
    std::fill_n(d_power.begin(), order, 0.f);
    filtered_power(samples + order, d_error_filter, d_size - order, &d_power[order]);
    std::vector<int> found = peaks();
    const auto is_explained = [&](int place) {
        cfloat error;
        for (int tap = 0; tap <= order && place + order < d_size; tap++)
            error += std::conj(d_error_filter[tap]) * samples[place + tap];
        return std::norm(error) <= d_thresholds[place / d_segment];
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_explained), found.end());
    return found;
}

void noise_blanker::interpolate(const std::vector<int>& gaps, cfloat* samples) const
{
    for (int place : gaps)
        samples[place] = 0;
    for (size_t first = 0, end = 1; first < gaps.size(); first = end++) {
        while (end < gaps.size() && gaps[end] - gaps[end - 1] <= order)
            end++;
        if (end - first <= max_gap && gaps[first] >= order && gaps[end - 1] + order < d_size)
            interpolate(&gaps[first], end - first, samples);
    }
}

// The values that leave the least prediction error. The equations are banded.
void noise_blanker::interpolate(const int* gap, int count, cfloat* samples) const
{
    using complex = std::complex<double>;
    std::array<complex, order + 1> lags{};
    for (int lag = 0; lag <= order; lag++)
        for (int tap = 0; tap + lag <= order; tap++)
            lags[lag] += complex(d_error_filter[tap + lag]) * complex(conj(d_error_filter[tap]));
    const auto weight = [&](int lag) {
        return std::abs(lag) > order ? 0 : lag < 0 ? std::conj(lags[-lag]) : lags[lag];
    };
    std::vector<complex> left(count * count), right(count);
    for (int row = 0; row < count; row++) {
        for (int lag = -order; lag <= order; lag++)
            right[row] -= weight(lag) * complex(samples[gap[row] - lag]);
        for (int column = 0; column < count; column++)
            left[row * count + column] = weight(gap[row] - gap[column]);
        left[row * count + row] *= 1 + 1e-7;
    }
    const auto band_end = [=](int row) { return std::min(row + order + 1, count); };
    for (int pivot = 0; pivot < count; pivot++)
        for (int row = pivot + 1; row < band_end(pivot); row++) {
            const complex factor = left[row * count + pivot] / left[pivot * count + pivot];
            for (int column = pivot; column < band_end(pivot); column++)
                left[row * count + column] -= factor * left[pivot * count + column];
            right[row] -= factor * right[pivot];
        }
    for (int row = count - 1; row >= 0; row--) {
        for (int column = row + 1; column < band_end(row); column++)
            right[row] -= left[row * count + column] * right[column];
        samples[gap[row]] = right[row] /= left[row * count + row];
    }
}

bool noise_blanker::clean(cfloat* samples)
{
    d_power.resize(d_size);
    filtered_power(samples, std::array<cfloat, 1>{ 1 }, d_size, d_power.data());
    std::vector<int> gaps = peaks();
    for (int place : gaps)
        samples[place] = 0;
    fit_predictor(samples);
    interpolate(gaps, samples);
    const std::vector<int> hidden = unpredictable(samples);
    if (!hidden.empty()) {
        std::vector<int> all;
        std::set_union(
            gaps.begin(), gaps.end(), hidden.begin(), hidden.end(), std::back_inserter(all));
        interpolate(gaps = all, samples);
    }
    // The impulses and the gaps in the first fit were noise to it, which blunted it.
    if (!gaps.empty()) {
        fit_predictor(samples);
        interpolate(gaps, samples);
    }
    return !gaps.empty();
}

} // namespace gr::jpradio
