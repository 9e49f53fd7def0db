// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rzssb/modulator.h"

#include "dsp/pulses.h"
#include "modem/rzssb/layout.h"

#include <gnuradio/fft/window.h>
#include <numeric>

namespace gr::jpradio::rzssb {
namespace {

// All in audio samples.
constexpr int filter_reach = 88;
constexpr int limiter_reach = 32;
constexpr int reach = filter_reach + 2 * limiter_reach;
constexpr int lead = 80;
constexpr int ramp = 48;
constexpr int interpolation_reach = 6;

} // namespace

modulator::modulator(double rate_hz)
    : pulse_shaper(rate_hz / audio_rate_hz, interpolation_reach, [](double t) {
          const double edge = std::min(std::fabs(t) / interpolation_reach, 1.0);
          return sinc(t) * (std::cyl_bessel_i(0, 10 * std::sqrt(1 - edge * edge)) - 1) /
                 (std::cyl_bessel_i(0, 10) - 1);
      })
{
    // One filter both limits the band and leaves only its positive frequencies.
    const double width = (audio_high_hz - audio_low_hz + 200) / audio_rate_hz;
    const double middle = (audio_high_hz + audio_low_hz) / 2 / audio_rate_hz;
    const auto window = fft::window::kaiser(2 * filter_reach + 1, 6.5);
    for (int i = -filter_reach; i <= filter_reach; i++) {
        const auto tap = [&](double t) {
            return cfloat(2 * depth * width * sinc(width * t) * window[i + filter_reach] *
                          std::polar(1.0, -2 * pi * middle * t));
        };
        d_taps.push_back(tap(i));
        d_midway_taps.push_back(tap(i - 0.5));
    }
}

int64_t modulator::burst_samples(int64_t audio_samples) const
{
    return pulse_shaper::burst_samples(audio_samples + 2 * lead);
}

std::vector<cfloat> modulator::limited_sideband(int count) const
{
    std::vector<cfloat> sideband(count + 4 * limiter_reach), out(count);
    std::vector<float> room(sideband.size()), least(count + 2 * limiter_reach);
    for (size_t i = 0; i < sideband.size(); i++) {
        const auto filtered = [&](const std::vector<cfloat>& taps) {
            return std::inner_product(taps.begin(), taps.end(), &d_audio[i], cfloat());
        };
        sideband[i] = filtered(d_taps);
        // A peak may lie between two samples.
        const float peak = std::max(std::norm(sideband[i]), std::norm(filtered(d_midway_taps)));
        room[i] = depth / std::max<float>(std::sqrt(peak), depth);
    }
    // The least gain nearby, smoothed over the same reach, never exceeds what a peak allows.
    for (size_t i = 0; i < least.size(); i++)
        least[i] = *std::min_element(&room[i], &room[i + 2 * limiter_reach] + 1);
    static const std::vector<float> smoothing = fft::window::hann(2 * limiter_reach + 1);
    for (int i = 0; i < count; i++)
        out[i] = sideband[i + 2 * limiter_reach] / float(limiter_reach) *
                 std::inner_product(smoothing.begin(), smoothing.end(), &least[i], 0.f);
    return out;
}

void modulator::write(const item* audio, size_t count, bool last)
{
    check_writable();
    if (idle()) {
        d_audio.assign(reach + lead, 0);
        d_made = 0;
    }
    std::transform(audio, audio + count, std::back_inserter(d_audio), [](item sample) {
        return is_valid(sample) ? sample : 0;
    });
    if (last)
        d_audio.insert(d_audio.end(), lead + reach, 0);
    const int ready = std::max<int>(d_audio.size() - 2 * reach, 0);
    std::vector<cfloat> symbols = ready ? limited_sideband(ready) : std::vector<cfloat>();
    for (int i = 0; i < ready; i++, d_made++) {
        const double from_edge = std::min<double>(d_made, last ? ready - 1 - i : ramp) + 0.5;
        const double gain = (1 - taper(from_edge, 0, ramp)) / std::sqrt(1 + depth * depth);
        const double turns = std::remainder(d_made * (carrier_offset_hz / audio_rate_hz), 1);
        symbols[i] = (1.f + symbols[i]) * cfloat(std::polar(gain, 2 * pi * turns));
    }
    d_audio.erase(d_audio.begin(), d_audio.begin() + ready);
    pulse_shaper::write(symbols, last);
}

} // namespace gr::jpradio::rzssb
