// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::jpradio {

//! out = (in - zero) * scale, in one pass where NumPy needs three.
void to_floats(const uint8_t* in, size_t count, float zero, float scale, float* out);
void to_floats(const int8_t* in, size_t count, float zero, float scale, float* out);
void to_floats(const int16_t* in, size_t count, float zero, float scale, float* out);

} // namespace gr::jpradio
