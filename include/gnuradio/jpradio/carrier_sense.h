// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jpradio/api.h>
#include <optional>

namespace gr::jpradio {

/*!
 * \brief Carrier sense: the power on each of a few channels, a thousand times a second.
 *
 * Output 0 is a vector with each channel's power in dBm, or NaN where it is unknown: with
 * no calibration, at the start, after NaN samples, and after an `rx_rate` or `rx_freq` tag,
 * which marks lost samples or a retune. The optional output 1 is a byte: 1 (busy) unless
 * every channel is known to be below the level.
 */
class JPRADIO_API carrier_sense : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<carrier_sense>;

    /*!
     * \param sample_rate of the input
     * \param offsets_hz of the channels, from the input's centre
     * \param width_hz the spacing of one channel
     * \param level_dbm at which a channel is busy
     * \param full_scale_dbm the power at the antenna feed that gives samples of size 1
     * \param average_s over which each reading is the mean, from 1 ms to 1 s
     */
    static sptr make(double sample_rate,
                     const std::vector<double>& offsets_hz,
                     double width_hz,
                     double level_dbm,
                     std::optional<double> full_scale_dbm,
                     double average_s = 0.005);

    //! As many as before. The readings are unknown until they are of the new channels alone.
    virtual void set_offsets_hz(const std::vector<double>& offsets_hz) = 0;
    virtual void set_level_dbm(double level_dbm) = 0;
    virtual void set_full_scale_dbm(std::optional<double> full_scale_dbm) = 0;
};

} // namespace gr::jpradio
