// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4_modulator.h"

#include <algorithm>
#include <stdexcept>

namespace gr::jpradio::fsk4 {

namespace {

JPRADIO_VECTORISED void add_scaled(const float* in, float scale, int count, float* __restrict sum)
{
    for (int i = 0; i < count; i++)
        sum[i] += scale * in[i];
}

} // namespace

modulator::modulator(double rate_hz, double deviation_hz, double symbol_rate)
    : d_samples_per_symbol(rate_hz / symbol_rate), d_unit_turns(deviation_hz / symbol_rate)
{
    if (!(symbol_rate > 0 && deviation_hz > 0 && std::isfinite(rate_hz)))
        throw std::invalid_argument("the rates and the deviation must be positive");
    if (!(rate_hz >= 6 * deviation_hz + 2 * symbol_rate))
        throw std::invalid_argument("the sample rate is too low for this 4FSK signal");
    for (int i = 0; i < span; i++)
        for (int knot = 0; knot <= knots; knot++)
            d_pulse.push_back(d_unit_turns *
                              phase_pulse(pulse_reach - i - 0.5 + double(knot) / knots));
}

int64_t modulator::burst_samples(int64_t dibits) const
{
    return std::ceil((dibits + 2 * ramp_symbols) * d_samples_per_symbol - 1e-6);
}

void modulator::write(const uint8_t* dibits, size_t count, bool last)
{
    if (d_ended)
        throw std::logic_error("the last burst has not been read to its end");
    if (std::any_of(dibits, dibits + count, [](uint8_t dibit) { return dibit > 3; }))
        throw std::invalid_argument("a dibit must be from 0 to 3");
    if (d_idle) {
        d_levels.assign(1 + pulse_reach + ramp_symbols, 0);
        d_settled_turns = d_sample = d_written = 0;
        d_symbol = -1;
        d_idle = false;
    }
    for (size_t i = 0; i < count; i++)
        d_levels.push_back(dibit_levels[dibits[i]]);
    d_written += count;
    d_ended = last;
    if (last)
        d_levels.insert(d_levels.end(), pulse_reach + ramp_symbols, 0);
}

void modulator::load_symbol()
{
    d_settled_turns = std::remainder(d_settled_turns + d_levels.front() * d_unit_turns, 1);
    d_levels.pop_front();
    d_symbol++;
    d_turns.fill(d_settled_turns);
    for (int i = 0; i < span; i++)
        add_scaled(&d_pulse[i * (knots + 1)], d_levels[i], knots + 1, d_turns.data());
}

size_t modulator::read(cfloat* out, size_t count)
{
    const int64_t end = d_ended ? burst_samples(d_written) : -1;
    const double symbols = d_ended ? d_written + 2 * ramp_symbols : HUGE_VAL;
    size_t made = 0;
    while (made < count && !d_idle) {
        const double t = d_sample / d_samples_per_symbol;
        if (t >= d_symbol + 1) {
            if (d_levels.size() <= span)
                break;
            load_symbol();
        }
        const float position = (t - d_symbol) * knots;
        const int knot = position;
        const float turns = d_turns[knot] + (d_turns[knot + 1] - d_turns[knot]) * (position - knot);
        const float edge = std::min(t, symbols - t) / (ramp_symbols - 1);
        const float amplitude = edge < 1 ? 0.5f - 0.5f * cos_turns(edge / 2) : 1.f;
        out[made++] = amplitude * cfloat(cos_turns(turns), sin_turns(turns));
        if (++d_sample == end) {
            d_idle = true;
            d_ended = false;
        }
    }
    return made;
}

} // namespace gr::jpradio::fsk4
