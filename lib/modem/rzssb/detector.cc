// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rzssb/detector.h"

#include "dsp/pulses.h"
#include "modem/rzssb/layout.h"

#include <utility>

namespace gr::jpradio::rzssb {
namespace {

constexpr double bin_hz = detector::rate_hz / detector::window;
constexpr int mask = detector::window - 1;
// Wide enough for the fading of a moving station, and clear of the lowest audio.
constexpr double carrier_half_hz = 70, carrier_edge_hz = 110;
constexpr double audio_edge_hz = 100;
constexpr int first_bin = (audio_low_hz - audio_edge_hz) / bin_hz;
constexpr int last_bin = (audio_high_hz + audio_edge_hz) / bin_hz + 1;
constexpr int iterations = 8;

float energy(const cfloat* values, int count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += values[i].real() * values[i].real() + values[i].imag() * values[i].imag();
    return sum;
}

cfloat unit(cfloat value) { return value / std::sqrt(std::norm(value) + 1e-36f); }

} // namespace

detector::detector(bool with_audio) : d_with_audio(with_audio), d_forward(window), d_inverse(window)
{
    for (int i = 0; i < window; i++)
        d_taper.push_back(taper(i - (window - 1) / 2., window / 2 - 0.6 * margin, window / 2));
}

detector::vector detector::forward(const vector& samples)
{
    std::copy(samples.begin(), samples.end(), d_forward.get_inbuf());
    d_forward.execute();
    vector bins(d_forward.get_outbuf(), d_forward.get_outbuf() + window);
    for (cfloat& bin : bins)
        bin *= 1.f / window;
    return bins;
}

detector::vector detector::inverse(const vector& bins)
{
    std::copy(bins.begin(), bins.end(), d_inverse.get_inbuf());
    d_inverse.execute();
    return { d_inverse.get_outbuf(), d_inverse.get_outbuf() + window };
}

// The samples of a band about the carrier, with the carrier's bin moved to 0 Hz.
detector::vector detector::band_of(
    const vector& bins, int carrier_bin, double low_hz, double high_hz, double edge_hz)
{
    vector band(window);
    for (int bin = (low_hz - edge_hz) / bin_hz; bin <= (high_hz + edge_hz) / bin_hz; bin++) {
        const double outside_hz = std::max(low_hz - bin * bin_hz, bin * bin_hz - high_hz);
        const float gain = outside_hz > 0 ? taper(outside_hz, 0, edge_hz) : 1;
        band[bin & mask] = gain * bins[(carrier_bin + bin) & mask];
    }
    return inverse(band);
}

// The sideband g makes 1 + g point the way of the limiter's output u, so Im((1 + g) u*) = 0.
// That is linear in g, and is solved by conjugate gradients. The first step is the plain
// phase detector, Im(u) in the audio band; the others take out its distortion. Unlike the
// series in Hilbert transforms, it needs no unwrapped phase, so noise causes no clicks.
detector::vector detector::linearise(const vector& limited)
{
    const auto project = [&](vector samples) {
        for (int i = 0; i < window; i++) {
            const float across = d_taper[i] * (samples[i] * std::conj(limited[i])).imag();
            samples[i] = across * cfloat(-limited[i].imag(), limited[i].real());
        }
        vector bins = forward(samples);
        std::fill(bins.begin(), bins.begin() + first_bin, 0);
        std::fill(bins.begin() + last_bin, bins.end(), 0);
        return bins;
    };
    vector sideband(window), residual = project(vector(window, -1)), direction = residual;
    float size = energy(residual.data(), last_bin);
    for (int round = 0; round < iterations && size > 1e-9f; round++) {
        const vector image = project(inverse(direction));
        float curvature = 1e-30f;
        for (int bin = first_bin; bin < last_bin; bin++)
            curvature += (image[bin] * std::conj(direction[bin])).real();
        for (int bin = first_bin; bin < last_bin; bin++) {
            sideband[bin] += size / curvature * direction[bin];
            residual[bin] -= size / curvature * image[bin];
        }
        const float last_size = std::exchange(size, energy(residual.data(), last_bin));
        for (int bin = first_bin; bin < last_bin; bin++)
            direction[bin] = residual[bin] + size / last_size * direction[bin];
    }
    return band_of(sideband, 0, audio_low_hz, audio_high_hz, audio_edge_hz);
}

detector::result
detector::detect(const std::vector<const cfloat*>& antennas, double near_hz, double reach_hz)
{
    std::vector<vector> spectra;
    std::vector<float> power(window);
    for (const cfloat* samples : antennas) {
        vector tapered(window);
        for (int i = 0; i < window; i++)
            tapered[i] = std::norm(samples[i]) < 1e20f ? d_taper[i] * samples[i] : 0;
        spectra.push_back(forward(tapered));
        for (int bin = 0; bin < window; bin++)
            power[bin] += std::norm(spectra.back()[bin]);
    }

    // Fading spreads the carrier over a few bins.
    const auto around = [&](int centre, bool moment) {
        float sum = 0;
        for (int bin = -4; bin <= 4; bin++)
            sum += power[(centre + bin) & mask] * (moment ? bin : 1);
        return sum;
    };
    int carrier_bin = std::lround(near_hz / bin_hz);
    float most = 0;
    for (int bin = (near_hz - reach_hz) / bin_hz; bin <= (near_hz + reach_hz) / bin_hz; bin++)
        if (const float value = around(bin, false); value > most)
            most = value, carrier_bin = bin;
    const double fine_bin = carrier_bin + around(carrier_bin, true) / (most + 1e-36f);
    carrier_bin = std::lround(fine_bin);

    vector combined(window);
    std::vector<float> carrier_power(window);
    for (const vector& bins : spectra) {
        const vector carrier =
            band_of(bins, carrier_bin, -carrier_half_hz, carrier_half_hz, carrier_edge_hz);
        const vector signal =
            band_of(bins, carrier_bin, -carrier_half_hz, audio_high_hz, carrier_edge_hz);
        for (int i = 0; i < window; i++) {
            combined[i] += signal[i] * std::conj(unit(carrier[i]));
            carrier_power[i] += std::norm(carrier[i]);
        }
    }

    result found{ std::vector<float>(audio_samples), fine_bin * bin_hz, 0, 0 };
    const auto begin = carrier_power.begin() + margin, end = begin + hop;
    const float strong = 0.2f * *std::max_element(carrier_power.begin(), carrier_power.end());
    for (auto each = begin; each != end; each++) {
        found.carrier_share += *each * antennas.size();
        found.carrier_samples = *each > strong ? (each - begin) / 2 + 1 : found.carrier_samples;
    }
    found.carrier_share /= energy(&combined[margin], hop) + 1e-36f;

    if (!d_with_audio)
        return found;
    std::transform(combined.begin(), combined.end(), combined.begin(), unit);
    const vector sideband = linearise(combined);
    for (int i = 0; i < audio_samples; i++)
        found.audio[i] = sideband[margin + 2 * i].real() / depth;
    return found;
}

} // namespace gr::jpradio::rzssb
