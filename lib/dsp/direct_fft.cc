// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/direct_fft.h"

#include <gnuradio/fft/fft.h>
#include <fftw3.h>
#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>

namespace gr::jpradio {
namespace {

// A large FFT is one step of decimation in time over rows that fit the cache. At 2^18 that takes
// less than half the time of the plan that FFTW finds within a second.
constexpr int least_split_size = 1 << 15, least_row_size = 1 << 12, most_rows = 64;
// Rows that lie a power of two apart would all compete for the same lines of the cache.
constexpr int row_padding = 40;

fftwf_complex* as_fftw(const cfloat* samples)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<cfloat*>(samples));
}

//! gr::fft measures and keeps the wisdom file, so that our own plan is then immediate.
template <typename Measured>
fftwf_plan measured_plan(int size, int sign)
{
    Measured measured(size);
    std::scoped_lock lock(fft::planner::mutex());
    return fftwf_plan_dft_1d(
        size, as_fftw(measured.get_inbuf()), as_fftw(measured.get_outbuf()), sign, FFTW_MEASURE);
}

bool is_power_of_two(int size) { return !(size & (size - 1)); }

//! Measuring a plan for each size that a sample rate leads to would take longer than it saves.
fftwf_plan estimated_plan(int size, int sign)
{
    // GNU Radio must be the one to set FFTW up. Otherwise FFTW gets other solvers, and then
    // refuses and overwrites the wisdom file that all GNU Radio programs share.
    static std::once_flag is_set_up;
    std::call_once(is_set_up, [] { fft::fft_complex_fwd(2); });
    volk::vector<cfloat> in(size), out(size);
    std::scoped_lock lock(fft::planner::mutex());
    return fftwf_plan_dft_1d(size, as_fftw(in.data()), as_fftw(out.data()), sign, FFTW_ESTIMATE);
}

JPRADIO_VECTORISED void
deinterleave(const cfloat* __restrict in, int rows, int size, int stride, cfloat* __restrict out)
{
    constexpr int line = 8;
    for (int first = 0; first < size; first += line)
        for (int row = 0; row < rows; row++)
            for (int i = first; i < first + line; i++)
                std::memcpy(&out[row * stride + i], &in[i * rows + row], sizeof(cfloat));
}

JPRADIO_VECTORISED void
multiply(const cfloat* __restrict a, const cfloat* __restrict b, int count, cfloat* __restrict out)
{
    for (int i = 0; i < count; i++)
        out[i] = a[i] * b[i];
}

} // namespace

struct direct_fft::plan {
    int rows, row_size, stride;
    fftwf_plan along, across = nullptr;
    std::vector<cfloat> twiddles;

    plan(int size, direction way)
        : rows(size < least_split_size || !is_power_of_two(size)
                   ? 1
                   : std::min(size / least_row_size, most_rows)),
          row_size(size / rows),
          stride(row_size + row_padding),
          along(!is_power_of_two(size) ? estimated_plan(size, way)
                : way == forward       ? measured_plan<fft::fft_complex_fwd>(row_size, way)
                                       : measured_plan<fft::fft_complex_rev>(row_size, way))
    {
        if (rows == 1)
            return;
        for (int row = 0; row < rows; row++) {
            const std::complex<double> step = std::polar(1.0, way * 2 * pi * row / size);
            std::complex<double> turn = 1;
            for (int i = 0; i < row_size; i++, turn *= step)
                twiddles.emplace_back(turn);
        }
        volk::vector<cfloat> in(rows * stride), out(size);
        const fftwf_iodim column{ rows, stride, row_size }, columns{ row_size, 1, 1 };
        std::scoped_lock lock(fft::planner::mutex());
        across = fftwf_plan_guru_dft(
            1, &column, 1, &columns, as_fftw(in.data()), as_fftw(out.data()), way, FFTW_ESTIMATE);
    }
};

const direct_fft::plan& direct_fft::plan_for(int size, direction way)
{
    // Never destroyed: a flowgraph's thread may still be using one as the program ends.
    static auto& plans = *new std::map<int, plan>;
    static std::mutex mutex;
    std::scoped_lock lock(mutex);
    return plans.try_emplace(size * way, size, way).first->second;
}

direct_fft::direct_fft(int size, direction way)
    : d_plan(plan_for(size, way)), d_rows(d_plan.rows > 1 ? (d_plan.rows + 1) * d_plan.stride : 0)
{
}

void direct_fft::execute(const cfloat* in, cfloat* out)
{
    const plan& it = d_plan;
    if (it.rows == 1)
        return fftwf_execute_dft(it.along, as_fftw(in), as_fftw(out));
    deinterleave(in, it.rows, it.row_size, it.stride, d_rows.data());
    cfloat* const spare = &d_rows[it.rows * it.stride];
    for (int i = 0; i < it.rows; i++) {
        cfloat* const row = &d_rows[i * it.stride];
        fftwf_execute_dft(it.along, as_fftw(row), as_fftw(spare));
        multiply(spare, &it.twiddles[i * it.row_size], it.row_size, row);
    }
    fftwf_execute_dft(it.across, as_fftw(d_rows.data()), as_fftw(out));
}

} // namespace gr::jpradio
