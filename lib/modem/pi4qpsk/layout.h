// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dqpsk.h"

//! The 40 ms frames of DCR's pi/4-shift QPSK (ARIB STD-T98 part 1).
namespace gr::jpradio::pi4qpsk {

constexpr double symbol_rate_hz = 4800;
constexpr double roll_off = 0.2;
constexpr int frame_symbols = 192;

constexpr uint32_t burst_sync_word = 0x2F94D06B;
constexpr uint32_t traffic_sync_word = 0x1E56F;
constexpr int sync_start = 92; //!< In dibits, in both kinds of frame

struct layout {
    //! The sync word first. The preamble after a burst's RICH is assumed, so it is not here.
    std::vector<dqpsk::known_word> words;
    coded_part rich;
};

inline const block_code rich_code = dqpsk::make_code(24, 10);
inline const block_code pich_code = dqpsk::make_code(49, 15);

inline const layout burst{ { { sync_start, dqpsk::to_dibits(burst_sync_word, 16) },
                             { 20, dqpsk::to_dibits(0b1001, 44, 2) } },
                           { rich_code, 128, 56, 216 } };
inline const layout traffic{ { { sync_start, dqpsk::to_dibits(traffic_sync_word, 10) } },
                             { rich_code, 128, 56, 204 } };
inline const coded_part pich{ pich_code, 256 };

} // namespace gr::jpradio::pi4qpsk
