// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4_receiver.h"

#include "modem/fsk4_audio_source.h"
#include "modem/fsk4_iq_source.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

// The finder's three periods then span the frames whose starts one period searches.
constexpr double period_s = frame_s / 2;

std::unique_ptr<source> make_source(spectrum_history& history, bool audio)
{
    if (audio)
        return std::make_unique<audio_source>(history);
    return std::make_unique<iq_source>(history);
}

} // namespace

receiver::receiver(double rate_hz, bool audio)
    : d_rate_hz(rate_hz),
      d_audio(audio),
      d_history(rate_hz),
      d_finder(d_history.bins(), d_history.bin_hz()),
      d_source(make_source(d_history, audio)),
      d_follower(*d_source, spectrum_history::depth_s),
      d_period_blocks(std::lround(period_s / d_history.block_s()))
{
}

std::vector<frame> receiver::push(const cfloat* samples, size_t count)
{
    std::vector<frame> frames;
    d_samples += count;
    while (count > 0) {
        const int64_t blocks = d_history.blocks();
        const size_t taken = d_history.push(samples, count);
        samples += taken;
        count -= taken;
        if (d_history.blocks() == blocks)
            continue;
        if (!d_audio)
            d_finder.add(d_history.newest());
        if (d_history.blocks() % d_period_blocks)
            continue;
        const std::vector<double> carriers_hz = d_audio ? std::vector{ 0.0 } : d_finder.find();
        if (!d_audio && !carriers_hz.empty())
            d_busy_s += d_period_blocks * d_history.block_s();
        d_follower.advance(d_history.end_s(), carriers_hz, frames);
    }
    return frames;
}

std::vector<frame> receiver::finish()
{
    const double end_s = d_samples / d_rate_hz;
    const double busy_s = d_busy_s;
    const std::vector<cfloat> silence(d_history.bins());
    std::vector<frame> frames;
    // Of a frame that the end cuts off, only a field that still decodes is worth having.
    constexpr float more_than_a_header_bits = 45;
    while (settled_s() < end_s)
        for (frame& found : push(silence.data(), silence.size()))
            if (found.at.time_s + frame_s < end_s + 4 * symbol_s ||
                found.evidence_bits > more_than_a_header_bits)
                frames.push_back(std::move(found));
    d_busy_s = busy_s;
    return frames;
}

double receiver::settled_s() const { return d_follower.settled_s(d_history.end_s()); }

} // namespace gr::jpradio::fsk4
