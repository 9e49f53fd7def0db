// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/pulse.h"

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

constexpr double roll_off = 0.2;
constexpr int steps_per_symbol = 128;
constexpr int table_reach = pulse_reach * steps_per_symbol;

double response(double f)
{
    const double edge = std::max(0.0, f - (1 - roll_off) / 2);
    return std::cos(pi / 2 * edge / roll_off) * std::sin(pi * f) / (pi * f);
}

// The phase pulse from its centre on: the inverse transform of response(f) / (j 2 pi f).
std::vector<double> root_cosine_table()
{
    constexpr int slices = 120;
    constexpr double slice = (1 + roll_off) / 2 / slices;
    std::vector<double> table(table_reach + 2, 0.5);
    for (int k = 0; k < slices; k++) {
        const double f = (k + 0.5) * slice;
        const auto step = std::polar(1.0, 2 * pi * f / steps_per_symbol);
        std::complex<double> term = response(f) * slice / (pi * f);
        for (double& value : table) {
            value += term.imag();
            term *= step;
        }
    }
    // The last of the ripple is faded out, so that cutting it off leaves no step.
    for (size_t i = 0; i < table.size(); i++) {
        const double left = std::clamp((table_reach - double(i)) / (3 * steps_per_symbol), 0., 1.);
        table[i] = 1 + (table[i] - 1) * (0.5 - 0.5 * std::cos(pi * left));
    }
    return table;
}

// The integral of two error functions, one for each edge of the rectangle.
std::vector<double> gaussian_table()
{
    const double k = pi * 0.35 * std::sqrt(2 / std::log(2.));
    const auto ramp = [=](double t) {
        return t * std::erf(k * t) + std::exp(-k * k * t * t) / (k * std::sqrt(pi));
    };
    std::vector<double> table;
    for (int i = 0; i < table_reach + 2; i++) {
        const double t = double(i) / steps_per_symbol;
        table.push_back(0.5 + 0.5 * (ramp(t + 0.5) - ramp(t - 0.5)));
    }
    return table;
}

} // namespace

const pulse& pulse::root_cosine()
{
    static const pulse made(root_cosine_table());
    return made;
}

const pulse& pulse::gaussian()
{
    static const pulse made(gaussian_table());
    return made;
}

pulse::pulse(std::vector<double> table) : d_table(std::move(table))
{
    constexpr double step = 1.0 / steps_per_symbol;
    for (size_t i = 0; i < d_turns.size(); i++) {
        const double t = (i + 0.5) / samples_per_symbol - sampled_reach - 0.5;
        d_turns[i] = unit_turns * (phase(t) - (t > 0.5));
        d_turns_per_symbol[i] = unit_turns * (phase(t + step) - phase(t - step)) / (2 * step);
    }
}

double pulse::phase(double t) const
{
    const double position = std::min<double>(std::fabs(t) * steps_per_symbol, table_reach);
    const int i = position;
    const double value = d_table[i] + (d_table[i + 1] - d_table[i]) * (position - i);
    return t < 0 ? 1 - value : value;
}

trajectory::trajectory(const pulse& shape, const dibit_vector& dibits)
    : turns(samples_per_symbol * dibits.size()), turns_per_symbol(turns.size())
{
    constexpr int reach = pulse::sampled_reach;
    const int count = dibits.size();
    std::vector<float> levels(count + 2 * reach), sums(count);
    for (int k = 0, sum = 0; k < count; k++) {
        sums[k] = sum * unit_turns;
        levels[k + reach] = dibit_levels[dibits[k]];
        sum += dibit_levels[dibits[k]];
    }
    for (int k = 0; k < count; k++)
        for (int part = 0; part < samples_per_symbol; part++) {
            float phase = sums[k], frequency = 0;
            for (int age = 0; age <= 2 * reach; age++) {
                const float level = levels[k + 2 * reach - age];
                phase += level * shape.d_turns[age * samples_per_symbol + part];
                frequency += level * shape.d_turns_per_symbol[age * samples_per_symbol + part];
            }
            turns[k * samples_per_symbol + part] = phase;
            turns_per_symbol[k * samples_per_symbol + part] = frequency;
        }
}

} // namespace gr::jpradio::fsk4
