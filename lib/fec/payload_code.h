// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/conv_code.h"

#include <memory>
#include <string>

namespace gr::jpradio {

using byte_vector = std::vector<uint8_t>;

//! The first bit is the highest of the first value.
bit_vector unpack_bits(const byte_vector& values, int width = 8);
//! A last value that is short is filled up with zeros.
byte_vector pack_bits(const bit_vector& bits, int width = 8);

//! A code for any number of bytes. It cuts them into blocks, of which the last may be short.
class payload_code
{
public:
    virtual ~payload_code() = default;

    virtual size_t coded_bits(size_t bytes) const = 0;
    virtual bit_vector encode(const byte_vector& bytes) const = 0;
    //! Its best guess, right or not. `soft` holds at least coded_bits(bytes).
    virtual byte_vector decode(const soft_vector& soft, size_t bytes) const = 0;
};

//! The code of constraint length 7, with generators 133 and 171 in octal.
const conv_code& long_conv_code();

//! That code, in blocks of 256 bytes. Of its bits, those under a '1' of `pattern` are sent.
std::shared_ptr<const payload_code> punctured_code(const std::string& pattern);

//! With `length` of 63 or 255 symbols, of which `data` carry the bytes.
std::shared_ptr<const payload_code> reed_solomon_code(int length, int data);

} // namespace gr::jpradio
