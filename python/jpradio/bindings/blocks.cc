// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/jpradio/fsk4_demod.h>
#include <gnuradio/jpradio/fsk4_mod.h>

using namespace gr::jpradio;

void bind_blocks(py::module_& module)
{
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
