// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/header.h"

#include "fec/crc.h"
#include "fec/payload_code.h"

#include <stdexcept>

namespace gr::jpradio::relief {
namespace {

constexpr int version = 1;
constexpr int field_bits = 32, word_bits = 2 * (field_bits + 16 + 6);
constexpr crc check{ 16, 0x1021, 0xffff };

} // namespace

bit_vector header::encode(int count) const
{
    bit_vector bits;
    const auto put = [&](int value, int width) {
        if (value >> width)
            throw std::invalid_argument("a field of the burst's header is out of range");
        while (width--)
            bits.push_back(value >> width & 1);
    };
    put(version, 2);
    put(network, 8);
    put(station, 4);
    put(uplink, 1);
    put(mcs, 3);
    put(bytes, 14);
    put(check.of(bits.data(), field_bits), 16);
    bits = long_conv_code().encode(bits);
    bits.resize(count);
    for (int i = word_bits; i < count; i++)
        bits[i] = bits[i - word_bits];
    return bits;
}

std::optional<header> header::decode(const soft_vector& soft)
{
    soft_vector word(word_bits);
    for (size_t i = 0; i < soft.size(); i++)
        word[i % word_bits] += soft[i];
    const bit_vector bits = long_conv_code().decode(word);
    const uint8_t* next = bits.data();
    const auto get = [&](int width) {
        int value = 0;
        while (width--)
            value = value << 1 | *next++;
        return value;
    };
    if (check.of(bits.data(), bits.size()) || get(2) != version)
        return std::nullopt;
    return header{ get(8), get(4), bool(get(1)), get(3), get(14) };
}

} // namespace gr::jpradio::relief
