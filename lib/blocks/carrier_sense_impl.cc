// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel_meter.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/jpradio/carrier_sense.h>
#include <algorithm>
#include <mutex>

namespace gr::jpradio {
namespace {

class carrier_sense_impl : public carrier_sense
{
public:
    carrier_sense_impl(channel_meter meter, double rate_hz, double width_hz, double average_s)
        : block("carrier_sense",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::makev(1, 2, { int(meter.channels() * sizeof(float)), 1 })),
          d_meter(std::move(meter)),
          d_rate_hz(rate_hz),
          d_width_hz(width_hz),
          d_average_s(average_s)
    {
        set_relative_rate(channel_meter::readings_a_second / rate_hz);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_offsets_hz(const std::vector<double>& offsets_hz) override
    {
        channel_meter meter(d_rate_hz, offsets_hz, d_width_hz, d_average_s);
        std::scoped_lock lock(d_mutex);
        if (meter.channels() != d_meter.channels())
            throw std::invalid_argument("the number of channels cannot change");
        d_meter = std::move(meter);
    }

    void set_level_dbm(double level_dbm) override
    {
        if (std::isnan(level_dbm))
            throw std::invalid_argument("the level must be a number of dBm");
        std::scoped_lock lock(d_mutex);
        d_level_dbm = level_dbm;
    }

    void set_full_scale_dbm(std::optional<double> dbm) override
    {
        std::scoped_lock lock(d_mutex);
        d_full_scale_dbm = dbm && std::isfinite(*dbm) ? *dbm : NAN;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        std::scoped_lock lock(d_mutex);
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        const size_t channels = d_meter.channels();
        int read = 0, made = 0;
        while (read < available[0] && made < room) {
            const int count = std::min<size_t>(d_meter.samples_due(), available[0] - read);
            float* levels = static_cast<float*>(outputs[0]) + made * channels;
            const bool broken = has_break(read, read + count);
            const bool ready = d_meter.push(in + read, count, levels);
            read += count;
            if (broken)
                d_meter.forget();
            if (!ready)
                continue;
            for (size_t i = 0; i < channels; i++)
                levels[i] = broken ? NAN : 10 * std::log10(levels[i]) + d_full_scale_dbm;
            if (outputs.size() > 1)
                static_cast<uint8_t*>(outputs[1])[made] = !std::all_of(
                    levels, levels + channels, [this](float dbm) { return dbm < d_level_dbm; });
            made++;
        }
        consume_each(read);
        return made;
    }

private:
    bool has_break(int from, int to)
    {
        get_tags_in_window(d_tags, 0, from, to);
        return std::any_of(d_tags.begin(), d_tags.end(), [](const tag_t& tag) {
            return pmt::eq(tag.key, pmt::mp("rx_rate")) || pmt::eq(tag.key, pmt::mp("rx_freq"));
        });
    }

    channel_meter d_meter;
    const double d_rate_hz, d_width_hz, d_average_s;
    float d_level_dbm = 0, d_full_scale_dbm = NAN;
    std::mutex d_mutex;
    std::vector<tag_t> d_tags;
};

} // namespace

carrier_sense::sptr carrier_sense::make(double sample_rate,
                                        const std::vector<double>& offsets_hz,
                                        double width_hz,
                                        double level_dbm,
                                        std::optional<double> full_scale_dbm,
                                        double average_s)
{
    auto block = gnuradio::make_block_sptr<carrier_sense_impl>(
        channel_meter(sample_rate, offsets_hz, width_hz, average_s),
        sample_rate,
        width_hz,
        average_s);
    block->set_level_dbm(level_dbm);
    block->set_full_scale_dbm(full_scale_dbm);
    return block;
}

} // namespace gr::jpradio
