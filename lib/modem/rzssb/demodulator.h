// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/rzssb/detector.h"
#include "modem/rzssb/layout.h"

#include <stdexcept>

namespace gr::jpradio::rzssb {

//! One channel at 16 kS/s from one or two antennas in; audio at 8 kS/s out, with no delay.
class demodulator
{
public:
    //! A 300 Hz tone is never as strong as its carrier, so it may lie within this reach too.
    static constexpr double max_offset_hz = 1000;
    static constexpr float open_share = 0.2f;

    //! With `squelch`, the audio is silent while there is no carrier.
    demodulator(int antennas, bool squelch) : d_squelch(squelch)
    {
        if (antennas < 1 || antennas > 2)
            throw std::invalid_argument("there must be one antenna or two");
        d_input.assign(antennas, std::vector<cfloat>(detector::margin));
    }

    size_t antennas() const { return d_input.size(); }

    //! Takes `count` samples of each antenna, and adds the audio that they complete to `out`.
    void push(const std::vector<const cfloat*>& samples, size_t count, std::vector<float>& out)
    {
        std::vector<const cfloat*> windows;
        for (size_t i = 0; i < d_input.size(); i++) {
            d_input[i].insert(d_input[i].end(), samples[i], samples[i] + count);
            windows.push_back(d_input[i].data());
        }
        size_t used = 0;
        for (; used + detector::window <= d_input[0].size(); used += detector::hop) {
            auto found = d_detector.detect(windows, carrier_offset_hz, max_offset_hz);
            if (d_squelch && found.carrier_share < open_share)
                found.audio.assign(found.audio.size(), 0);
            out.insert(out.end(), found.audio.begin(), found.audio.end());
            for (const cfloat*& window : windows)
                window += detector::hop;
        }
        for (auto& input : d_input)
            input.erase(input.begin(), input.begin() + used);
    }

    //! Ends the input, and adds the rest of the audio.
    void finish(std::vector<float>& out)
    {
        const size_t size = out.size() + (d_input[0].size() - detector::margin) / 2;
        const std::vector<cfloat> silence(detector::window);
        push({ silence.data(), silence.data() }, silence.size(), out);
        out.resize(size);
    }

private:
    bool d_squelch;
    detector d_detector;
    std::vector<std::vector<cfloat>> d_input;
};

} // namespace gr::jpradio::rzssb
