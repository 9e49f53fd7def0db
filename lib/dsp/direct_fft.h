// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <volk/volk_alloc.hh>

namespace gr::jpradio {

/*!
 * An FFT between arrays of the caller's, with no scaling.
 *
 * gr::fft would need a copy of each result, and milliseconds of file access for each new object.
 */
class direct_fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    explicit direct_fft(int size, direction way = forward);

    //! The arrays are distinct, and aligned as volk::vector aligns them.
    void execute(const cfloat* in, cfloat* out);

private:
    struct plan;
    static const plan& plan_for(int size, direction way);

    const plan& d_plan;
    volk::vector<cfloat> d_rows;
};

} // namespace gr::jpradio
