// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/stream_end.h"

#include <gnuradio/block_registry.h>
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

namespace {

// The scheduler's threads handle messages, and they are the first thing that stop() ends.
struct dispatcher : gr::basic_block {
    static void deliver_from(const gr::basic_block_sptr& sender, int depth = 0)
    {
        const auto ports = sender->message_ports_out();
        for (size_t index = 0; index < pmt::length(ports) && depth < 8; index++) {
            auto readers = sender->message_subscribers(pmt::vector_ref(ports, index));
            for (; pmt::is_pair(readers); readers = pmt::cdr(readers)) {
                const auto reader = global_block_registry.block_lookup(pmt::caar(readers));
                const auto port = pmt::cdar(readers);
                bool had_any = false;
                while (const auto message = reader->delete_head_nowait(port)) {
                    (reader.get()->*&dispatcher::dispatch_msg)(port, message);
                    had_any = true;
                }
                if (had_any)
                    deliver_from(reader, depth + 1);
            }
        }
    }
};

} // namespace

void bind_blocks(py::module_& module)
{
    // GNU Radio's own bindings do not let a Python block see that its input has ended.
    module.def("unread_at_end", &unread_at_end);

    // By more than its Python object.
    module.def("is_held",
               [](gr::block& block) { return block.shared_from_this().use_count() > 2; });
    module.def(
        "deliver_messages",
        [](gr::block& block) { dispatcher::deliver_from(block.to_basic_block()); },
        py::call_guard<py::gil_scoped_release>());

    block_class<carrier_sense>(module,
                               "carrier_sense",
                               "Samples in; dBm for each channel, and busy, out.",
                               py::dynamic_attr())
        .def("set_offsets_hz", &carrier_sense::set_offsets_hz, py::arg("offsets_hz"))
        .def("set_level_dbm", &carrier_sense::set_level_dbm, py::arg("level_dbm"))
        .def("set_full_scale_dbm", &carrier_sense::set_full_scale_dbm, py::arg("full_scale_dbm"))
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
             py::arg("gaussian") = false,
             py::arg("continuous") = false);

    sync_block_class<pi4qpsk_mod>(module, "pi4qpsk_mod", "PDUs of dibits in; bursts of QPSK out.")
        .def(py::init(&pi4qpsk_mod::make), py::arg("sample_rate"), py::arg("continuous") = false);

    sync_block_class<rzssb_mod>(module, "rzssb_mod", "PDUs of audio in; bursts of RZ SSB out.")
        .def(py::init(&rzssb_mod::make), py::arg("sample_rate"), py::arg("continuous") = false);

    block_class<soft_demod>(module, "soft_demod", "Samples in; a PDU of soft bits a frame out.")
        .def(py::init(&soft_demod::make),
             py::arg("sample_rate"),
             py::arg("modulations") = std::vector<std::string>(),
             py::arg("audio") = false);

    block_class<rzssb_demod>(module, "rzssb_demod", "A channel at 16 kS/s in; audio at 8 kS/s out.")
        .def(py::init(&rzssb_demod::make), py::arg("antennas") = 1, py::arg("squelch") = true);
}
