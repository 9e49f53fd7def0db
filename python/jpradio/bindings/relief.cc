// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "modem/relief/modulator.h"
#include "modem/relief/demodulator.h"

using namespace gr::jpradio;
using namespace gr::jpradio::relief;

namespace {

const waveform& waveform_of(const std::string& system)
{
    if (system != "disaster-ofdm" && system != "disaster-qam")
        throw py::value_error("the system must be disaster-ofdm or disaster-qam");
    return system == "disaster-ofdm" ? ofdm_waveform() : qam_waveform();
}

py::bytes to_bytes(const byte_vector& values)
{
    return { reinterpret_cast<const char*>(values.data()), values.size() };
}

} // namespace

void bind_relief(py::module_& module)
{
    module.def("relief_schemes", [](const std::string& system) {
        const waveform& form = waveform_of(system);
        py::list schemes;
        for (const mcs& each : form.schemes)
            schemes.append(
                py::make_tuple(each.name, each.bits, form.chips_a_hz * form.symbols_a_chip));
        return schemes;
    });
    module.def("relief_code", [](const std::string& system, int mcs, const std::string& data) {
        const auto& code = waveform_of(system).scheme_for(mcs, data.size()).code;
        return to_array(code->encode({ data.begin(), data.end() }));
    });

    py::class_<modulator>(module, "ReliefModulator")
        .def(py::init([](const std::string& system, double spacing_hz, double sample_rate) {
            return new modulator(waveform_of(system), spacing_hz, sample_rate);
        }))
        .def("duration_s", &modulator::duration_s)
        .def("samples", &modulator::samples)
        .def("burst",
             [](modulator& self, int network, int station, bool up, int mcs, const py::bytes& in) {
                 const std::string data = in;
                 return to_array(
                     self.burst({ network, station, up, mcs }, { data.begin(), data.end() }));
             });

    py::class_<burst>(module, "ReliefBurst")
        .def_readonly("network", &burst::network)
        .def_readonly("station", &burst::station)
        .def_readonly("uplink", &burst::uplink)
        .def_readonly("mcs", &burst::mcs)
        .def_property_readonly("payload", [](const burst& self) { return to_bytes(self.payload); })
        .def_readonly("symbols", &burst::symbols)
        .def_readonly("channel", &burst::channel)
        .def_readonly("time_s", &burst::time_s)
        .def_readonly("duration_s", &burst::duration_s)
        .def_readonly("offset_hz", &burst::offset_hz)
        .def_readonly("snr_db", &burst::snr_db)
        .def_readonly("power_db", &burst::power_db);

    py::class_<demodulator>(module, "ReliefDemodulator")
        .def(py::init([](const std::string& system, double spacing_hz, double rate, double at_hz) {
            return new demodulator(waveform_of(system), spacing_hz, rate, at_hz);
        }))
        .def_readwrite("station", &demodulator::station)
        .def("push",
             [](demodulator& self, const input_array<cfloat>& samples) {
                 return self.push(samples.data(), samples.size());
             })
        .def("skip", &demodulator::skip)
        .def("finish", &demodulator::finish)
        .def_property_readonly("settled_s", &demodulator::settled_s);
}
