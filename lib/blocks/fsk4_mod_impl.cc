// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4_modulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/jpradio/fsk4_mod.h>
#include <algorithm>

namespace gr::jpradio {
namespace {

class fsk4_mod_impl : public fsk4_mod
{
public:
    fsk4_mod_impl(double sample_rate, double deviation_hz, double symbol_rate)
        : sync_block("fsk4_mod",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_modulator(sample_rate, deviation_hz, symbol_rate)
    {
        message_port_register_in(pmt::mp("dibits"));
        set_msg_handler(pmt::mp("dibits"), [this](const pmt::pmt_t& pdu) { take(pdu); });
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        int made = 0;
        while (made < count) {
            const int read = d_modulator.read(out + made, count - made);
            made += read;
            if (read > 0 && d_modulator.idle())
                tag(made - 1, "tx_eob", pmt::PMT_T);
            if (made == count || d_waiting.empty())
                break;
            start_next(made);
        }
        return made == 0 && finished() && empty_handled_p() ? WORK_DONE : made;
    }

private:
    struct piece {
        fsk4::dibit_vector dibits;
        bool more;
        pmt::pmt_t meta;
    };

    void take(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)) ||
            !pmt::is_u8vector(pmt::cdr(pdu))) {
            d_logger->warn("dropped a message that is not a PDU of bytes");
            return;
        }
        piece next{ pmt::u8vector_elements(pmt::cdr(pdu)),
                    pmt::is_true(pmt::dict_ref(pmt::car(pdu), pmt::mp("more"), pmt::PMT_F)),
                    pmt::car(pdu) };
        if (std::any_of(next.dibits.begin(), next.dibits.end(), [](int d) { return d > 3; })) {
            d_logger->warn("dropped a PDU with a byte above 3: each must hold one dibit");
            return;
        }
        d_waiting.push_back(std::move(next));
    }

    void start_next(int position)
    {
        const piece next = std::move(d_waiting.front());
        d_waiting.pop_front();
        if (d_modulator.idle()) {
            if (next.dibits.empty())
                return;
            tag(position, "tx_sob", pmt::PMT_T);
            for (const char* key : { "id", "time_s", "frequency_hz" })
                if (pmt::dict_has_key(next.meta, pmt::mp(key)))
                    tag(position, key, pmt::dict_ref(next.meta, pmt::mp(key), pmt::PMT_NIL));
            if (!next.more)
                tag(position,
                    "packet_len",
                    pmt::from_long(d_modulator.burst_samples(next.dibits.size())));
        }
        d_modulator.write(next.dibits.data(), next.dibits.size(), !next.more);
    }

    void tag(int position, const char* key, const pmt::pmt_t& value)
    {
        add_item_tag(0, nitems_written(0) + position, pmt::mp(key), value);
    }

    fsk4::modulator d_modulator;
    std::deque<piece> d_waiting;
};

} // namespace

fsk4_mod::sptr fsk4_mod::make(double sample_rate, double deviation_hz, double symbol_rate)
{
    return gnuradio::make_block_sptr<fsk4_mod_impl>(sample_rate, deviation_hz, symbol_rate);
}

} // namespace gr::jpradio
