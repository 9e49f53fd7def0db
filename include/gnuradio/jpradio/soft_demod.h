// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jpradio/api.h>

namespace gr::jpradio {

/*!
 * \brief Soft demodulator: finds and reads every signal of some modulations in its input.
 *
 * Port `soft` gives a PDU for each frame: its bits as on the air, as log-likelihood ratios
 * that are positive for a one. With `is_audio` in the metadata, it is instead a piece of an
 * RZ SSB call's audio at 8 kS/s. The metadata also holds `modulation`, `time_s`,
 * `offset_hz`, `inverted`, `snr_db` and `power_db`.
 *
 * A PDU with no payload and the key `settled_s` says that no later frame starts before
 * that time. The last one, when the input ends, says infinity.
 */
class JPRADIO_API soft_demod : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_demod>;

    /*!
     * \param sample_rate from 8 kS/s to 64 MS/s
     * \param modulations of "4fsk", "pi4qpsk" and "rzssb"; none stands for all
     * \param audio the input's real part is an FM discriminator's output, and so 4FSK
     */
    static sptr
    make(double sample_rate, const std::vector<std::string>& modulations = {}, bool audio = false);
};

} // namespace gr::jpradio
