// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_end.h"
#include "modem/band_demodulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/jpradio/soft_demod.h>

namespace gr::jpradio {
namespace {

class soft_demod_impl : public soft_demod
{
public:
    soft_demod_impl(double sample_rate, const std::vector<std::string>& modulations, bool audio)
        : block("soft_demod",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(0, 0, 0)),
          d_demodulator(sample_rate, modulations, audio)
    {
        message_port_register_out(d_port);
    }

    // The scheduler tells the blocks downstream to finish before it calls stop(), too late
    // for the last frames. So one sample is left unread until the input ends, which
    // guarantees one more call of general_work() then.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = unread_at_end(*this, 0) < 0 ? 2 : 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool last = unread_at_end(*this, 0) == available[0];
        const int count = last ? available[0] : available[0] - 1;
        publish(d_demodulator.push(static_cast<const gr_complex*>(inputs[0]), count));
        if (last) {
            publish(d_demodulator.finish());
            publish_settled(HUGE_VAL);
        } else if (d_demodulator.settled_s() > d_settled_s + settled_every_s) {
            publish_settled(d_demodulator.settled_s());
        }
        consume_each(count);
        return 0;
    }

private:
    static constexpr double settled_every_s = 0.1;

    void publish(const std::vector<frame>& frames)
    {
        for (const frame& found : frames) {
            pmt::pmt_t meta = pmt::make_dict();
            const auto add = [&](const char* key, const pmt::pmt_t& value) {
                meta = pmt::dict_add(meta, pmt::mp(key), value);
            };
            add("time_s", pmt::from_double(found.at.time_s));
            add("offset_hz", pmt::from_double(found.offset_hz()));
            add("modulation", pmt::mp(found.modulation));
            add("is_audio", pmt::from_bool(found.is_audio));
            add("inverted", pmt::from_bool(found.at.inverted));
            add("snr_db", pmt::from_double(found.snr_db()));
            add("power_db", pmt::from_double(found.power_db()));
            message_port_pub(d_port,
                             pmt::cons(meta, pmt::init_f32vector(found.soft.size(), found.soft)));
        }
    }

    void publish_settled(double time_s)
    {
        d_settled_s = time_s;
        const pmt::pmt_t meta =
            pmt::dict_add(pmt::make_dict(), pmt::mp("settled_s"), pmt::from_double(time_s));
        message_port_pub(d_port, pmt::cons(meta, pmt::make_f32vector(0, 0)));
    }

    const pmt::pmt_t d_port = pmt::mp("soft");
    band_demodulator d_demodulator;
    double d_settled_s = 0;
};

} // namespace

soft_demod::sptr
soft_demod::make(double sample_rate, const std::vector<std::string>& modulations, bool audio)
{
    return gnuradio::make_block_sptr<soft_demod_impl>(sample_rate, modulations, audio);
}

} // namespace gr::jpradio
