// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_end.h"
#include "modem/rzssb/demodulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/jpradio/rzssb_demod.h>
#include <algorithm>
#include <utility>

namespace gr::jpradio {
namespace {

class rzssb_demod_impl : public rzssb_demod
{
public:
    rzssb_demod_impl(int antennas, bool squelch)
        : block("rzssb_demod",
                io_signature::make(
                    std::clamp(antennas, 1, 2), std::clamp(antennas, 1, 2), sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(float))),
          d_demodulator(antennas, squelch)
    {
        set_relative_rate(1, 2);
        set_tag_propagation_policy(TPP_DONT);
    }

    // Asking for input that has ended would end the block with audio still in it.
    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_audio.empty() && !has_ended());
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_audio.empty() && !has_ended()) {
            const int count = *std::min_element(available.begin(), available.end());
            std::vector<const cfloat*> antennas;
            for (const void* input : inputs)
                antennas.push_back(static_cast<const cfloat*>(input));
            d_demodulator.push(antennas, count, d_audio);
            consume_each(count);
        } else if (d_audio.empty()) {
            if (std::exchange(d_finished, true))
                return WORK_DONE;
            d_demodulator.finish(d_audio);
        }
        const int count = std::min<int>(room, d_audio.size());
        std::copy_n(d_audio.begin(), count, static_cast<float*>(outputs[0]));
        d_audio.erase(d_audio.begin(), d_audio.begin() + count);
        return count;
    }

private:
    bool has_ended() const
    {
        return unread_at_end(*this, 0) == 0 ||
               unread_at_end(*this, d_demodulator.antennas() - 1) == 0;
    }

    rzssb::demodulator d_demodulator;
    std::vector<float> d_audio;
    bool d_finished = false;
};

} // namespace

rzssb_demod::sptr rzssb_demod::make(int antennas, bool squelch)
{
    return gnuradio::make_block_sptr<rzssb_demod_impl>(antennas, squelch);
}

} // namespace gr::jpradio
