// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "fec/conv_code.h"
#include "modem/fsk4/pulse.h"

namespace gr::jpradio::fsk4 {

/*!
 * Soft-in, soft-out detection of 4FSK with an unknown, wandering carrier phase.
 *
 * A forward-backward (BCJR) pass whose state is the last symbol and the absolute phase, in
 * about 30 steps. Unlike a phase reference for each survivor, this keeps every phase in
 * play, so its soft bits stay honest in fades and gain much more from iteration.
 */
class trellis
{
public:
    explicit trellis(const pulse& shape) : d_shape(shape) {}
    /*!
     * \param samples two a symbol, scaled so that a correlation is a log-likelihood
     * \param wander for each symbol, the variance that the carrier phase gains, in rad^2
     * \param deviation as a ratio to the nominal, from 0.5 to 2
     * \param priors two a symbol: what is known about each bit beforehand
     * \param soft set to what the samples add to that
     */
    void detect(const split_samples& samples,
                const std::vector<float>& wander,
                float deviation,
                const soft_vector& priors,
                soft_vector& soft);

private:
    const pulse& d_shape;
    std::vector<float> d_correlations, d_chances, d_forward;
};

} // namespace gr::jpradio::fsk4
