// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "dsp/integer_samples.h"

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

} // namespace

void bind_dsp(py::module_& module)
{
    bind_to_floats<uint8_t>(module);
    bind_to_floats<int8_t>(module);
    bind_to_floats<int16_t>(module);
}
