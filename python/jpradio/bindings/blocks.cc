// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/stream_end.h"

#include <gnuradio/jpradio/carrier_sense.h>
#include <gnuradio/jpradio/fsk4_demod.h>
#include <gnuradio/jpradio/fsk4_mod.h>

using namespace gr::jpradio;

void bind_blocks(py::module_& module)
{
    // GNU Radio's own bindings do not let a Python block see that its input has ended.
    module.def("unread_at_end", &unread_at_end);

    py::class_<carrier_sense, gr::block, gr::basic_block, carrier_sense::sptr>(
        module, "carrier_sense", "Carrier sense: samples in; dBm for each channel, and busy, out.")
        .def(py::init(&carrier_sense::make),
             py::arg("sample_rate"),
             py::arg("offsets_hz"),
             py::arg("width_hz"),
             py::arg("level_dbm"),
             py::arg("full_scale_dbm"),
             py::arg("average_s") = 0.005);

    py::class_<fsk4_mod, gr::sync_block, gr::block, gr::basic_block, fsk4_mod::sptr>(
        module, "fsk4_mod", "4FSK modulator: PDUs of dibits in, ramped bursts out.")
        .def(py::init(&fsk4_mod::make),
             py::arg("sample_rate"),
             py::arg("deviation_hz") = 315.0,
             py::arg("symbol_rate") = 2400.0);

    py::class_<fsk4_demod, gr::block, gr::basic_block, fsk4_demod::sptr>(
        module, "fsk4_demod", "4FSK demodulator: samples in, a PDU of soft bits a frame out.")
        .def(py::init(&fsk4_demod::make), py::arg("sample_rate"), py::arg("audio") = false);
}
