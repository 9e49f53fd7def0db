// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/modulator.h"

namespace gr::jpradio::relief {

modulator::modulator(const waveform& form, double spacing_hz, double sample_rate)
    : d_form(form),
      d_chip_rate(form.chip_rate(spacing_hz, sample_rate)),
      d_sample_rate(sample_rate),
      d_shaper(d_chip_rate, sample_rate, form.reach / d_chip_rate, [&](double away_s) {
          return form.pulse(away_s * d_chip_rate);
      })
{
}

double modulator::duration_s(int mcs, size_t bytes) const
{
    return (d_form.chips_of(mcs, bytes) + 2 * d_form.reach) / d_chip_rate;
}

size_t modulator::samples(int mcs, size_t bytes) const
{
    return duration_s(mcs, bytes) * d_sample_rate + 1e-6;
}

std::vector<cfloat> modulator::burst(header head, const byte_vector& payload)
{
    const size_t length = samples(head.mcs, payload.size());
    const mcs& chosen = d_form.schemes[head.mcs];
    head.bytes = payload.size();
    bit_vector parts[] = { head.encode(d_form.header_bits), chosen.code->encode(payload) };
    scramble(parts[0], 0);
    scramble(parts[1], d_form.header_bits);

    auto chips = d_form.chips(parts[0], parts[1], chosen.bits);
    chips.insert(chips.begin(), d_form.reach, 0);
    chips.insert(chips.end(), d_form.reach, 0);
    std::vector<cfloat> out;
    out.reserve(length + 1);
    d_shaper.push(chips.data(), chips.size(), out);
    d_shaper.finish(out);
    out.resize(length);
    return out;
}

} // namespace gr::jpradio::relief
