// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

namespace gr::jpradio {

//! A stretch of one narrow channel, oversampled so that it can be read at any instant.
struct baseband {
    std::vector<cfloat> samples;
    double start_s = 0;   //!< Time of samples[0] in the input
    double rate_hz = 1;   //!< At least three times the filter's width
    double center_hz = 0; //!< The input frequency that lies at 0 Hz here

    //! Reads `count` samples from `first_s` on, with `carrier_hz` moved to 0 Hz.
    //! Instants outside the stretch read as its nearest end.
    void resample(double first_s,
                  double out_rate_hz,
                  int count,
                  double carrier_hz,
                  bool conjugate,
                  split_samples& out) const;

    //! Through a filter of an odd length, which shortens it by that less one.
    void filter(const std::vector<float>& taps);

    //! Takes out a frequency that is given at `first_s` and then every `step_s`, and holds its
    //! first and last values beyond those.
    void remove_drift(const std::vector<float>& drift_hz, double first_s, double step_s);

    double mean_power() const;
};

//! Signal and noise power of a constant-envelope signal.
struct power_estimate {
    float signal = 0;
    float noise = 0;

    float total() const { return signal + noise; }
    float snr() const { return noise > 0 ? signal / noise : 0; }
};

//! Splits power by its moments. `lag` samples must decorrelate the noise; comparing
//! samples that close keeps slow fading from counting as noise.
power_estimate estimate_power(const split_samples& samples, int lag);

} // namespace gr::jpradio
