// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/iteration.h"
#include "modem/fsk4/pulse.h"

namespace gr::jpradio::fsk4 {

constexpr int preamble_symbols = 12;
constexpr int sync_symbols = 10;

//! A kind of frame: a sync word, then whitened code words. Its bits are counted two a symbol.
struct layout {
    const char* name;
    const pulse& shape;
    uint32_t preamble_word, sync_word;
    int symbols;
    //! Only the outer levels are sent, so the second bit of every symbol is a one.
    bool is_binary;
    //! It opens with a RICH and a SACCH, and its other words may be voice in place of code.
    bool has_header;
    std::vector<coded_part> parts;
    //! For each bit, whether whitening inverts it.
    bit_vector whitening;
    //! Each is a burst by itself, so none follows another or lacks the preamble.
    bool is_alone = false;

    int bits() const { return 2 * symbols; }
    double duration_s() const { return symbols * symbol_s; }
    //! The sync word, after the preamble if asked for.
    dibit_vector known_dibits(bool with_preamble) const;
};

constexpr int rich_start = 20; //!< In bits
constexpr int rich_symbols = 8;

//! The 80 ms frame that DCR, community radio and NXDN48 share (ARIB STD-T98 part 3).
//! Its parts are the SACCH and two fields.
const layout& dcr_layout();

//! The frame of our packet link (docs/formats/packet-link.md), which is one code word.
const layout& packet_layout(bool is_binary);

//! The burst of our radio control (docs/systems/rc.md): one GFSK frame of the packet link.
const layout& rc_layout();

} // namespace gr::jpradio::fsk4
