// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/conv_code.h"

#include <optional>

namespace gr::jpradio::relief {

//! What every burst says of itself, in its most robust code.
struct header {
    static constexpr int most_bytes = (1 << 14) - 1;

    int network = 0; //!< 0 to 255
    int station = 0; //!< A child's number from 1 to 15, or 0 for all
    bool uplink = false;
    int mcs = 0;
    int bytes = 0;

    //! The code word, repeated to fill `count` bits.
    bit_vector encode(int count) const;
    //! Nothing for a bad CRC or another version.
    static std::optional<header> decode(const soft_vector& soft);
};

} // namespace gr::jpradio::relief
