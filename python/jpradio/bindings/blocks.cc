// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/stream_end.h"

#include <gnuradio/jpradio/carrier_sense.h>
#include <gnuradio/jpradio/modulators.h>
#include <gnuradio/jpradio/rzssb_demod.h>
#include <gnuradio/jpradio/soft_demod.h>

using namespace gr::jpradio;

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, typename Block::sptr>;

template <typename Block>
using sync_block_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, typename Block::sptr>;

void bind_blocks(py::module_& module)
{
    // GNU Radio's own bindings do not let a Python block see that its input has ended.
    module.def("unread_at_end", &unread_at_end);

    block_class<carrier_sense>(
        module, "carrier_sense", "Samples in; dBm for each channel, and busy, out.")
        .def(py::init(&carrier_sense::make),
             py::arg("sample_rate"),
             py::arg("offsets_hz"),
             py::arg("width_hz"),
             py::arg("level_dbm"),
             py::arg("full_scale_dbm"),
             py::arg("average_s") = 0.005);

    sync_block_class<fsk4_mod>(module, "fsk4_mod", "PDUs of dibits in; bursts of 4FSK out.")
        .def(py::init(&fsk4_mod::make),
             py::arg("sample_rate"),
             py::arg("deviation_hz") = 315.0,
             py::arg("symbol_rate") = 2400.0,
             py::arg("gaussian") = false);

    sync_block_class<pi4qpsk_mod>(module, "pi4qpsk_mod", "PDUs of dibits in; bursts of QPSK out.")
        .def(py::init(&pi4qpsk_mod::make), py::arg("sample_rate"));

    sync_block_class<rzssb_mod>(module, "rzssb_mod", "PDUs of audio in; bursts of RZ SSB out.")
        .def(py::init(&rzssb_mod::make), py::arg("sample_rate"));

    block_class<soft_demod>(module, "soft_demod", "Samples in; a PDU of soft bits a frame out.")
        .def(py::init(&soft_demod::make),
             py::arg("sample_rate"),
             py::arg("modulations") = std::vector<std::string>(),
             py::arg("audio") = false);

    block_class<rzssb_demod>(module, "rzssb_demod", "A channel at 16 kS/s in; audio at 8 kS/s out.")
        .def(py::init(&rzssb_demod::make), py::arg("antennas") = 1, py::arg("squelch") = true);
}
