// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/relief/waveform.h"

#include <array>

//! The layout that the OFDM transmitter and reader share.
namespace gr::jpradio::relief::ofdm {

constexpr int fft_size = 256, prefix = 32, symbol_chips = fft_size + prefix;
constexpr int carriers = 172, data_carriers = 164;

using symbol = std::array<cfloat, carriers>;

//! From -86 to 86, without 0.
constexpr int bin_of(int carrier) { return carrier - carriers / 2 + (carrier >= carriers / 2); }
constexpr int first_pilot = 9, pilot_step = 22;
constexpr bool is_pilot(int carrier) { return carrier % pilot_step == first_pilot; }

//! Its values are also the pilots'.
const symbol& preamble();
//! Where each bit of a symbol goes: its carrier times `bits`, plus its place on that carrier.
std::vector<int> interleaver(int bits);
//! From as many bits as `places` has.
symbol symbol_of(const uint8_t* coded, const std::vector<int>& places);

std::unique_ptr<burst_reader> make_reader();

} // namespace gr::jpradio::relief::ofdm
