// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/energy_detector.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr int group_bins = coarse_spectrogram::group_bins;
constexpr float hann_mean_square = 1.5f;
// How many bins of a block count as one independent value, by window, with the blocks' overlap.
constexpr double bins_a_value[] = { 1.94, 1.15 };
// A signal's ramp, and a block's margin, reach this far beyond its last frame.
constexpr double tail_s = 0.02;
constexpr int most_blocks = 10;
// A burst of more blocks than this cannot hide between them.
constexpr int hiding_blocks = 2;
constexpr float dynamic_range = 1e-9f;

using four = float __attribute__((vector_size(16)));
using eight = float __attribute__((vector_size(32)));

//! It reads one bin before `bins`, and one after the last group.
JPRADIO_VECTORISED void
group_power(const cfloat* bins, int groups, float* __restrict hann, float* __restrict plain)
{
    for (int group = 0; group < groups; group++) {
        eight windowed_sum{}, plain_sum{};
        for (int i = 0; i < group_bins; i += 4, bins += 4) {
            eight below, at, above;
            std::memcpy(&below, bins - 1, sizeof below);
            std::memcpy(&at, bins, sizeof at);
            std::memcpy(&above, bins + 1, sizeof above);
            const eight windowed = at - 0.5f * (below + above);
            windowed_sum += windowed * windowed;
            plain_sum += at * at;
        }
        four halves[4];
        std::memcpy(halves, &windowed_sum, sizeof windowed_sum);
        std::memcpy(halves + 2, &plain_sum, sizeof plain_sum);
        const four a = halves[0] + halves[1], b = halves[2] + halves[3];
        hann[group] = ((a[0] + a[1]) + (a[2] + a[3])) * (1 / hann_mean_square);
        plain[group] = (b[0] + b[1]) + (b[2] + b[3]);
    }
}

JPRADIO_VECTORISED void add(const float* __restrict in, int count, float* __restrict sums)
{
    for (int i = 0; i < count; i++)
        sums[i] += in[i];
}

//! Leaves the least of the `width` values from each one on, where there are that many.
JPRADIO_VECTORISED void keep_least(float* values, int count, int width)
{
    for (int done = 1; done < width;) {
        const int shift = std::min(done, width - done);
#pragma omp simd
        for (int i = 0; i < count - shift; i++)
            values[i] = values[i + shift] < values[i] ? values[i + shift] : values[i];
        done += shift;
    }
}

JPRADIO_VECTORISED float add_pairs(const float* __restrict cells, int count, float* __restrict out)
{
    float most = 0;
#pragma omp simd reduction(max : most)
    for (int i = 0; i < count; i++) {
        out[i] = cells[i] + cells[i + 1];
        most = out[i] > most ? out[i] : most;
    }
    return most;
}

JPRADIO_VECTORISED void
sum_groups(const float* __restrict in, int groups, int cells, float* __restrict out)
{
    std::fill_n(out, cells, 0.f);
    // With the cells in the inner loop, no addition waits for the one before.
    for (int i = 0; i < groups; i++)
        for (int cell = 0; cell < cells; cell++)
            out[cell] += in[cell * groups + i];
}

JPRADIO_VECTORISED bool any_above(const float* values, const float* floors, float ratio, int count)
{
    int above = 0;
    for (int i = 0; i < count; i++)
        above += values[i] > ratio * floors[i];
    return above;
}

int checked_count(double value, int most)
{
    if (!(value > 0 && std::isfinite(value)))
        throw std::invalid_argument("a signal's width and duration must be above zero");
    return std::lround(std::clamp<double>(value, 1, most));
}

} // namespace

const std::vector<float>& coarse_spectrogram::power(int64_t block, window shape)
{
    row& it = d_rows[block % d_rows.size()];
    if (it.block != block) {
        it.block = block;
        const int bins = history.bins(), groups = bins / group_bins, half = groups / 2;
        auto& [windowed, plain] = it.power;
        windowed.resize(groups);
        plain.resize(groups);
        const cfloat* spectrum = history.spectrum(block);
        group_power(spectrum + bins / 2, half - 1, &windowed[0], &plain[0]);
        group_power(spectrum + group_bins, half - 1, &windowed[half + 1], &plain[half + 1]);
        std::array<cfloat, 2 * group_bins + 2> middle;
        for (int i = 0; i < int(middle.size()); i++)
            middle[i] = spectrum[(i - group_bins - 1) & (bins - 1)];
        middle[group_bins + 1] = 0;
        group_power(&middle[1], 2, &windowed[half - 1], &plain[half - 1]);
    }
    return it.power[shape];
}

energy_detector::energy_detector(coarse_spectrogram& spectrogram,
                                 double width_hz,
                                 double duration_s,
                                 double reach_hz,
                                 bool hears_tones,
                                 double threshold)
    : d_spectrogram(spectrogram),
      d_history(spectrogram.history),
      d_cell_groups(checked_count(width_hz / 2 / (group_bins * d_history.bin_hz()),
                                  d_history.bins() / group_bins / 4)),
      d_blocks(checked_count(duration_s / d_history.block_s(), most_blocks)),
      d_reach_cells(
          checked_count(reach_hz / (d_cell_groups * group_bins * d_history.bin_hz()), 256)),
      d_cell_hz(d_cell_groups * group_bins * d_history.bin_hz()),
      d_hears_tones(hears_tones),
      d_threshold(threshold),
      d_sums(d_history.bins() / group_bins),
      d_cells(d_sums.size() / d_cell_groups),
      d_pairs(d_cells.size() - 1),
      d_floor(d_pairs.size() + 2 * d_reach_cells)
{
}

std::vector<energy_detector::range> energy_detector::unread(double until_s, const occupancy& read)
{
    const int stride = (d_blocks + 1) / 2;
    // What is older has been skipped.
    d_looked = std::max(d_looked, d_history.blocks() - d_history.held_blocks() + d_blocks - 1);
    while (d_looked < d_history.blocks())
        if (++d_looked % stride == 0) {
            look(d_looked, coarse_spectrogram::hann);
            if (d_blocks <= hiding_blocks)
                look(d_looked, coarse_spectrogram::rectangular);
        }
    std::vector<range> found;
    for (; !d_detections.empty() && d_detections[0].until_s <= until_s; d_detections.pop_front())
        if (const auto& [hz, from_s, to_s] = d_detections[0];
            !read.covers(hz.first, hz.second, from_s - tail_s, to_s, d_cell_hz))
            found.emplace_back(hz.first - d_cell_hz, hz.second + d_cell_hz);
    return found;
}

void energy_detector::remove_tones(int64_t first_block)
{
    // A tone leaks this far through the rectangular window.
    constexpr int reach = 12;
    const int bins = d_history.bins(), last = d_sums.size() - 1;
    std::vector<int> strong;
    for (const tone& each : d_history.tones) {
        const int at = ((int(std::floor(each.bin)) + bins / 2) & (bins - 1)) / group_bins;
        const float beside = std::min(d_sums[std::max(at - 3, 0)], d_sums[std::min(at + 3, last)]);
        if (d_sums[at] > (1 + 0.3f * std::sqrt(d_cell_groups) + 2.f / d_blocks) * beside)
            strong.push_back(at);
    }
    for (const int at : strong)
        for (int group = std::max(at - reach, 0); group <= std::min(at + reach, last); group++) {
            d_sums[group] = 0;
            for (int64_t block = first_block; block < first_block + d_blocks; block++)
                d_sums[group] += d_spectrogram.power(block, coarse_spectrogram::hann)[group];
        }
    for (const int at : strong) {
        const int first = std::clamp(at - 1, 0, last - 2);
        const std::vector<float> power =
            d_history.power(first * group_bins - bins / 2, 3 * group_bins, first_block, d_blocks);
        std::fill_n(&d_sums[first], 3, 0.f);
        for (int i = 0; i < 3 * group_bins; i++)
            d_sums[first + i / group_bins] += power[i] / hann_mean_square;
    }
}

void energy_detector::look(int64_t end_block, coarse_spectrogram::window shape)
{
    const int64_t first_block = end_block - d_blocks;
    d_sums = d_spectrogram.power(first_block, shape);
    for (int64_t block = first_block + 1; block < end_block; block++)
        add(d_spectrogram.power(block, shape).data(), d_sums.size(), d_sums.data());
    if (!d_hears_tones)
        remove_tones(first_block);
    sum_groups(d_sums.data(), d_cell_groups, d_cells.size(), d_cells.data());

    const int count = d_pairs.size();
    const float least = dynamic_range * add_pairs(d_cells.data(), count, d_pairs.data());
    std::fill(d_floor.begin(), d_floor.end(), HUGE_VALF);
    std::copy(d_pairs.begin(), d_pairs.end(), d_floor.begin() + d_reach_cells);
    keep_least(d_floor.data(), d_floor.size(), 2 * d_reach_cells + 1);

    const double values = 2.0 * d_cell_groups * group_bins * d_blocks / bins_a_value[shape];
    const float ratio = std::exp(d_threshold / std::sqrt(values));
    if (!any_above(d_pairs.data(), d_floor.data(), ratio, count))
        return;
    const auto stands_out = [&](int i) { return d_pairs[i] > ratio * d_floor[i] + least; };
    const auto to_hz = [&](int i) {
        return (i + 1) * d_cell_hz - d_history.bins() / 2 * d_history.bin_hz();
    };
    for (int i = 0; i < count; i++)
        if (stands_out(i)) {
            const int first = i;
            while (i + 1 < count && stands_out(i + 1))
                i++;
            d_detections.push_back({ { to_hz(first), to_hz(i) },
                                     first_block * d_history.block_s(),
                                     end_block * d_history.block_s() });
        }
}

} // namespace gr::jpradio
