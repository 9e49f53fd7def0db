// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/waveform.h"

#include "modem/relief/constellation.h"

namespace gr::jpradio::relief {

const bit_vector& noise_bits()
{
    constexpr size_t period = 32767;
    static const bit_vector sequence = [] {
        bit_vector bits = unpack_bits({ 0x9b, 0x5c });
        bits.resize(period);
        for (size_t i = 15; i < period; i++)
            bits[i] = bits[i - 15] ^ bits[i - 14];
        return bits;
    }();
    return sequence;
}

std::vector<cfloat> known_symbols(int count)
{
    std::vector<cfloat> symbols;
    for (int i = 0; i < count; i++) {
        const uint8_t bits[] = { noise_bit(20000 + 2 * i), noise_bit(20001 + 2 * i) };
        symbols.push_back(constellation(2).point(bits));
    }
    return symbols;
}

} // namespace gr::jpradio::relief
