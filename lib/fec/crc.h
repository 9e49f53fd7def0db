// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::jpradio {

//! A CRC of 1 to 32 bits in direct form: no reflection and no final inversion.
//! It works on single bits, where gr::digital::crc takes whole bytes only.
struct crc {
    int width;
    uint32_t polynomial; //!< Without its top term
    uint32_t start;

    crc from_zero() const { return { width, polynomial, 0 }; }

    uint32_t of(const uint8_t* bits, size_t count) const
    {
        uint32_t state = start;
        for (size_t i = 0; i < count; i++) {
            const bool feedback = ((state >> (width - 1)) ^ bits[i]) & 1;
            state = (state << 1) ^ (feedback ? polynomial : 0);
        }
        return state & (~uint32_t(0) >> (32 - width));
    }
};

} // namespace gr::jpradio
