// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/spectrum_history.h"

#include "dsp/pulses.h"

#include <gnuradio/fft/window.h>
#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr double filter_span_s = 3.25e-3;
constexpr double min_fft_span_s = 4 * filter_span_s;
constexpr double min_out_rate_hz = 14e3;
constexpr double kaiser_beta = 5.65; // 60 dB
// A root raised cosine has little left to cut off, and a stronger window would widen it.
constexpr double matched_beta = 1.5;
constexpr double skirt_hz = 1200;
// Blocks start on multiples of this part of the FFT, so that they start on output samples.
constexpr int fft_parts = 64;
constexpr size_t dc_blocks = 128;

double checked_rate(double rate_hz)
{
    if (!(rate_hz >= spectrum_history::min_rate_hz && rate_hz <= spectrum_history::max_rate_hz))
        throw std::invalid_argument("the sample rate must be from 8 kS/s to 64 MS/s");
    return rate_hz;
}

int power_of_two_from(double least) { return 1 << static_cast<int>(std::ceil(std::log2(least))); }

//! Returns the greatest size.
JPRADIO_VECTORISED float
copy_finite(const float* __restrict in, size_t count, float* __restrict out)
{
    // The bits of a size sort as it does, with NaN last.
    constexpr int32_t bound = 0x501502F9; // 1e10, which keeps the largest FFT's power in a float
    int32_t most = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        std::memcpy(&bits, &in[i], sizeof bits);
        most = std::max(most, bits & INT32_MAX);
        out[i] = in[i];
    }
    if (most >= bound) {
        float greatest = 0;
        for (size_t i = 0; i < count; i++)
            greatest = std::max(greatest, std::fabs(out[i] = std::fabs(in[i]) < 1e10f ? in[i] : 0));
        return greatest;
    }
    float size;
    std::memcpy(&size, &most, sizeof size);
    return size;
}

JPRADIO_VECTORISED void
weigh(const cfloat* in, const float* gains, cfloat turn, int count, cfloat* __restrict out)
{
    for (int i = 0; i < count; i++)
        out[i] = in[i] * turn * gains[i];
}

JPRADIO_VECTORISED void add_hann_power(const cfloat* bins, int count, float* __restrict sums)
{
    for (int i = 0; i < count; i++)
        sums[i] += std::norm(bins[i] - 0.5f * (bins[i - 1] + bins[i + 1]));
}

float median(std::vector<float>& values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace

spectrum_history::spectrum_history(double rate_hz, bool blanks_impulses)
    : d_rate_hz(checked_rate(rate_hz)),
      d_size(power_of_two_from(min_fft_span_s * rate_hz)),
      d_out_size(power_of_two_from(min_out_rate_hz / bin_hz())),
      d_margin(std::ceil(filter_span_s / 2 * bin_hz() * fft_parts) * (d_size / fft_parts)),
      d_hop(d_size - 2 * d_margin),
      d_depth(std::ceil(depth_s / block_s())),
      d_filled(d_margin),
      d_inverse(d_out_size, direct_fft::inverse),
      d_channel_bins(d_out_size),
      d_channel(d_out_size),
      d_input(d_size),
      d_spectra(static_cast<size_t>(d_depth) * d_size),
      d_forward(d_size)
{
    if (blanks_impulses)
        d_blanker.emplace(d_size);
}

const cfloat* spectrum_history::spectrum(int64_t block) const
{
    return &d_spectra[block % d_depth * d_size];
}

size_t spectrum_history::push(const cfloat* samples, size_t count)
{
    count = std::min<size_t>(count, d_size - d_filled);
    const float peak = copy_finite(reinterpret_cast<const float*>(samples),
                                   2 * count,
                                   reinterpret_cast<float*>(&d_input[d_filled]));
    d_peak = std::max(d_peak, peak);
    d_filled += count;
    if (d_filled == d_size)
        transform();
    return count;
}

void spectrum_history::skip(int64_t count)
{
    d_blocks = std::max<int64_t>(count - d_margin, 0) / d_hop;
    d_filled = count + d_margin - d_blocks * d_hop;
    d_dc_bins.resize(std::min<size_t>(d_blocks, dc_blocks));
}

void spectrum_history::transform()
{
    cfloat* result = &d_spectra[d_blocks % d_depth * d_size];
    if (d_peak > 0)
        d_forward.execute(d_input.data(), result);
    else
        std::fill_n(result, d_size, cfloat());
    if (d_peak > 0 && d_blanker && d_blanker->suspects(d_input.data(), d_peak, result)) {
        // In a copy, so that no block depends on what was done to the one before.
        d_blanked = d_input;
        if (d_blanker->clean(d_blanked.data()))
            d_forward.execute(d_blanked.data(), result);
    }
    if (d_dc_bins.size() < dc_blocks)
        d_dc_bins.emplace_back();
    // Through a Hann window, or a strong carrier's leakage could pass for a DC offset.
    d_dc_bins[d_blocks % dc_blocks] = result[0] - 0.5f * (result[1] + result[d_size - 1]);
    d_blocks++;

    d_filled = 2 * d_margin;
    d_peak = copy_finite(reinterpret_cast<const float*>(&d_input[d_hop]),
                         2 * d_filled,
                         reinterpret_cast<float*>(d_input.data()));
}

// A median, where a mean would keep a trace of every strong call on the centre frequency.
cfloat spectrum_history::dc_bin()
{
    if (d_dc_block == d_blocks)
        return d_dc;
    d_dc_block = d_blocks;
    std::vector<float> values(d_dc_bins.size());
    const auto median_of = [&](auto part) {
        std::transform(d_dc_bins.begin(), d_dc_bins.end(), values.begin(), part);
        return median(values);
    };
    const cfloat centre(median_of([](cfloat x) { return x.real(); }),
                        median_of([](cfloat x) { return x.imag(); }));
    const float spread = median_of([&](cfloat x) { return std::norm(x - centre); });
    const bool significant = std::norm(centre) * values.size() > 16 * spread;
    return d_dc = significant ? centre : cfloat();
}

spectrum_history::leakages
spectrum_history::leakage_into(int first, int count, const tone* kept) const
{
    constexpr int hann_reach = 8;
    leakages found;
    const int width = count + 2 * hann_reach;
    for (const tone& each : tones)
        if (&each != kept &&
            ((int(std::floor(each.bin)) - first + hann_reach) & (d_size - 1)) < width)
            found.emplace_back(&each, tone::leakage(each.bin, first, count, d_size));
    return found;
}

void spectrum_history::read_bins(
    int64_t block, int first, int count, const leakages& less, cfloat* out)
{
    for (int done = 0; done < count;) {
        const int from = (first + done) & (d_size - 1);
        const int run = std::min(count - done, d_size - from);
        std::copy_n(spectrum(block) + from, run, out + done);
        if (from == 0)
            out[done] -= dc_bin();
        done += run;
    }
    for (const auto& [each, leakage] : less) {
        const cfloat amplitude = each->amplitude(block);
        for (int i = 0; i < count; i++)
            out[i] -= amplitude * leakage[i];
    }
}

std::vector<cfloat> spectrum_history::cleaned_bins(
    int first, int count, int64_t first_block, int blocks, const tone* kept)
{
    const leakages less = leakage_into(first, count, kept);
    std::vector<cfloat> bins(count * blocks);
    for (int i = 0; i < blocks; i++)
        read_bins(first_block + i, first, count, less, &bins[i * count]);
    return bins;
}

std::vector<float> spectrum_history::power(int first, int count, int64_t first_block, int blocks)
{
    const std::vector<cfloat> bins = cleaned_bins(first - 1, count + 2, first_block, blocks);
    std::vector<float> sums(count);
    for (int i = 0; i < blocks; i++)
        add_hann_power(&bins[i * (count + 2) + 1], count, sums.data());
    return sums;
}

spectrum_history::filter spectrum_history::design(double cutoff_hz) const
{
    const auto pulse = [=](double time_s) { return 2 * cutoff_hz * sinc(2 * cutoff_hz * time_s); };
    return design(pulse, kaiser_beta, cutoff_hz);
}

spectrum_history::filter spectrum_history::design_matched(double symbol_rate_hz,
                                                          double roll_off) const
{
    const auto pulse = [=](double time_s) {
        return symbol_rate_hz * root_raised_cosine(time_s * symbol_rate_hz, roll_off);
    };
    return design(pulse, matched_beta, symbol_rate_hz * (1 + roll_off) / 2);
}

spectrum_history::filter spectrum_history::design(const std::function<double(double)>& pulse,
                                                  double beta,
                                                  double edge_hz) const
{
    const double tap_rate_hz = d_out_size * bin_hz();
    const int half = filter_span_s / 2 * tap_rate_hz;
    auto taps = fft::window::kaiser(2 * half + 1, beta);
    for (int i = -half; i <= half; i++)
        taps[i + half] *= pulse(i / tap_rate_hz) / tap_rate_hz;

    filter shape{ taps, {}, 0 };
    const int reach = std::min<int>((edge_hz + skirt_hz) / bin_hz(), d_size / 2 - 1);
    std::vector<double> cosines(d_out_size);
    for (int i = 0; i < d_out_size; i++)
        cosines[i] = std::cos(2 * pi * i / d_out_size);
    for (int bin = -reach; bin <= reach; bin++) {
        double gain = 0;
        for (int i = -half; i <= half; i++)
            gain += taps[i + half] * cosines[bin * i & (d_out_size - 1)];
        shape.gains.push_back(gain / d_size);
        shape.noise_bandwidth_hz += gain * gain * bin_hz();
    }
    return shape;
}

void spectrum_history::extract_either(double center_hz,
                                      const filter& wide,
                                      const filter& narrow,
                                      double from_s,
                                      double to_s,
                                      baseband& out)
{
    extract(center_hz, wide, from_s, to_s, out);
    extract(center_hz, narrow, from_s, to_s, d_spare);
    const double noise_ratio = wide.noise_bandwidth_hz / narrow.noise_bandwidth_hz;
    if (out.mean_power() > 1.02 * noise_ratio * d_spare.mean_power())
        std::swap(out, d_spare);
}

void spectrum_history::extract(
    double center_hz, const filter& shape, double from_s, double to_s, baseband& out)
{
    const int center = std::lround(center_hz / bin_hz());
    const int width = shape.gains.size();
    const int reach = width / 2;
    const int mask = d_size - 1;
    const int out_margin = d_margin / (d_size / fft_parts) * (d_out_size / fft_parts);
    const int out_hop = d_out_size - 2 * out_margin;
    const int64_t first = std::floor(from_s / block_s());
    const int64_t last = std::floor(to_s / block_s());

    out.start_s = first * block_s();
    out.rate_hz = d_out_size * bin_hz();
    out.center_hz = center * bin_hz();
    out.samples.resize((last - first + 1) * out_hop);
    if (first < std::max<int64_t>(d_blocks - d_depth, 0) || last >= d_blocks)
        std::fill(out.samples.begin(), out.samples.end(), cfloat());

    cfloat* const bins = d_channel_bins.data();
    std::fill_n(bins, d_out_size, cfloat());
    const leakages less = leakage_into(center - reach, width, nullptr);
    d_bins.resize(width);
    for (int64_t block = std::max({ first, d_blocks - d_depth, int64_t(0) });
         block <= std::min(last, d_blocks - 1);
         block++) {
        // Each block restarts the mixer's phase; this makes it continuous.
        const int64_t start = (block * d_hop - d_margin) & mask;
        const cfloat turn = std::polar<float>(1, -2 * pi * (start * center & mask) / d_size);
        read_bins(block, center - reach, width, less, d_bins.data());
        weigh(d_bins.data(), shape.gains.data(), turn, reach, bins + d_out_size - reach);
        weigh(&d_bins[reach], &shape.gains[reach], turn, reach + 1, bins);
        d_inverse.execute(bins, d_channel.data());
        std::copy_n(&d_channel[out_margin], out_hop, &out.samples[(block - first) * out_hop]);
    }
}

} // namespace gr::jpradio
