// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel_meter.h"

#include <gnuradio/filter/firdes.h>
#include <volk/volk.h>
#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::jpradio {
namespace {

constexpr double most_rate_hz = 250e6;
constexpr size_t most_channels = 1024;
// Of taps and readings, over all the filters.
constexpr double most_values = 1 << 25;
// Of a filter, for each sample that one channel's width is of the rate.
constexpr double taps_a_step = 27;

} // namespace

channel_meter::channel_meter(double rate_hz,
                             const std::vector<double>& offsets_hz,
                             double width_hz,
                             double average_s)
    : d_rate_hz(rate_hz), d_channels(offsets_hz.size())
{
    if (!(rate_hz <= most_rate_hz))
        throw std::invalid_argument("the sample rate must be at most 250 MS/s");
    if (!(width_hz >= 1000 && rate_hz >= width_hz && rate_hz <= 1e5 * width_hz))
        throw std::invalid_argument(
            "a channel must be at least 1 kHz wide, and no wider than the sample rate");
    if (!(average_s >= 1.0 / readings_a_second && average_s <= 1))
        throw std::invalid_argument("the averaging time must be from 1 ms to 1 s");
    if (offsets_hz.empty() || offsets_hz.size() > most_channels)
        throw std::invalid_argument("there must be from 1 to 1024 channels to measure");
    for (const double offset_hz : offsets_hz)
        if (!(2 * std::fabs(offset_hz) + width_hz <= rate_hz))
            throw std::invalid_argument(
                "a channel lies outside the input; raise the sample rate or move the centre");

    // The channels, and then their neighbours.
    std::vector<double> centers_hz = offsets_hz;
    for (size_t own = 0; own < d_channels; own++)
        for (const double step_hz : { -width_hz, width_hz }) {
            const double hz = offsets_hz[own] + step_hz;
            const auto is_there = [=](double other_hz) { return std::fabs(other_hz - hz) < 1; };
            const size_t other =
                std::find_if(centers_hz.begin(), centers_hz.end(), is_there) - centers_hz.begin();
            if (other >= d_channels && 2 * std::fabs(hz) > rate_hz)
                continue;
            if (other == centers_hz.size())
                centers_hz.push_back(hz);
            if (other >= d_channels || step_hz > 0)
                d_edges.emplace_back(own, other);
        }

    // Only power is wanted, so the filters' outputs may alias.
    d_step = rate_hz / width_hz;
    const size_t kept = std::ceil(average_s * rate_hz / d_step);
    if ((centers_hz.size() + d_edges.size()) * (taps_a_step * d_step + kept) > most_values)
        throw std::invalid_argument(
            "there is too much to measure; lower the sample rate or name fewer channels");
    const auto add_filter = [&](double offset_hz, double cutoff_hz) {
        const auto low_pass = filter::firdes::low_pass_2(
            1, rate_hz, cutoff_hz, 0.11 * width_hz, 65, fft::window::WIN_KAISER, 5.9);
        auto& taps = d_taps.emplace_back();
        for (size_t i = 0; i < low_pass.size(); i++)
            taps.push_back(low_pass[i] *
                           cfloat(std::polar(1.0, -2 * pi * offset_hz * i / rate_hz)));
    };
    for (double offset_hz : centers_hz)
        add_filter(offset_hz, 0.47 * width_hz);
    for (const auto& [own, other] : d_edges)
        add_filter((centers_hz[own] + centers_hz[other]) / 2, 0.15 * width_hz);
    d_recent.assign(d_taps.size(), std::vector<float>(kept));
}

size_t channel_meter::samples_due() const
{
    return static_cast<int64_t>((d_readings + 1) * d_rate_hz / readings_a_second) - d_samples;
}

bool channel_meter::push(const cfloat* samples, size_t count, float* powers)
{
    d_input.insert(d_input.end(), samples, samples + count);
    d_samples += count;
    if (samples_due() > 0)
        return false;

    const size_t taps = d_taps[0].size(), kept = d_recent[0].size();
    size_t first = 0;
    for (; first + taps <= d_input.size(); first += d_step, d_outputs++)
        for (size_t channel = 0; channel < d_taps.size(); channel++) {
            cfloat sum;
            volk_32fc_x2_dot_prod_32fc(&sum, &d_input[first], d_taps[channel].data(), taps);
            d_recent[channel][d_outputs % kept] = std::norm(sum);
        }
    d_input.erase(d_input.begin(), d_input.begin() + first);

    const bool known = (d_outputs - static_cast<int64_t>(kept)) * d_step >= d_known_from;
    const auto mean = [&](size_t filter) -> float {
        const auto& recent = d_recent[filter];
        return known ? std::accumulate(recent.begin(), recent.end(), 0.0) / kept : NAN;
    };
    for (size_t channel = 0; channel < channels(); channel++)
        powers[channel] = mean(channel);
    for (size_t edge = 0; edge < d_edges.size(); edge++) {
        const auto [own, other] = d_edges[edge];
        // Less than this is only the skirt of a signal on one of the two.
        if (const float power = mean(d_taps.size() - d_edges.size() + edge);
            2 * power > std::max(mean(own), mean(other)))
            for (const size_t channel : { own, other })
                if (channel < d_channels)
                    powers[channel] = std::max(powers[channel], power);
    }
    d_readings++;
    return true;
}

} // namespace gr::jpradio
