// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "dsp/energy_detector.h"
#include "dsp/sub_band.h"
#include "modem/band_demodulator.h"

using namespace gr::jpradio;

namespace {

//! What the receivers of a band share.
struct band_analysis {
    explicit band_analysis(band_demodulator& source) : spectrogram(source.history()) {}

    coarse_spectrogram spectrogram;
    std::shared_ptr<occupancy> read = std::make_shared<occupancy>();
};

} // namespace

void bind_band_analysis(py::module_& module)
{
    py::class_<band_analysis>(module, "BandAnalysis")
        .def(py::init<band_demodulator&>(), py::keep_alive<1, 2>())
        .def_readonly_static("DEPTH_S", &spectrum_history::depth_s)
        .def_property_readonly(
            "end_s", [](const band_analysis& self) { return self.spectrogram.history.end_s(); })
        .def("occupy",
             [](band_analysis& self,
                int reader,
                double hz,
                double width_hz,
                double from_s,
                double until_s) {
                 self.read->add({ reader, hz, width_hz, from_s, until_s });
             })
        .def("forget", [](band_analysis& self, double before_s) { self.read->forget(before_s); })
        .def("assign",
             [](const band_analysis& self,
                band_demodulator& demodulator,
                int reader,
                double low_hz,
                double high_hz,
                double center_hz,
                double speed) {
                 demodulator.assign({ self.read, reader, low_hz, high_hz, center_hz, speed });
             });

    py::class_<energy_detector>(module, "EnergyDetector")
        .def(py::init([](band_analysis& band,
                         double width_hz,
                         double duration_s,
                         double reach_hz,
                         bool hears_tones,
                         double threshold) {
                 return energy_detector(
                     band.spectrogram, width_hz, duration_s, reach_hz, hears_tones, threshold);
             }),
             py::keep_alive<1, 2>())
        .def("unread", [](energy_detector& self, double until_s, const band_analysis& band) {
            return self.unread(until_s, *band.read);
        });

    py::class_<sub_band>(module, "SubBand")
        .def(py::init([](const band_analysis& band, double center_hz, double least_rate_hz) {
                 return sub_band(band.spectrogram.history, center_hz, least_rate_hz);
             }),
             py::keep_alive<1, 2>())
        .def_readonly_static("FLAT_SHARE", &sub_band::flat_share)
        .def_property_readonly("center_hz", &sub_band::center_hz)
        .def_property_readonly("rate", &sub_band::rate_hz)
        .def_property_readonly("position", &sub_band::position)
        .def("read", [](sub_band& self) {
            py::array_t<cfloat> samples(self.available());
            self.read(samples.mutable_data());
            return samples;
        });
}
