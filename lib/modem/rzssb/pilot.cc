// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rzssb/pilot.h"

#include <algorithm>
#include <numeric>

namespace gr::jpradio::rzssb {
namespace {

constexpr double rate_hz = 12800;
constexpr int window = 64;
constexpr double bin_hz = rate_hz / window, window_s = window / rate_hz;
constexpr double step_s = 1e-3;
constexpr int reach_bins = 3600 / bin_hz;
// In three bins. 4FSK, the nearest rival, has about half of its power there.
constexpr float least_share = 0.58f;
// A carrier that swings fast has less, but then the sideband's ripple tells it from 4FSK.
constexpr float least_swinging_share = 0.36f, most_steady_snr = 5;

//! In the middle third, which a call sign's frame fills wherever it starts.
bool is_slow(const std::vector<float>& path_hz)
{
    const auto [low, high] = std::minmax_element(path_hz.begin() + path_hz.size() / 3,
                                                 path_hz.begin() + 2 * path_hz.size() / 3);
    return *high - *low < 2 * bin_hz;
}

} // namespace

pilot_tracker::pilot_tracker(spectrum_history& history)
    : d_history(history), d_wide(history.design(4600)), d_narrow(history.design(100)), d_fft(window)
{
}

pilot_tracker::peak pilot_tracker::strongest(double time_s)
{
    d_channel.resample(
        time_s - window_s / 2, rate_hz, window, d_channel.center_hz, false, d_samples);
    static const auto hann = [] {
        std::array<float, window> made;
        for (int i = 0; i < window; i++)
            made[i] = 1 - cos_turns(float(i) / window);
        return made;
    }();
    cfloat* const in = d_fft.get_inbuf();
    for (int i = 0; i < window; i++)
        in[i] = { d_samples.re[i] * hann[i], d_samples.im[i] * hann[i] };
    d_fft.execute();
    const cfloat* const bins = d_fft.get_outbuf();
    const auto power = [bins](int bin) { return std::norm(bins[bin & (window - 1)]); };
    int best = 0;
    float total = 1e-30f, most = 0;
    for (int bin = -reach_bins; bin <= reach_bins; bin++) {
        const float here = power(bin);
        total += here;
        if (here > most)
            most = here, best = bin;
    }
    const float lobe = power(best - 1) + power(best) + power(best + 1) + 1e-30f;
    return { float(bin_hz * (best + hann_shift(power(best - 1), power(best), power(best + 1)))),
             lobe / total,
             total };
}

bool pilot_tracker::sees_carrier(double center_hz, double time_s)
{
    constexpr int looks = 6;
    constexpr double first_s = 0.02;
    d_history.extract(center_hz, d_wide, time_s, time_s + first_s + looks * window_s, d_channel);
    const float first_power = strongest(time_s + window_s / 2).power;
    float share = 0, ripple = 0, power = 0;
    for (int i = 0; i < looks; i++) {
        const peak seen = strongest(time_s + first_s + i * window_s);
        share += seen.share / looks, power += seen.power / looks;
        ripple += estimate_power(d_samples, 4).snr() < most_steady_snr;
    }
    return first_power > power / 3 &&
           share > (ripple > looks / 2 ? least_swinging_share : least_share);
}

const baseband& pilot_tracker::steadied(double center_hz, double from_s, double to_s)
{
    d_history.extract(center_hz, d_wide, from_s - window_s, to_s + window_s, d_channel);
    d_first_s = from_s;
    d_path_hz.assign(std::ceil((to_s - from_s) / step_s), 0);
    // A fast swing smears its peak, and so is underrated at first.
    for (int round = 0; round < 2; round++) {
        std::vector<float> peaks_hz, steps_hz;
        for (int i = -1; i <= int(d_path_hz.size()); i++)
            peaks_hz.push_back(strongest(from_s + i * step_s).hz);
        // A median of three, for the odd spectrum in which the sideband wins.
        for (size_t i = 0; i < d_path_hz.size(); i++) {
            const auto [low, high] = std::minmax(peaks_hz[i], peaks_hz[i + 2]);
            d_path_hz[i] += steps_hz.emplace_back(std::clamp(peaks_hz[i + 1], low, high));
        }
        d_channel.remove_drift(steps_hz, from_s, step_s);
        if (is_slow(steps_hz))
            break;
    }

    // The carrier is now near enough to 0 Hz for a narrow filter to give its phase.
    baseband carrier = d_channel;
    carrier.filter(d_narrow.taps);
    const int count = d_channel.samples.size(), delay = d_narrow.taps.size() / 2;
    for (int i = 0; i < count; i++) {
        const cfloat pilot = carrier.samples[std::clamp<int>(i - delay, 0, count - 2 * delay - 1)];
        d_channel.samples[i] *= std::conj(pilot) / std::sqrt(std::norm(pilot) + 1e-36f);
    }
    return d_channel;
}

double pilot_tracker::carrier_hz(double until_s) const
{
    constexpr int steps = 20;
    const int end = std::clamp<int>((until_s - d_first_s) / step_s, steps, d_path_hz.size());
    const float* last = d_path_hz.data() + end;
    return d_channel.center_hz + std::accumulate(last - steps, last, 0.) / steps;
}

} // namespace gr::jpradio::rzssb
