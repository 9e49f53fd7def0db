// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jpradio/api.h>
#include <gnuradio/sync_block.h>

/*!
 * \file
 * Modulators: PDUs in; ramped bursts with a mean power of 1 out, centred on their channel.
 *
 * Each PDU is one burst, unless its metadata has `more` set: then the next PDU continues it.
 * A burst is tagged `tx_sob` and `tx_eob`, and `packet_len` if it came as one PDU. The
 * metadata's `id`, `time_s` and `frequency_hz` become tags, for the gate. Nothing is put out
 * between bursts, unless the block is `continuous`: then it gives zeros, as a channel model needs.
 * A transmit gate needs it off.
 */
namespace gr::jpradio {

//! 4FSK. Port `in` takes bytes from 0 to 3.
class JPRADIO_API fsk4_mod : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fsk4_mod>;

    /*!
     * \param sample_rate at least 6 deviations plus 2 symbol rates
     * \param deviation_hz of the inner symbols; the outer have three times as much
     * \param symbol_rate symbols a second
     * \param gaussian a Gaussian pulse with a BT of 0.35, so that bytes 1 and 3 alone make GFSK
     */
    static sptr make(double sample_rate,
                     double deviation_hz = 315,
                     double symbol_rate = 2400,
                     bool gaussian = false,
                     bool continuous = false);
};

//! Pi/4-shift QPSK at 4800 symbol/s. Port `in` takes bytes from 0 to 3.
class JPRADIO_API pi4qpsk_mod : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<pi4qpsk_mod>;

    //! \param sample_rate at least 8 kS/s
    static sptr make(double sample_rate, bool continuous = false);
};

//! RZ SSB. Port `in` takes floats at 8 kS/s; a limiter holds their peak to 1.
class JPRADIO_API rzssb_mod : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<rzssb_mod>;

    //! \param sample_rate at least 8 kS/s
    static sptr make(double sample_rate, bool continuous = false);
};

} // namespace gr::jpradio
