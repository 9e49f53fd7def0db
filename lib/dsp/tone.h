// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <cstdint>

namespace gr::jpradio {

//! A tone as the unwindowed FFTs of successive blocks show it.
struct tone {
    double bin;                     //!< Its frequency, from -size / 2 to size / 2
    int64_t first_block;            //!< It is known from this one on
    std::vector<cfloat> amplitudes; //!< At the first sample of each block

    cfloat amplitude(int64_t block) const
    {
        const size_t index = block - first_block;
        return index < amplitudes.size() ? amplitudes[index] : 0;
    }

    //! What a tone of amplitude 1 puts in `count` bins from `first` on, in an FFT of `size`.
    static std::vector<cfloat> leakage(double bin, int first, int count, int size)
    {
        // A geometric series: (1 - exp(j angle size)) / (1 - exp(j angle)).
        double away = std::remainder(bin - first, size);
        away += std::fabs(std::remainder(away, 1)) < 1e-7 ? 2e-7 : 0;
        const auto top = 1. - std::polar(1., 2 * pi * std::remainder(away, 1));
        std::vector<cfloat> bins(count);
        for (int i = 0; i < count; i++) {
            const double x = pi * (away - i) / size;
            const double cotangent = std::fabs(x) < 0.3 ? 1 / x - x / 3 : 1 / std::tan(x);
            bins[i] = top * std::complex(0.5, 0.5 * cotangent);
        }
        return bins;
    }
};

} // namespace gr::jpradio
