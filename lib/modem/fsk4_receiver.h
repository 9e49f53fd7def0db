// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/signal_finder.h"
#include "dsp/spectrum_history.h"
#include "modem/fsk4_follower.h"

namespace gr::jpradio::fsk4 {

/*!
 * Every 4FSK frame in a stream of complex samples, at any frequency within it.
 *
 * All decisions fall at fixed sample counts, so the way that the input is cut into calls
 * of push() does not change the result.
 */
class receiver
{
public:
    //! With `audio`, the samples' real part is the output of an FM discriminator.
    //! \throws std::invalid_argument for a rate that spectrum_history does not take.
    explicit receiver(double rate_hz, bool audio = false);

    //! Returns the frames that these samples complete: in order for any one signal.
    std::vector<frame> push(const cfloat* samples, size_t count);

    //! Ends the input and returns the frames that were still held.
    std::vector<frame> finish();

    //! No frame that is still to come starts before this.
    double settled_s() const;

    //! How long anything at all stood out of the noise.
    double busy_s() const { return d_busy_s; }

private:
    double d_rate_hz;
    bool d_audio;
    spectrum_history d_history;
    signal_finder d_finder;
    std::unique_ptr<source> d_source;
    follower d_follower;
    int d_period_blocks;
    int64_t d_samples = 0;
    double d_busy_s = 0;
};

} // namespace gr::jpradio::fsk4
