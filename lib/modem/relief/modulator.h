// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"
#include "modem/relief/header.h"
#include "modem/relief/waveform.h"

namespace gr::jpradio::relief {

//! Bursts of mean power 1, each with the whole rise and fall of its pulses.
class modulator
{
public:
    modulator(const waveform& form, double spacing_hz, double sample_rate);

    double duration_s(int mcs, size_t bytes) const;
    size_t samples(int mcs, size_t bytes) const;

    //! The header's length is set from the payload.
    std::vector<cfloat> burst(header head, const byte_vector& payload);

private:
    const waveform& d_form;
    double d_chip_rate, d_sample_rate;
    resampler d_shaper;
};

} // namespace gr::jpradio::relief
