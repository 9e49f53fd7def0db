// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::jpradio {

inline double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

//! The pulse of unit energy, `t` symbols from its centre.
inline double root_raised_cosine(double t, double roll_off)
{
    // A sum of sincs, which has no points that need a limit taken.
    const double shifted = roll_off * t;
    return (1 - roll_off) * sinc((1 - roll_off) * t) +
           roll_off * (std::cos(pi * (t + 0.25)) * sinc(shifted + 0.25) +
                       std::cos(pi * (t - 0.25)) * sinc(shifted - 0.25));
}

//! 1 up to `flat`, then a raised cosine that reaches 0 at `end`.
inline double taper(double distance, double flat, double end)
{
    return 0.5 +
           0.5 * std::cos(pi * std::clamp((std::fabs(distance) - flat) / (end - flat), 0., 1.));
}

} // namespace gr::jpradio
