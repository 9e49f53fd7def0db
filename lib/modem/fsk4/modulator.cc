// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/modulator.h"

#include <algorithm>
#include <stdexcept>

namespace gr::jpradio::fsk4 {

modulator::modulator(double rate_hz, double deviation_hz, double symbol_rate, bool gaussian)
    : pulse_shaper(
          rate_hz / symbol_rate,
          pulse_reach,
          [=](double t) { return (gaussian ? pulse::gaussian() : pulse::root_cosine()).phase(t); }),
      d_symbols_per_sample(symbol_rate / rate_hz),
      d_unit_turns(deviation_hz / symbol_rate)
{
    if (!(deviation_hz >= 1 && symbol_rate >= 1))
        throw std::invalid_argument("the deviation and the symbol rate must be at least 1 Hz");
    if (!(rate_hz >= 6 * deviation_hz + 2 * symbol_rate))
        throw std::invalid_argument("the sample rate is too low for this 4FSK signal");
}

void modulator::write(const item* dibits, size_t count, bool last)
{
    std::vector<cfloat> turns(count);
    for (size_t i = 0; i < count; i++)
        turns[i] = dibit_levels[dibits[i] & 3] * d_unit_turns;
    pulse_shaper::write(turns, last);
}

size_t modulator::read(cfloat* out, size_t count)
{
    const double first = position(), symbols = length();
    count = pulse_shaper::read(out, count);
    for (size_t i = 0; i < count; i++) {
        const double t = first + i * d_symbols_per_sample;
        const float edge = std::min(t, symbols - t) / (ramp_symbols - 1);
        const float amplitude = edge < 1 ? 0.5f - 0.5f * cos_turns(edge / 2) : 1.f;
        out[i] = amplitude * cfloat(cos_turns(out[i].real()), sin_turns(out[i].real()));
    }
    return count;
}

} // namespace gr::jpradio::fsk4
