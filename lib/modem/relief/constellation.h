// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <cstdint>

namespace gr::jpradio::relief {

//! BPSK or square QAM of mean power 1, in Gray code. The first half of the bits is the real axis.
class constellation
{
public:
    explicit constellation(int bits)
        : d_axis_bits((bits + 1) / 2),
          d_is_real(bits == 1),
          d_top((1 << d_axis_bits) - 1),
          d_unit(d_is_real ? 1 : std::sqrt(1.5f / ((1 << bits) - 1)))
    {
    }

    cfloat point(const uint8_t* bits) const
    {
        return { level(bits), d_is_real ? 0 : level(bits + d_axis_bits) };
    }

    cfloat nearest(cfloat heard) const
    {
        return { nearest(heard.real()), d_is_real ? 0 : nearest(heard.imag()) };
    }

    //! Log-likelihood ratios, by the distance to each bit's nearest boundary.
    void soften(cfloat heard, float snr, float* soft) const
    {
        soften(heard.real(), snr, soft);
        if (!d_is_real)
            soften(heard.imag(), snr, soft + d_axis_bits);
    }

private:
    // The first bit is the sign, and each further one chooses the outer half.
    float level(const uint8_t* bits) const
    {
        int value = 0;
        for (int i = d_axis_bits - 1, size = 1; i >= 0; i--, size *= 2)
            value = (2 * bits[i] - 1) * (size + value);
        return value * d_unit;
    }

    float nearest(float heard) const
    {
        const float size = std::fabs(heard) / d_unit;
        return std::copysign((static_cast<int>(size < d_top ? size : d_top) | 1) * d_unit, heard);
    }

    void soften(float heard, float snr, float* soft) const
    {
        for (int i = 0; i < d_axis_bits; i++) {
            soft[i] = 4 * d_unit * snr * heard;
            heard = std::fabs(heard) - (1 << (d_axis_bits - 1 - i)) * d_unit;
        }
    }

    int d_axis_bits;
    bool d_is_real;
    float d_top, d_unit;
};

} // namespace gr::jpradio::relief
