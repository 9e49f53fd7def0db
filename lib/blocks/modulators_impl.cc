// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/modulator.h"
#include "modem/pi4qpsk/modulator.h"
#include "modem/rzssb/modulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/jpradio/modulators.h>
#include <algorithm>

namespace gr::jpradio {
namespace {

// Half an hour of audio. A piece takes many times its own size while it is being sent.
constexpr size_t most_items = 1 << 24;
constexpr int most_zeros = 4096;

//! As Python reads it, where PMT takes nil and 0 for true.
bool is_set(const pmt::pmt_t& flag)
{
    return pmt::is_integer(flag) ? pmt::to_long(flag) : pmt::is_true(flag) && !pmt::is_null(flag);
}

//! pmt::is_pdu() looks no further than the metadata's first link.
bool has_sound_metadata(const pmt::pmt_t& pdu)
{
    pmt::pmt_t rest = pmt::car(pdu);
    while (pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)))
        rest = pmt::cdr(rest);
    return pmt::is_null(rest);
}

template <typename Block, typename Modulator>
class modulator_impl : public Block
{
public:
    modulator_impl(const char* name, Modulator modulator, bool continuous)
        : sync_block(
              name, io_signature::make(0, 0, 0), io_signature::make(1, 1, sizeof(gr_complex))),
          d_modulator(std::move(modulator)),
          d_continuous(continuous)
    {
        this->message_port_register_in(pmt::mp("in"));
        this->set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& pdu) { take(pdu); });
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
        if (made == 0 && this->finished() && this->empty_handled_p())
            return Block::WORK_DONE;
        if (made == 0 && d_continuous && d_modulator.idle())
            std::fill_n(out, made = std::min(count, most_zeros), 0);
        return made;
    }

private:
    using item = typename Modulator::item;

    struct piece {
        std::vector<item> items;
        pmt::pmt_t meta;
    };

    void take(const pmt::pmt_t& pdu)
    {
        constexpr bool takes_audio = std::is_same_v<item, float>;
        if (pmt::is_pdu(pdu) && has_sound_metadata(pdu) &&
            pmt::length(pmt::cdr(pdu)) <= most_items &&
            (takes_audio ? pmt::is_f32vector : pmt::is_u8vector)(pmt::cdr(pdu))) {
            size_t bytes = 0;
            auto* items =
                static_cast<const item*>(pmt::uniform_vector_elements(pmt::cdr(pdu), bytes));
            piece next{ { items, items + bytes / sizeof(item) }, pmt::car(pdu) };
            if (std::all_of(next.items.begin(), next.items.end(), Modulator::is_valid))
                return d_waiting.push_back(std::move(next));
        }
        this->d_logger->warn("dropped a message that is not a PDU of at most {} {}",
                             most_items,
                             takes_audio ? "finite floats" : "bytes from 0 to 3");
    }

    void start_next(int position)
    {
        const piece next = std::move(d_waiting.front());
        d_waiting.pop_front();
        const bool more = is_set(pmt::dict_ref(next.meta, pmt::mp("more"), pmt::PMT_F));
        if (d_modulator.idle()) {
            if (next.items.empty())
                return;
            tag(position, "tx_sob", pmt::PMT_T);
            for (const char* key : { "id", "time_s", "frequency_hz" })
                if (pmt::dict_has_key(next.meta, pmt::mp(key)))
                    tag(position, key, pmt::dict_ref(next.meta, pmt::mp(key), pmt::PMT_NIL));
            if (!more)
                tag(position,
                    "packet_len",
                    pmt::from_long(d_modulator.burst_samples(next.items.size())));
        }
        d_modulator.write(next.items.data(), next.items.size(), !more);
    }

    void tag(int position, const char* key, const pmt::pmt_t& value)
    {
        this->add_item_tag(0, this->nitems_written(0) + position, pmt::mp(key), value);
    }

    Modulator d_modulator;
    const bool d_continuous;
    std::deque<piece> d_waiting;
};

template <typename Block, typename Modulator>
typename Block::sptr make_block(const char* name, Modulator modulator, bool continuous)
{
    return gnuradio::make_block_sptr<modulator_impl<Block, Modulator>>(
        name, std::move(modulator), continuous);
}

} // namespace

fsk4_mod::sptr fsk4_mod::make(
    double sample_rate, double deviation_hz, double symbol_rate, bool gaussian, bool continuous)
{
    return make_block<fsk4_mod>(
        "fsk4_mod", fsk4::modulator(sample_rate, deviation_hz, symbol_rate, gaussian), continuous);
}

pi4qpsk_mod::sptr pi4qpsk_mod::make(double sample_rate, bool continuous)
{
    return make_block<pi4qpsk_mod>("pi4qpsk_mod", pi4qpsk::modulator(sample_rate), continuous);
}

rzssb_mod::sptr rzssb_mod::make(double sample_rate, bool continuous)
{
    return make_block<rzssb_mod>("rzssb_mod", rzssb::modulator(sample_rate), continuous);
}

} // namespace gr::jpradio
