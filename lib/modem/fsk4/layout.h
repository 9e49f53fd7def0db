// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/iteration.h"
#include "modem/fsk4/pulse.h"

//! The 80 ms frame that DCR, community radio and NXDN48 share (ARIB STD-T98 part 3).
namespace gr::jpradio::fsk4 {

constexpr uint32_t preamble_word = 0x5775FD;
constexpr int preamble_symbols = 12;
constexpr uint32_t sync_word = 0xCDF59;
constexpr int sync_symbols = 10;
constexpr int frame_symbols = 192;
constexpr int frame_bits = 2 * frame_symbols;
constexpr double frame_s = frame_symbols * symbol_s;

constexpr int rich_start = 20; //!< In bits
constexpr int rich_symbols = 8;

//! The SACCH, then the two fields.
const std::array<coded_part, 3>& coded_parts();

//! For each bit of a frame, whether whitening inverts it.
const bit_vector& whitening();

//! The sync word, after the preamble if asked for.
const dibit_vector& known_dibits(bool with_preamble);

} // namespace gr::jpradio::fsk4
