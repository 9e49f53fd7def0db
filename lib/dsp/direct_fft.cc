// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/direct_fft.h"

#include <gnuradio/fft/fft.h>
#include <fftw3.h>

namespace gr::jpradio {
namespace {

fftwf_complex* as_fftw(const cfloat* samples)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<cfloat*>(samples));
}

} // namespace

direct_fft::direct_fft(int size)
{
    // gr::fft must set FFTW up before any call of ours, or its stored wisdom is refused.
    [[maybe_unused]] static const int set_up = fft::fft_complex_fwd(2).inbuf_length();
    {
        // Without a limit, measuring takes many seconds at the largest sizes.
        std::scoped_lock lock(fft::planner::mutex());
        fftwf_set_timelimit(size > 32768 ? 0.5 : FFTW_NO_TIMELIMIT);
    }
    // This one measures and keeps the wisdom file, so that our own plan is then immediate.
    fft::fft_complex_fwd measured(size);
    std::scoped_lock lock(fft::planner::mutex());
    d_plan = fftwf_plan_dft_1d(size,
                               as_fftw(measured.get_inbuf()),
                               as_fftw(measured.get_outbuf()),
                               FFTW_FORWARD,
                               FFTW_MEASURE);
    fftwf_set_timelimit(FFTW_NO_TIMELIMIT);
}

direct_fft::~direct_fft()
{
    std::scoped_lock lock(fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void direct_fft::execute(const cfloat* in, cfloat* out) const
{
    fftwf_execute_dft(d_plan, as_fftw(in), as_fftw(out));
}

} // namespace gr::jpradio
