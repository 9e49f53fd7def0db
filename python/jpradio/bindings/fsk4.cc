// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "modem/fsk4_modulator.h"
#include "modem/fsk4_receiver.h"

using namespace gr::jpradio;
using namespace gr::jpradio::fsk4;

void bind_fsk4(py::module_& module)
{
    module.attr("FSK4_PREAMBLE") = preamble_word;
    module.attr("FSK4_SYNC") = sync_word;
    module.attr("FSK4_WHITENING") = to_array(whitening());
    module.attr("FSK4_SACCH_CODE") = coded_parts()[0].code;
    module.attr("FSK4_FIELD_CODE") = coded_parts()[1].code;

    py::class_<modulator>(module, "Fsk4Modulator")
        .def(py::init<double, double, double>(),
             py::arg("sample_rate"),
             py::arg("deviation_hz") = unit_deviation_hz,
             py::arg("symbol_rate") = symbol_rate_hz)
        .def_readonly_static("RAMP_SYMBOLS", &modulator::ramp_symbols)
        .def("burst_samples", &modulator::burst_samples)
        .def(
            "write",
            [](modulator& self, const input_array<uint8_t>& dibits, bool last) {
                self.write(dibits.data(), dibits.size(), last);
            },
            py::arg("dibits"),
            py::arg("last"))
        .def("read", [](modulator& self, size_t count) {
            py::array_t<cfloat> samples(count);
            samples.resize({ self.read(samples.mutable_data(), count) }, false);
            return samples;
        });

    py::class_<frame>(module, "Fsk4Frame")
        .def_property_readonly("soft", [](const frame& f) { return to_array(f.soft); })
        .def_property_readonly("time_s", [](const frame& f) { return f.at.time_s; })
        .def_property_readonly("inverted", [](const frame& f) { return f.at.inverted; })
        .def_property_readonly("offset_hz", &frame::offset_hz)
        .def_property_readonly("deviation_hz", &frame::deviation_hz)
        .def_property_readonly("snr_db", &frame::snr_db)
        .def_property_readonly("power_db", &frame::power_db);

    py::class_<receiver>(module, "Fsk4Receiver")
        .def(py::init<double, bool>(), py::arg("sample_rate"), py::arg("audio") = false)
        .def("push",
             [](receiver& self, const input_array<cfloat>& samples) {
                 const cfloat* data = samples.data();
                 const size_t count = samples.size();
                 py::gil_scoped_release unlocked;
                 return self.push(data, count);
             })
        .def("finish", &receiver::finish)
        .def_property_readonly("settled_s", &receiver::settled_s)
        .def_property_readonly("busy_s", &receiver::busy_s);
}
