// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jpradio/api.h>
#include <gnuradio/sync_block.h>

namespace gr::jpradio {

/*!
 * \brief 4FSK modulator: PDUs of dibits in, ramped bursts of unit power out.
 *
 * Port `dibits` takes u8 vectors of values from 0 to 3. Each PDU is one burst, unless its
 * metadata has `more` set: then the next PDU continues it. A burst is tagged `tx_sob` and
 * `tx_eob`, and `packet_len` if it came as one PDU. The metadata's `id`, `time_s` and
 * `frequency_hz` become tags, for the gate. Nothing is put out between bursts.
 */
class JPRADIO_API fsk4_mod : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fsk4_mod>;

    /*!
     * \param sample_rate at least 6 deviations plus 2 symbol rates
     * \param deviation_hz of the inner symbols; the outer have three times as much
     * \param symbol_rate symbols a second
     */
    static sptr make(double sample_rate, double deviation_hz = 315, double symbol_rate = 2400);
};

} // namespace gr::jpradio
