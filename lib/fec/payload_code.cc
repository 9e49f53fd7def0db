// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/payload_code.h"

#include <algorithm>

extern "C" {
#include <gnuradio/fec/rs.h>
}

namespace gr::jpradio {
namespace {

class punctured : public payload_code
{
public:
    explicit punctured(const std::string& pattern)
    {
        for (size_t i = 0; i < 2 * (8 * block + tail); i++)
            if (pattern[i % pattern.size()] == '1')
                d_sent.push_back(i);
    }

    size_t coded_bits(size_t bytes) const override
    {
        return bytes / block * d_sent.size() + (bytes % block ? sent_of(bytes % block) : 0);
    }

    bit_vector encode(const byte_vector& bytes) const override
    {
        bit_vector out;
        for (size_t first = 0; first < bytes.size(); first += block) {
            const size_t size = std::min(block, bytes.size() - first);
            const auto coded =
                long_conv_code().encode(unpack_bits({ &bytes[first], &bytes[first] + size }));
            for (size_t i = 0, sent = sent_of(size); i < sent; i++)
                out.push_back(coded[d_sent[i]]);
        }
        return out;
    }

    byte_vector decode(const soft_vector& soft, size_t bytes) const override
    {
        byte_vector out;
        for (const float* next = soft.data(); out.size() < bytes;) {
            const size_t size = std::min(block, bytes - out.size());
            soft_vector coded(2 * (8 * size + tail));
            for (size_t i = 0, sent = sent_of(size); i < sent; i++)
                coded[d_sent[i]] = *next++;
            const auto part = pack_bits(long_conv_code().decode(coded));
            out.insert(out.end(), part.begin(), part.end());
        }
        return out;
    }

private:
    static constexpr size_t block = 256, tail = 6;

    size_t sent_of(size_t bytes) const
    {
        return std::lower_bound(d_sent.begin(), d_sent.end(), 2 * (8 * bytes + tail)) -
               d_sent.begin();
    }

    std::vector<size_t> d_sent; // Places in a whole block
};

//! gr-fec's. A short block is coded as if zeros came before it.
class reed_solomon : public payload_code
{
public:
    reed_solomon(int length, int data)
        : d_width(length == 63 ? 6 : 8),
          d_data(data),
          d_checks(length - data),
          d_codec(init_rs_char(d_width, d_width == 6 ? 0x43 : 0x11d, 0, 1, d_checks), free_rs_char)
    {
    }

    size_t coded_bits(size_t bytes) const override
    {
        const size_t symbols = symbols_of(bytes);
        return d_width * (symbols + (symbols + d_data - 1) / d_data * d_checks);
    }

    bit_vector encode(const byte_vector& bytes) const override
    {
        const auto symbols = pack_bits(unpack_bits(bytes), d_width);
        byte_vector out;
        for (size_t first = 0; first < symbols.size(); first += d_data) {
            const size_t size = std::min(d_data, symbols.size() - first);
            byte_vector word(d_data + d_checks);
            std::copy_n(&symbols[first], size, &word[d_data - size]);
            encode_rs_char(d_codec.get(), word.data(), &word[d_data]);
            out.insert(out.end(), word.begin() + d_data - size, word.end());
        }
        return unpack_bits(out, d_width);
    }

    byte_vector decode(const soft_vector& soft, size_t bytes) const override
    {
        bit_vector bits(coded_bits(bytes));
        for (size_t i = 0; i < bits.size(); i++)
            bits[i] = soft[i] > 0;
        const auto heard = pack_bits(bits, d_width);
        byte_vector symbols;
        for (size_t first = 0; first < heard.size(); first += d_data + d_checks) {
            const size_t size = std::min(d_data, heard.size() - first - d_checks);
            byte_vector word(d_data + d_checks);
            std::copy_n(&heard[first], size + d_checks, &word[d_data - size]);
            decode_rs_char(d_codec.get(), word.data(), nullptr, 0);
            symbols.insert(symbols.end(), &word[d_data - size], &word[d_data]);
        }
        auto out = pack_bits(unpack_bits(symbols, d_width));
        out.resize(bytes);
        return out;
    }

private:
    size_t symbols_of(size_t bytes) const { return (8 * bytes + d_width - 1) / d_width; }

    size_t d_width, d_data, d_checks;
    std::unique_ptr<void, void (*)(void*)> d_codec;
};

} // namespace

bit_vector unpack_bits(const byte_vector& values, int width)
{
    bit_vector bits(values.size() * width);
    uint8_t* next = bits.data();
    for (const uint8_t value : values)
        for (int shift = width - 1; shift >= 0; shift--)
            *next++ = value >> shift & 1;
    return bits;
}

byte_vector pack_bits(const bit_vector& bits, int width)
{
    byte_vector values((bits.size() + width - 1) / width);
    size_t next = 0;
    for (uint8_t& value : values) {
        unsigned sum = 0;
        for (int i = 0; i < width; i++, next++)
            sum = sum << 1 | (next < bits.size() ? bits[next] : 0);
        value = sum;
    }
    return values;
}

const conv_code& long_conv_code()
{
    // The octal names are written with the newest bit highest, so here they are reversed.
    static const conv_code code(7, 0155, 0117);
    return code;
}

std::shared_ptr<const payload_code> punctured_code(const std::string& pattern)
{
    return std::make_shared<punctured>(pattern);
}

std::shared_ptr<const payload_code> reed_solomon_code(int length, int data)
{
    return std::make_shared<reed_solomon>(length, data);
}

} // namespace gr::jpradio
