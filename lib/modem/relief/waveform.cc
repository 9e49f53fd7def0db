// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/waveform.h"

#include "modem/relief/constellation.h"
#include "modem/relief/header.h"

#include <stdexcept>

namespace gr::jpradio::relief {

double waveform::chip_rate(double spacing_hz, double sample_rate) const
{
    if (!(spacing_hz >= 1e3 && spacing_hz <= 1e7))
        throw std::invalid_argument("the channel's spacing must be from 1 kHz to 10 MHz");
    if (!(sample_rate >= spacing_hz && sample_rate <= 500 * spacing_hz))
        throw std::invalid_argument(
            "the sample rate must be at least the channel's spacing, and at most 500 times it");
    return chips_a_hz * spacing_hz;
}

const mcs& waveform::scheme_for(int index, size_t bytes) const
{
    if (index < 0 || size_t(index) >= schemes.size() || bytes > header::most_bytes)
        throw std::invalid_argument("a burst cannot have that MCS or length");
    return schemes[index];
}

size_t waveform::chips_of(int index, size_t bytes) const
{
    const mcs& chosen = scheme_for(index, bytes);
    return chips_for(chosen.code->coded_bits(bytes), chosen.bits);
}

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
