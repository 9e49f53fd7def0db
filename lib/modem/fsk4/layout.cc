// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/layout.h"

namespace gr::jpradio::fsk4 {
namespace {

const conv_code& code()
{
    static const conv_code made(5, 0b11001, 0b10111);
    return made;
}

constexpr crc crc12{ 12, 0x80F, 0xFFF };

//! PN9 on the first bit of each symbol after the sync word, or on every bit.
bit_vector whitening(int symbols, int step)
{
    bit_vector made(2 * symbols);
    unsigned state = 0x0E4; // x^9 + x^4 + 1, read at its low end
    for (int bit = 2 * sync_symbols; bit < 2 * symbols; bit += step) {
        made[bit] = state & 1;
        state = state >> 1 | ((state ^ state >> 4) & 1) << 8;
    }
    return made;
}

layout make_packet(const char* name, uint32_t preamble, uint32_t sync, bool is_binary)
{
    static const block_code word(227, crc12, code(), "1011", 14);
    const int step = is_binary ? 2 : 1;
    const int symbols = sync_symbols + word.sent_bits() * step / 2;
    return { name,
             is_binary ? pulse::gaussian() : pulse::root_cosine(),
             preamble,
             sync,
             symbols,
             is_binary,
             false,
             { { word, 2 * sync_symbols, 0, 0, step } },
             whitening(symbols, step) };
}

} // namespace

dibit_vector layout::known_dibits(bool with_preamble) const
{
    const uint64_t word = uint64_t(preamble_word) << 2 * sync_symbols | sync_word;
    dibit_vector dibits;
    for (int count = sync_symbols + with_preamble * preamble_symbols; count--;)
        dibits.push_back(word >> 2 * count & 3);
    return dibits;
}

const layout& dcr_layout()
{
    static const block_code sacch(26, { 6, 0x27, 0x3F }, code(), "111110", 5);
    static const block_code field(80, crc12, code(), "1011", 9);
    static const layout made{ "4fsk",
                              pulse::root_cosine(),
                              0x5775FD,
                              0xCDF59,
                              192,
                              false,
                              true,
                              { { sacch, 36 }, { field, 96 }, { field, 240 } },
                              whitening(192, 2) };
    return made;
}

const layout& packet_layout(bool is_binary)
{
    static const layout gfsk = make_packet("link-gfsk", 0x577D7F, 0xF7D57, true);
    static const layout fsk4 = make_packet("link-4fsk", 0x93DB99, 0xB905F, false);
    return is_binary ? gfsk : fsk4;
}

const layout& rc_layout()
{
    static const layout made = [] {
        layout form = packet_layout(true);
        form.name = "rc-gfsk";
        form.is_alone = true;
        return form;
    }();
    return made;
}

} // namespace gr::jpradio::fsk4
