// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/integer_samples.h"

#include "dsp/vector_math.h"

namespace gr::jpradio {
namespace {

template <typename T>
JPRADIO_VECTORISED void
convert(const T* __restrict in, size_t count, float zero, float scale, float* __restrict out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (in[i] - zero) * scale;
}

} // namespace

void to_floats(const uint8_t* in, size_t count, float zero, float scale, float* out)
{
    convert(in, count, zero, scale, out);
}

void to_floats(const int8_t* in, size_t count, float zero, float scale, float* out)
{
    convert(in, count, zero, scale, out);
}

void to_floats(const int16_t* in, size_t count, float zero, float scale, float* out)
{
    convert(in, count, zero, scale, out);
}

} // namespace gr::jpradio
