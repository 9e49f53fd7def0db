// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/preamble_search.h"

#include <volk/volk.h>
#include <algorithm>
#include <array>

namespace gr::jpradio::relief {
namespace {

JPRADIO_VECTORISED void
keep_best(const cfloat* sums, int count, int step, float* __restrict best, int* __restrict steps)
{
    const float* parts = reinterpret_cast<const float*>(sums);
    // As one loop, GCC would leave it scalar.
    float power[preamble_search::block];
    for (int i = 0; i < count; i++)
        power[i] = parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
    for (int i = 0; i < count; i++)
        steps[i] += (step - steps[i]) & -int(power[i] > best[i]);
    for (int i = 0; i < count; i++)
        best[i] = std::max(best[i], power[i]);
}

} // namespace

// Offsets half a turn apart over the reference lose at most 0.9 dB between them.
preamble_search::preamble_search(std::vector<cfloat> reference, double most_turns, float threshold)
    : d_reference(std::move(reference)),
      d_threshold(threshold),
      d_step(0.5 / d_reference.size()),
      d_steps(std::lround(most_turns / d_step))
{
    double energy = 0;
    for (const cfloat sample : d_reference)
        energy += std::norm(sample);
    for (int step = -d_steps; step <= d_steps; step++) {
        std::fill_n(d_forward.get_inbuf(), block, 0);
        for (size_t i = 0; i < d_reference.size(); i++)
            d_forward.get_inbuf()[i] =
                d_reference[i] *
                cfloat(std::polar(1 / (block * std::sqrt(energy)), 2 * pi * step * d_step * i));
        d_forward.execute();
        d_spectra.emplace_back(d_forward.get_outbuf(), d_forward.get_outbuf() + block);
    }
}

std::optional<preamble_search::match> preamble_search::find(const cfloat* samples)
{
    std::array<double, block + 1> energy{};
    for (int i = 0; i < block; i++)
        energy[i + 1] = energy[i] + std::norm(samples[i]);
    if (!(energy.back() > 1e-25))
        return std::nullopt;

    std::copy_n(samples, block, d_forward.get_inbuf());
    d_forward.execute();
    std::array<float, block> best{};
    std::array<int, block> steps{};
    const int places = stride() + echo_room;
    for (int step = -d_steps; step <= d_steps; step++) {
        volk_32fc_x2_multiply_conjugate_32fc(
            d_reverse.get_inbuf(), d_forward.get_outbuf(), d_spectra[step + d_steps].data(), block);
        d_reverse.execute();
        keep_best(d_reverse.get_outbuf(), places, step, best.data(), steps.data());
    }
    // The last term keeps the FFT's rounding from standing out of silence.
    for (int i = 0; i < places; i++)
        best[i] /= energy[i + d_reference.size()] - energy[i] + 1e-9 * energy.back();

    const auto end = best.begin() + stride();
    const auto first = std::find_if(best.begin(), end, [&](float it) { return it > d_threshold; });
    if (first == end)
        return std::nullopt;
    const int position = std::max_element(first, first + echo_room) - best.begin();
    return match{ position, refine(samples + position, steps[position] * d_step) };
}

double preamble_search::refine(const cfloat* samples, double turns) const
{
    const auto size_at = [&](double tried) {
        std::complex<double> sum = 0, mixer = 1;
        const auto step = std::polar(1., -2 * pi * tried);
        for (size_t i = 0; i < d_reference.size(); i++, mixer *= step)
            sum += mixer * std::complex<double>(samples[i] * std::conj(d_reference[i]));
        return std::abs(sum);
    };
    for (const double step : { d_step, d_step / 4 })
        turns += step * vertex(size_at(turns - step), size_at(turns), size_at(turns + step));
    return turns;
}

} // namespace gr::jpradio::relief
