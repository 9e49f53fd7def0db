// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "modem/fsk4/layout.h"
#include "modem/fsk4/modulator.h"
#include "modem/pi4qpsk/modulator.h"
#include "modem/band_demodulator.h"
#include "modem/rzssb/demodulator.h"
#include "modem/rzssb/modulator.h"

using namespace gr::jpradio;

namespace {

template <typename Modulator>
py::class_<Modulator> bind_modulator(py::module_& module, const char* name)
{
    return py::class_<Modulator>(module, name)
        .def("burst_samples",
             [](const Modulator& self, int64_t items) {
                 if (items < 0 || items > int64_t(1) << 39)
                     throw py::value_error("a burst cannot have that length");
                 return self.burst_samples(items);
             })
        .def(
            "write",
            [](Modulator& self, const input_array<typename Modulator::item>& items, bool last) {
                self.write(items.data(), items.size(), last);
            },
            py::arg("items"),
            py::arg("last"))
        .def("read", [](Modulator& self, size_t count) {
            count = std::min(count, self.most_samples());
            py::array_t<cfloat> samples(count);
            samples.resize({ self.read(samples.mutable_data(), count) }, false);
            return samples;
        });
}

void bind_layouts(py::module_& module)
{
    py::class_<fsk4::layout>(module, "FskLayout")
        .def_readonly("preamble_word", &fsk4::layout::preamble_word)
        .def_readonly("sync_word", &fsk4::layout::sync_word)
        .def_readonly("symbols", &fsk4::layout::symbols)
        .def_property_readonly("whitening",
                               [](const fsk4::layout& form) { return to_array(form.whitening); });
    const fsk4::layout& dcr = fsk4::dcr_layout();
    module.attr("FSK4_LAYOUT") = dcr;
    module.attr("FSK4_SACCH_CODE") = dcr.parts[0].code;
    module.attr("FSK4_FIELD_CODE") = dcr.parts[1].code;
    module.attr("PACKET_GFSK_LAYOUT") = fsk4::packet_layout(true);
    module.attr("PACKET_4FSK_LAYOUT") = fsk4::packet_layout(false);
    module.attr("PACKET_CODE") = fsk4::packet_layout(true).parts[0].code;
    module.attr("DQPSK_MIN_MARGIN") = dqpsk::min_margin;
    module.attr("PI4QPSK_BURST_SYNC") = pi4qpsk::burst_sync_word;
    module.attr("PI4QPSK_TRAFFIC_SYNC") = pi4qpsk::traffic_sync_word;
    module.attr("PI4QPSK_RICH_CODE") = pi4qpsk::rich_code;
    module.attr("PI4QPSK_PICH_CODE") = pi4qpsk::pich_code;
    module.attr("RZSSB_SYNC_DIBITS") = to_array(rzssb::both_syncs.dibits);
    module.attr("RZSSB_CODE") = rzssb::code;
}

// Every frame of a busy band comes through here, where NumPy's calls would cost the most.
py::tuple read_fsk4_header(const input_array<float>& on_air)
{
    const fsk4::layout& form = fsk4::dcr_layout();
    if (on_air.size() != form.bits())
        throw py::value_error("a frame has 384 soft bits");
    soft_vector plain = finite_soft_bits(on_air);
    std::string hard(plain.size() / 8, 0);
    for (size_t i = 0; i < plain.size(); i++) {
        plain[i] *= 1 - 2 * form.whitening[i];
        hard[i / 8] |= (plain[i] > 0) << (7 - i % 8);
    }
    int rich = 0, sacch = 0;
    for (int k = 0; k < fsk4::rich_symbols - 1; k++)
        rich = rich << 1 | (plain[fsk4::rich_start + 2 * k] > 0);
    const coded_part& part = form.parts[0];
    const auto word = part.code.decode(&plain[part.start]);
    for (uint8_t bit : word.info)
        sacch = sacch << 1 | bit;
    return py::make_tuple(
        to_array(plain), py::bytes(hard), rich, word.is_meant() ? py::cast(sacch) : py::none());
}

py::array_t<float> demodulate_rzssb(const std::vector<input_array<cfloat>>& antennas)
{
    rzssb::demodulator demodulator(antennas.size(), false);
    std::vector<const cfloat*> samples;
    for (const auto& antenna : antennas)
        samples.push_back(antenna.data());
    std::vector<float> audio;
    demodulator.push(samples, std::min(antennas.front().size(), antennas.back().size()), audio);
    demodulator.finish(audio);
    return to_array(audio);
}

} // namespace

void bind_modems(py::module_& module)
{
    bind_layouts(module);
    module.def("read_fsk4_header", &read_fsk4_header);
    module.def("demodulate_rzssb", &demodulate_rzssb);
    module.def("root_raised_cosine", py::vectorize(root_raised_cosine));

    bind_modulator<fsk4::modulator>(module, "Fsk4Modulator")
        .def(py::init<double, double, double, bool>(),
             py::arg("sample_rate"),
             py::arg("deviation_hz") = fsk4::unit_deviation_hz,
             py::arg("symbol_rate") = fsk4::symbol_rate_hz,
             py::arg("gaussian") = false)
        .def_readonly_static("RAMP_SYMBOLS", &fsk4::modulator::ramp_symbols);
    bind_modulator<pi4qpsk::modulator>(module, "Pi4qpskModulator")
        .def(py::init<double>())
        .def_readonly_static("RAMP_SYMBOLS", &pi4qpsk::modulator::ramp_symbols);
    bind_modulator<rzssb::modulator>(module, "RzssbModulator").def(py::init<double>());

    py::class_<frame>(module, "DemodulatedFrame")
        .def_readonly("modulation", &frame::modulation)
        .def_readonly("is_audio", &frame::is_audio)
        .def_property_readonly("soft", [](const frame& f) { return to_array(f.soft); })
        .def_property_readonly("undone",
                               [](const frame& f) {
                                   constexpr double hz = fsk4::symbol_rate_hz / (2 * pi);
                                   const audio_path& path = f.at.audio;
                                   return py::make_tuple(path.de_emphasis_s,
                                                         path.corners[0] * hz,
                                                         path.corners[1] * hz * hz);
                               })
        .def_property_readonly("reception", [](const frame& f) {
            return py::make_tuple(
                f.at.time_s, f.offset_hz(), f.at.inverted, f.snr_db(), f.power_db());
        });

    py::class_<band_demodulator>(module, "BandDemodulator")
        .def(py::init<double, const std::vector<std::string>&, bool, bool>(),
             py::arg("sample_rate"),
             py::arg("modulations") = std::vector<std::string>(),
             py::arg("audio") = false,
             py::arg("voice") = true)
        .def("push",
             [](band_demodulator& self, const input_array<cfloat>& samples) {
                 const cfloat* data = samples.data();
                 const size_t count = samples.size();
                 // Getting the lock back costs more than a few samples do.
                 std::optional<py::gil_scoped_release> unlocked;
                 if (count > 2048)
                     unlocked.emplace();
                 return self.push(data, count);
             })
        .def("skip", &band_demodulator::skip)
        .def("finish", &band_demodulator::finish, py::arg("wholly") = true)
        .def_static("without_modulations", &band_demodulator::without_modulations)
        .def_property_readonly("missing", &band_demodulator::missing)
        .def_property_readonly("settled_s", &band_demodulator::settled_s)
        .def_property_readonly("busy_s", &band_demodulator::busy_s);
}
