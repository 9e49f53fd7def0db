// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/baseband.h"

namespace gr::jpradio {

//! Samples of a constant-envelope signal, made ready for a detector that tracks its phase.
struct weighted_samples {
    /*!
     * Scales each sample by 2 A / N, so that a correlation is a log-likelihood. The
     * amplitude A is taken locally, to follow fading.
     *
     * \param max_snr beyond which the detector's own misfit outweighs the noise
     */
    void weigh(const split_samples& plain, int samples_per_symbol, float max_snr);

    power_estimate power;
    split_samples samples;
    //! For each symbol, the variance that the carrier phase may gain, in rad^2.
    std::vector<float> wander;
};

} // namespace gr::jpradio
