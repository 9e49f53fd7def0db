// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jpradio/api.h>

namespace gr::jpradio {

/*!
 * \brief 4FSK soft demodulator: finds and reads every signal in its input.
 *
 * Port `soft` gives a PDU for each frame with the sync word of DCR: 384 log-likelihood
 * ratios as on the air, positive for a one. Its metadata holds `time_s`, `offset_hz`,
 * `deviation_hz`, `inverted`, `snr_db` and `power_db`.
 *
 * A PDU with no payload and the key `settled_s` says that no later frame starts before
 * that time. The last one, when the input ends, says infinity.
 */
class JPRADIO_API fsk4_demod : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fsk4_demod>;

    /*!
     * \param sample_rate from 8 kS/s to 64 MS/s
     * \param audio the input's real part is the output of an FM discriminator
     */
    static sptr make(double sample_rate, bool audio = false);
};

} // namespace gr::jpradio
