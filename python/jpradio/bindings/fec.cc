// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "fec/block_code.h"

#include <algorithm>
#include <cmath>

using namespace gr::jpradio;

soft_vector finite_soft_bits(const input_array<float>& soft)
{
    constexpr float most = 1e4f;
    soft_vector values(soft.data(), soft.data() + soft.size());
    for (float& value : values)
        value = std::isnan(value) ? 0 : std::clamp(value, -most, most);
    return values;
}

void bind_fec(py::module_& module)
{
    py::class_<block_code::decoded>(module, "Decoded")
        .def_property_readonly("info",
                               [](const block_code::decoded& w) { return to_array(w.info); })
        .def_readonly("crc_ok", &block_code::decoded::crc_ok)
        .def_property_readonly("is_meant", &block_code::decoded::is_meant)
        .def_readonly("zero_start", &block_code::decoded::zero_start)
        .def_readonly("evidence_bits", &block_code::decoded::evidence_bits)
        .def_readonly("margin", &block_code::decoded::margin);

    py::class_<block_code>(module, "BlockCode")
        .def_property_readonly("info_bits", &block_code::info_bits)
        .def_property_readonly("sent_bits", &block_code::sent_bits)
        .def(
            "encode",
            [](const block_code& code, const input_array<uint8_t>& info, bool zero_start) {
                return to_array(
                    code.encode({ info.data(), info.data() + info.size() }, zero_start));
            },
            py::arg("info"),
            py::arg("zero_start") = false)
        .def(
            "decode",
            [](const block_code& code, const input_array<float>& soft, bool margin) {
                if (soft.size() != code.sent_bits())
                    throw py::value_error("wrong number of soft bits for this block");
                soft_vector extrinsic(margin ? soft.size() : 0);
                return code.decode(finite_soft_bits(soft).data(),
                                   margin ? extrinsic.data() : nullptr);
            },
            py::arg("soft"),
            py::arg("margin") = false);
}
