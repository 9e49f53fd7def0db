// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jpradio/api.h>

namespace gr::jpradio {

/*!
 * \brief Real-zero receiver for the audio of one RZ SSB channel.
 *
 * Each input is one antenna's channel at 16 kS/s, with the carrier within 1 kHz of its place.
 * Two are combined with equal gain. The output is audio at 8 kS/s, on which a full tone
 * peaks at 1 whatever the signal's level. It comes in pieces of 80 ms.
 */
class JPRADIO_API rzssb_demod : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<rzssb_demod>;

    /*!
     * \param antennas 1 or 2
     * \param squelch silences the audio while there is no carrier
     */
    static sptr make(int antennas = 1, bool squelch = true);
};

} // namespace gr::jpradio
