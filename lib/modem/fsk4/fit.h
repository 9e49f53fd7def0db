// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "modem/fsk4/pulse.h"

namespace gr::jpradio::fsk4 {

//! What to add to the receiver's assumptions so that they match the samples better.
struct correction {
    double time_s = 0;
    double carrier_hz = 0;
    double deviation = 0;
    //! Share of the samples' power that the waveform explained before the correction.
    float match = 0;
    float power = 0; //!< Mean, of the samples
};

/*!
 * One Gauss-Newton step that fits the waveform of `dibits` to `samples`.
 *
 * Gain and phase are free in every stretch of about 16 symbols, so that fading and wrong
 * decisions do no lasting harm. `deviation` is a ratio to the nominal.
 */
correction
fit(const split_samples& samples, const pulse& shape, const dibit_vector& dibits, float deviation);

} // namespace gr::jpradio::fsk4
