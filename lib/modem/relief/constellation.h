// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include "fec/conv_code.h"

#include <algorithm>

namespace gr::jpradio::relief {

//! BPSK or square QAM of mean power 1, in Gray code. The first half of the bits is the real axis.
class constellation
{
public:
    explicit constellation(int bits)
        : d_axis_bits((bits + 1) / 2),
          d_is_real(bits == 1),
          d_top((1 << d_axis_bits) - 1),
          d_unit(d_is_real ? 1 : std::sqrt(1.5f / ((1 << bits) - 1))),
          d_per_unit(1 / d_unit)
    {
    }

    cfloat point(const uint8_t* bits) const
    {
        return { level(bits), d_is_real ? 0 : level(bits + d_axis_bits) };
    }

    cfloat nearest(cfloat heard) const
    {
        return { nearest(heard.real()), nearest(heard.imag()) * !d_is_real };
    }

    //! Log-likelihood ratios, by the distance to each bit's nearest boundary.
    //! For each of `count` values, bit i of its axes goes to soft[2 i count] and the next.
    void soften(const cfloat* heard, const float* snr, int count, float* __restrict soft) const
    {
        for (int k = 0; k < count; k++) {
            soft[2 * k] = heard[k].real();
            soft[2 * k + 1] = heard[k].imag();
        }
        for (int i = 1; i < d_axis_bits; i++)
            for (int k = 2 * i * count; k < 2 * (i + 1) * count; k++)
                soft[k] = std::fabs(soft[k - 2 * count]) - (1 << (d_axis_bits - i)) * d_unit;
        // Without a limit, a click would outvote the rest of its block.
        const auto limited = [](float it) { return std::max(-known_bit, std::min(known_bit, it)); };
        for (int i = 0; i < d_axis_bits; i++, soft += 2 * count)
            for (int k = 0; k < count; k++) {
                soft[2 * k] = limited(4 * d_unit * snr[k] * soft[2 * k]);
                soft[2 * k + 1] = limited(4 * d_unit * snr[k] * soft[2 * k + 1]);
            }
    }

    //! Where soften() puts a bit of a value.
    int place(int value, int bit, int count) const
    {
        return 2 * (bit % d_axis_bits * count + value) + bit / d_axis_bits;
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
        const float size = std::fabs(heard) * d_per_unit;
        return std::copysign((static_cast<int>(size < d_top ? size : d_top) | 1) * d_unit, heard);
    }

    int d_axis_bits;
    bool d_is_real;
    float d_top, d_unit, d_per_unit;
};

} // namespace gr::jpradio::relief
