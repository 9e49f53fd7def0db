// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "dsp/channel_meter.h"
#include "dsp/direct_fft.h"
#include "dsp/integer_samples.h"
#include "dsp/upconverter.h"

using namespace gr::jpradio;

namespace {

template <typename T>
void bind_to_floats(py::module_& module)
{
    module.def(
        "to_floats",
        [](const py::array_t<T, py::array::c_style>& in, float zero, float scale) {
            py::array_t<float> out(in.size());
            to_floats(in.data(), in.size(), zero, scale, out.mutable_data());
            return out;
        },
        py::arg("values").noconvert(),
        py::arg("zero"),
        py::arg("scale"));
}

//! The readings that these samples complete, one after another.
py::array_t<float> read_meter(channel_meter& meter, const input_array<cfloat>& samples)
{
    std::vector<float> readings, powers(meter.channels());
    for (size_t done = 0; done < size_t(samples.size());) {
        const size_t count = std::min(meter.samples_due(), samples.size() - done);
        if (meter.push(samples.data() + done, count, powers.data()))
            readings.insert(readings.end(), powers.begin(), powers.end());
        done += count;
    }
    return to_array(readings);
}

py::array_t<cfloat> upconvert(upconverter& converter, const input_array<cfloat>& samples)
{
    auto out = std::make_unique<std::vector<cfloat>>();
    {
        py::gil_scoped_release others_run;
        converter.push(samples.data(), samples.size(), *out);
    }
    const auto* made = out.get();
    const py::capsule owner(out.release(),
                            [](void* held) { delete static_cast<std::vector<cfloat>*>(held); });
    return py::array_t<cfloat>(made->size(), made->data(), owner);
}

//! Second-order sections, as rows of scipy.signal's with a0 = 1. `state` has two values for each.
py::array_t<double> filter_sections(const input_array<double>& sections,
                                    const input_array<double>& samples,
                                    py::array_t<double, py::array::c_style>& state)
{
    const py::ssize_t count = sections.size() / 6;
    if (state.size() != 2 * count)
        throw py::value_error("the state must have two values for each section");
    py::array_t<double> out(samples.size());
    const double *in = samples.data(), *taps = sections.data();
    double *held = state.mutable_data(), *made = out.mutable_data();
    for (py::ssize_t i = 0, size = samples.size(); i < size; i++) {
        double x = in[i];
        for (py::ssize_t k = 0; k < count; k++) {
            const double* row = taps + 6 * k;
            const double y = row[0] * x + held[2 * k];
            held[2 * k] = row[1] * x - row[4] * y + held[2 * k + 1];
            held[2 * k + 1] = row[2] * x - row[5] * y;
            x = y;
        }
        made[i] = x;
    }
    return out;
}

//! Along the last axis, with no scaling.
py::array_t<cfloat> fft_rows(const input_array<cfloat>& rows, bool inverse)
{
    const py::ssize_t size = rows.ndim() ? rows.shape(rows.ndim() - 1) : 0;
    if (size < 1 || size > 1 << 24)
        throw py::value_error("an FFT has from 1 to 2^24 samples");
    py::array_t<cfloat> made(std::vector(rows.shape(), rows.shape() + rows.ndim()));
    const cfloat *from = rows.data(), *const end = from + rows.size();
    cfloat* to = made.mutable_data();
    {
        py::gil_scoped_release others_run;
        direct_fft fft(size, inverse ? direct_fft::inverse : direct_fft::forward);
        volk::vector<cfloat> in(size), out(size);
        for (; from < end; from += size, to += size) {
            std::copy_n(from, size, in.data());
            fft.execute(in.data(), out.data());
            std::copy_n(out.data(), size, to);
        }
    }
    return made;
}

} // namespace

void bind_dsp(py::module_& module)
{
    py::class_<channel_meter>(module, "ChannelMeter")
        .def(py::init<double, const std::vector<double>&, double, double>())
        .def("push", &read_meter)
        .def("forget", &channel_meter::forget);
    py::class_<upconverter>(module, "Upconverter")
        .def(py::init<double, double, double, float>())
        .def("push", &upconvert);
    module.def("filter_sections",
               &filter_sections,
               py::arg("sections"),
               py::arg("samples"),
               py::arg("state").noconvert());
    module.def("fft_rows", &fft_rows, py::arg("rows"), py::arg("inverse") = false);
    bind_to_floats<uint8_t>(module);
    bind_to_floats<int8_t>(module);
    bind_to_floats<int16_t>(module);
}
