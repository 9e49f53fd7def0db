// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <vector>

/*!
 * The 4FSK waveform of ARIB STD-T98 and STD-T99, and GFSK as its outer levels with another pulse.
 *
 * Receivers know this one symbol rate. A faster signal is the same one in a faster world: tell
 * the receiver that its samples are that much slower.
 */
namespace gr::jpradio::fsk4 {

constexpr double symbol_rate_hz = 2400;
constexpr double symbol_s = 1 / symbol_rate_hz;
constexpr double unit_deviation_hz = 315;
//! Phase that a symbol of level 1 adds, in turns.
constexpr double unit_turns = unit_deviation_hz / symbol_rate_hz;
constexpr std::array<int, 4> dibit_levels{ +1, +3, -1, -3 };

//! The pulse is cut off this many symbols to each side of its centre.
constexpr int pulse_reach = 10;

using dibit_vector = std::vector<uint8_t>;

//! Receivers sample twice a symbol, a quarter and three quarters of the way through it.
constexpr int samples_per_symbol = 2;
constexpr double sample_rate_hz = samples_per_symbol * symbol_rate_hz;
constexpr double first_sample_s = symbol_s / 4;

class pulse
{
public:
    //! In frequency, root raised cosine 0.2 times sinc(fT).
    static const pulse& root_cosine();
    //! In frequency, a symbol's rectangle through a Gaussian filter with a BT of 0.35.
    static const pulse& gaussian();

    //! Share of its phase that a symbol has added `t` symbols after its centre: 0 to 1.
    double phase(double t) const;

private:
    friend struct trajectory;
    static constexpr int sampled_reach = 4;
    using sampled = std::array<float, (2 * sampled_reach + 1) * samples_per_symbol>;

    explicit pulse(std::vector<double> table);

    std::vector<double> d_table;
    // What a symbol adds to the phase, beyond a plain step at its end, and to the frequency.
    sampled d_turns, d_turns_per_symbol;
};

//! The phase and frequency that `dibits` give at the receiver's sampling instants.
struct trajectory {
    trajectory(const pulse& shape, const dibit_vector& dibits);

    std::vector<float> turns;
    std::vector<float> turns_per_symbol;
};

} // namespace gr::jpradio::fsk4
