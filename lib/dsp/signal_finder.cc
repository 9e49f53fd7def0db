// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/signal_finder.h"

#include <algorithm>

namespace gr::jpradio {
namespace {

constexpr int cell_bins = 4;
constexpr double narrow_half_width_hz = 1400;
constexpr double wide_half_width_hz = 2900;
constexpr double floor_reach_hz = 12e3;
// White noise reaches this ratio about once in 10^5 tries; 4FSK at Eb/N0 -1 dB usually does.
constexpr float min_contrast = 2.2f;

float hann_power(cfloat below, cfloat at, cfloat above)
{
    return std::norm(at - 0.5f * (below + above));
}

// The Hann window is applied to the spectrum, as extraction needs the FFT unwindowed.
JPRADIO_VECTORISED void
add_squares(const float* __restrict pairs, int count, float* __restrict sums)
{
    for (int i = 0; i < count; i++) {
        const float windowed = pairs[i] - 0.5f * (pairs[i - 2] + pairs[i + 2]);
        sums[i] += windowed * windowed;
    }
}

JPRADIO_VECTORISED void
sum_cells(const float* __restrict squares, int cells, float* __restrict power)
{
    static_assert(cell_bins == 4);
    for (int i = 0; i < cells; i++) {
        const float* in = squares + 8 * i;
        power[i] = ((in[0] + in[1]) + (in[2] + in[3])) + ((in[4] + in[5]) + (in[6] + in[7]));
    }
}

JPRADIO_VECTORISED void
sliding_minimum(const float* __restrict in, int width, int count, float* __restrict out)
{
    std::copy_n(in, count, out);
    for (int shift = 1; shift < width; shift++)
        for (int i = 0; i < count; i++)
            out[i] = std::min(out[i], in[i + shift]);
}

} // namespace

signal_finder::signal_finder(spectrum_history& history, int period_blocks)
    : d_history(history),
      d_blocks(3 * period_blocks),
      d_bins(history.bins()),
      d_cell_hz(cell_bins * history.bin_hz()),
      d_group_cells(d_cell_hz > 200 ? 4 : 8),
      d_peak_cells(std::lround(narrow_half_width_hz / d_cell_hz)),
      d_squares(2 * d_bins),
      d_cells(d_bins / cell_bins),
      d_floor(d_cells.size() / d_group_cells)
{
    d_periods.fill(d_cells);
}

void signal_finder::add()
{
    const cfloat* spectrum = d_history.newest();
    constexpr int edge = 2 * cell_bins;
    add_squares(reinterpret_cast<const float*>(spectrum) + edge,
                d_squares.size() - 2 * edge,
                d_squares.data() + edge);
    // The two cells at 0 Hz leave out the three bins that a DC offset reaches.
    const auto at = [&](int bin) {
        return hann_power(spectrum[bin - 1], spectrum[bin], spectrum[bin + 1]);
    };
    d_squares.front() += (at(2) + at(3)) * 2;
    d_squares.back() += (at(d_bins - 4) + at(d_bins - 3) + at(d_bins - 2)) * (4.f / 3);
}

void signal_finder::measure_floor()
{
    const int groups = d_floor.size();
    const int reach = std::lround(floor_reach_hz / (d_group_cells * d_cell_hz));
    d_groups.resize(groups + 2 * reach);
    const float scale = 1.f / d_group_cells;
    for (int i = 0; i < groups + 2 * reach; i++) {
        const float* cells = &d_cells[((i - reach) & (groups - 1)) * d_group_cells];
        float sum = 0;
        for (int k = 0; k < d_group_cells; k += 4)
            sum += (cells[k] + cells[k + 1]) + (cells[k + 2] + cells[k + 3]);
        d_groups[i] = sum * scale;
    }
    sliding_minimum(d_groups.data(), 2 * reach + 1, groups, d_floor.data());
    d_groups.erase(d_groups.begin(), d_groups.begin() + reach - 1);
}

void signal_finder::end_period()
{
    sum_cells(d_squares.data(), d_cells.size(), d_periods[0].data());
    std::fill(d_squares.begin(), d_squares.end(), 0.f);
    for (size_t i = 0; i < d_cells.size(); i++)
        d_cells[i] = d_periods[0][i] + d_periods[1][i] + d_periods[2][i];
    std::rotate(d_periods.begin(), d_periods.begin() + 2, d_periods.end());
}

void signal_finder::remove(const tone& spur)
{
    constexpr int reach = 3;
    const int first = std::floor(spur.bin / cell_bins) - reach;
    const int blocks = std::min(d_blocks, d_history.held_blocks());
    const std::vector<float> power = d_history.power(
        first * cell_bins, (2 * reach + 1) * cell_bins, d_history.blocks() - blocks, blocks);
    for (int i = 0; i <= 2 * reach; i++) {
        const float* bins = &power[i * cell_bins];
        const int index = (first + i) & (d_cells.size() - 1);
        // As in add(), but for the bins that a DC offset reaches.
        d_cells[index] = index == 0                     ? (bins[2] + bins[3]) * 2
                         : index + 1u == d_cells.size() ? (bins[0] + bins[1] + bins[2]) * (4.f / 3)
                                                        : (bins[0] + bins[1]) + (bins[2] + bins[3]);
    }
}

std::vector<spectral_peak> signal_finder::find()
{
    for (const tone& spur : d_history.tones)
        remove(spur);
    measure_floor();
    std::vector<spectral_peak> found;
    for (size_t group = 0; group < d_floor.size(); group++) {
        const float* near = &d_groups[group];
        if (near[1] + std::max(near[0], near[2]) > 1.8f * min_contrast * d_floor[group])
            find_in_group(group, found);
    }
    return found;
}

void signal_finder::find_in_group(int group, std::vector<spectral_peak>& found) const
{
    const auto smoothed = [this](int centre) {
        float sum = 0;
        for (int i = 1 - d_peak_cells; i < d_peak_cells; i++)
            sum += cell(centre + i) * (d_peak_cells - std::abs(i));
        return sum / (d_peak_cells * d_peak_cells);
    };
    const float floor = d_floor[group];
    // The mean square of this Hann window is 1.5.
    const float to_density = 1 / (1.5 * d_blocks * d_cell_hz * d_bins * d_bins);
    const int first = group * d_group_cells;
    float below = smoothed(first - 1), here = smoothed(first);
    for (int peak = first; peak < first + d_group_cells; peak++) {
        const float above = smoothed(peak + 1);
        if (here > below && here >= above && here > min_contrast * floor)
            // The ceiling keeps a stronger neighbour from pulling the wide window over.
            found.push_back({ centroid_hz(peak, floor, narrow_half_width_hz, HUGE_VALF),
                              centroid_hz(peak, floor, wide_half_width_hz, 2.5f * here),
                              line_hz(peak),
                              is_plain_carrier(peak, floor),
                              here / floor,
                              floor * to_density });
        below = here;
        here = above;
    }
}

bool signal_finder::is_plain_carrier(int peak, float floor) const
{
    float total = 0, line = 0;
    for (int i = peak - d_peak_cells; i <= peak + d_peak_cells; i++) {
        total += cell(i);
        line = std::max(line, cell(i) + cell(i + 1));
    }
    const float rest = total - line;
    return rest < 0.03f * total || rest < 0.75f * min_contrast * floor * (2 * d_peak_cells - 1);
}

double signal_finder::centroid_hz(int peak, float floor, double half_width_hz, float ceiling) const
{
    const float half_width = half_width_hz / d_cell_hz + 0.5f;
    const float max_shift = 0.6f * half_width;
    const int reach = half_width + max_shift;
    float shift = 0;
    for (int round = 0; round < 4; round++) {
        float mass = 0, moment = 0;
        for (int i = -reach; i <= reach; i++) {
            const float inside = std::clamp(half_width - std::fabs(i - shift), 0.f, 1.f);
            const float power = cell(peak + i);
            const float excess = power < ceiling ? inside * std::max(power - floor, 0.f) : 0;
            mass += excess;
            moment += excess * i;
        }
        if (mass > 0)
            shift = std::clamp(moment / mass, -max_shift, max_shift);
    }
    return to_hz(peak + shift);
}

std::optional<double> signal_finder::line_hz(int peak) const
{
    const auto pair = [this](int i) { return cell(i) + cell(i + 1); };
    int best = peak;
    for (int i = peak - 3 * d_peak_cells / 2; i <= peak + 3 * d_peak_cells / 2; i++)
        best = pair(i) > pair(best) ? i : best;
    // A single sideband leaves one side of its carrier empty.
    if (!(pair(best) > 14 * std::min(cell(best - 2), cell(best + 3))))
        return std::nullopt;
    return to_hz(best + cell(best + 1) / pair(best));
}

double signal_finder::to_hz(double cell) const
{
    return std::remainder(cell + (cell_bins - 1) / (2.0 * cell_bins), d_cells.size()) * d_cell_hz;
}

} // namespace gr::jpradio
