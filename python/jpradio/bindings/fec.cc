// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "fec/block_code.h"

using namespace gr::jpradio;

void bind_fec(py::module_& module)
{
    py::class_<block_code>(module, "BlockCode")
        .def_property_readonly("info_bits", &block_code::info_bits)
        .def_property_readonly("sent_bits", &block_code::sent_bits)
        .def("encode",
             [](const block_code& code, const input_array<uint8_t>& info) {
                 return to_array(code.encode({ info.data(), info.data() + info.size() }));
             })
        .def("decode", [](const block_code& code, const input_array<float>& soft) {
            if (soft.size() != code.sent_bits())
                throw py::value_error("wrong number of soft bits for this block");
            const auto word = code.decode(soft.data());
            return py::make_tuple(to_array(word.info), word.crc_ok, word.evidence_bits);
        });
}
