// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dqpsk.h"

//! DCR's real-zero single sideband (ARIB STD-T98 part 2): a carrier and the upper sideband.
namespace gr::jpradio::rzssb {

constexpr double audio_rate_hz = 8000;
constexpr double audio_low_hz = 300, audio_high_hz = 3400;
constexpr double carrier_offset_hz = -1700; //!< From the channel's centre

//! The sideband's peak, as a share of the carrier. The sources say only that it is below 1.
constexpr double depth = 0.9;

// The call sign's modem.
constexpr double subcarrier_hz = 1600;
constexpr double symbol_rate_hz = 1200;
constexpr double roll_off = 0.7;
constexpr int frame_symbols = 104;
constexpr uint32_t bit_sync_byte = 0xD2;
constexpr uint32_t frame_sync_word = 0xF94D06B;

inline const block_code code = dqpsk::make_code(48, 1);
inline const coded_part code_word{ code, 84 };

inline const dqpsk::known_word frame_sync{ 28, dqpsk::to_dibits(frame_sync_word, 14) };
inline const dqpsk::known_word both_syncs = [] {
    dqpsk::known_word word{ 0, dqpsk::to_dibits(bit_sync_byte, 28, 4) };
    word.dibits.insert(word.dibits.end(), frame_sync.dibits.begin(), frame_sync.dibits.end());
    return word;
}();

} // namespace gr::jpradio::rzssb
