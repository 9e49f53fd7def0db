// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/modulator.h"

#include <stdexcept>

namespace gr::jpradio::relief {

size_t chips_of(const waveform& form, int mode, size_t bytes)
{
    if (mode < 0 || size_t(mode) >= form.modes.size() || bytes > header::most_bytes)
        throw std::invalid_argument("a burst cannot have that mode or length");
    return form.chips_for(form.modes[mode].code->coded_bits(bytes), form.modes[mode].bits);
}

modulator::modulator(const waveform& form, double spacing_hz, double sample_rate)
    : d_form(form),
      d_chip_rate(form.chips_a_hz * spacing_hz),
      d_sample_rate(sample_rate),
      d_shaper(d_chip_rate, sample_rate, form.reach / d_chip_rate, [&](double away_s) {
          return form.pulse(away_s * d_chip_rate);
      })
{
    if (!(sample_rate >= spacing_hz))
        throw std::invalid_argument("the sample rate must be at least the channel's spacing");
}

double modulator::duration_s(int mode, size_t bytes) const
{
    return (chips_of(d_form, mode, bytes) + 2 * d_form.reach) / d_chip_rate;
}

size_t modulator::samples(int mode, size_t bytes) const
{
    return duration_s(mode, bytes) * d_sample_rate + 1e-6;
}

std::vector<cfloat> modulator::burst(header head, const byte_vector& payload)
{
    const size_t length = samples(head.mode, payload.size());
    const mode& chosen = d_form.modes[head.mode];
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
