// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/layout.h"

namespace gr::jpradio::fsk4 {
namespace {

dibit_vector to_dibits(uint64_t word, int count)
{
    dibit_vector dibits;
    while (count--)
        dibits.push_back(word >> 2 * count & 3);
    return dibits;
}

} // namespace

const std::array<coded_part, 3>& coded_parts()
{
    static const conv_code code(5, 0b11001, 0b10111);
    static const block_code sacch(26, { 6, 0x27, 0x3F }, code, "111110", 5);
    static const block_code field(80, { 12, 0x80F, 0xFFF }, code, "1011", 9);
    static const std::array<coded_part, 3> parts{
        { { sacch, 36 }, { field, 96 }, { field, 240 } }
    };
    return parts;
}

const bit_vector& whitening()
{
    static const bit_vector mask = [] {
        bit_vector made(frame_bits);
        unsigned state = 0x0E4; // x^9 + x^4 + 1, read at its low end
        for (int symbol = sync_symbols; symbol < frame_symbols; symbol++) {
            made[2 * symbol] = state & 1;
            state = state >> 1 | ((state ^ state >> 4) & 1) << 8;
        }
        return made;
    }();
    return mask;
}

const dibit_vector& known_dibits(bool with_preamble)
{
    static const dibit_vector sync = to_dibits(sync_word, sync_symbols);
    static const dibit_vector both = to_dibits(
        uint64_t(preamble_word) << 2 * sync_symbols | sync_word, preamble_symbols + sync_symbols);
    return with_preamble ? both : sync;
}

} // namespace gr::jpradio::fsk4
