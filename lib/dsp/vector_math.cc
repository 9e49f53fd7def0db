// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vector_math.h"

namespace gr::jpradio {

JPRADIO_VECTORISED void add_scaled(const float* in, float scale, int count, float* __restrict sums)
{
    for (int i = 0; i < count; i++)
        sums[i] += scale * in[i];
}

} // namespace gr::jpradio
