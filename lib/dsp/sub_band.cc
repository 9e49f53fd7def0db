// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sub_band.h"

#include <algorithm>
#include <stdexcept>

namespace gr::jpradio {
namespace {

// Any fewer would make the skirts so steep that they rang for longer than the blocks overlap.
constexpr int least_bins = 512;

int size_for(const spectrum_history& history, double center_hz, double least_rate_hz)
{
    if (!(std::fabs(center_hz) <= history.bins() * history.bin_hz() && least_rate_hz > 0))
        throw std::invalid_argument("a sub-band must lie in the stream, and have a rate");
    int size = history.bins();
    while (size > least_bins && size / 2 * history.bin_hz() >= least_rate_hz)
        size /= 2;
    return size;
}

JPRADIO_VECTORISED void
rotate(const cfloat* __restrict in, cfloat turn, int count, cfloat* __restrict out)
{
    for (int i = 0; i < count; i++)
        out[i] = in[i] * turn;
}

} // namespace

sub_band::sub_band(const spectrum_history& history, double center_hz, double least_rate_hz)
    : d_history(history),
      d_center(std::lround(center_hz / history.bin_hz())),
      d_size(size_for(history, center_hz, least_rate_hz)),
      d_hop(history.hop() / (history.bins() / d_size)),
      d_inverse(d_size, direct_fft::inverse),
      d_skirt(d_size < history.bins() ? d_size * (1 - flat_share) : 0),
      d_bins(d_size),
      d_samples(d_size)
{
    for (size_t i = 0; i < d_skirt.size(); i++)
        d_skirt[i] = std::cos(pi / 2 * std::pow(std::sin(pi / 2 * (i + 0.5) / d_skirt.size()), 2));
}

int64_t sub_band::first_block() const
{
    return std::max(d_block, d_history.blocks() - d_history.held_blocks());
}

void sub_band::read(cfloat* out)
{
    const int bins = d_history.bins(), mask = bins - 1, half = d_size / 2;
    const int margin = (bins - d_history.hop()) / 2, skirt = d_skirt.size();
    for (d_block = first_block(); d_block < d_history.blocks(); d_block++, out += d_hop) {
        const cfloat* spectrum = d_history.spectrum(d_block);
        // Each block restarts the mixer's phase; this makes it continuous.
        const int64_t start = (d_block * d_history.hop() - margin) & mask;
        const cfloat turn =
            std::polar<float>(1.f / bins, -2 * pi * (start * d_center & mask) / bins);
        for (int at = -half; at < half;) {
            const int from = (d_center + at) & mask;
            const int run = std::min((at < 0 ? 0 : half) - at, bins - from);
            rotate(spectrum + from, turn, run, &d_bins[at & (d_size - 1)]);
            at += run;
        }
        for (int i = 0; i < skirt; i++) {
            const int at = half - skirt / 2 + i;
            d_bins[at] =
                turn * (d_skirt[i] * spectrum[(d_center + at) & mask] +
                        d_skirt[skirt - 1 - i] * spectrum[(d_center + at - d_size) & mask]);
        }
        d_inverse.execute(d_bins.data(), d_samples.data());
        std::copy_n(&d_samples[(d_size - d_hop) / 2], d_hop, out);
    }
}

} // namespace gr::jpradio
