// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

struct fftwf_plan_s;

namespace gr::jpradio {

//! A forward FFT between arrays of the caller's. gr::fft would need a copy of each result.
class direct_fft
{
public:
    explicit direct_fft(int size);
    direct_fft(const direct_fft&) = delete;
    direct_fft& operator=(const direct_fft&) = delete;
    ~direct_fft();

    //! The arrays are distinct, and aligned as volk::vector aligns them.
    void execute(const cfloat* in, cfloat* out) const;

private:
    fftwf_plan_s* d_plan;
};

} // namespace gr::jpradio
