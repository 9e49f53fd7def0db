// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <volk/volk_alloc.hh>
#include <cstdint>

namespace gr::jpradio {

/*!
 * The power on a few channels of a wideband stream, read a thousand times a second.
 *
 * A channel is flat within 0.40 of its width from its centre, and 60 dB down from 0.54 on,
 * where the next channel's signal begins. That leaves a gap at each edge, which is where the
 * carrier of a bonded set or a wider channel lies. So each edge has a narrow filter of its own,
 * which counts unless it holds only the skirt of a neighbour.
 */
class channel_meter
{
public:
    static constexpr int readings_a_second = 1000;

    //! Each reading is the mean of the last `average_s`.
    //! \throws std::invalid_argument unless every channel lies within the stream.
    channel_meter(double rate_hz,
                  const std::vector<double>& offsets_hz,
                  double width_hz,
                  double average_s);

    size_t channels() const { return d_channels; }

    //! Samples until the next reading.
    size_t samples_due() const;

    //! Takes at most samples_due(). Once that many have come, writes channels() powers,
    //! with full scale at 1, and returns true. An unknown power is NaN.
    bool push(const cfloat* samples, size_t count, float* powers);

    //! After lost samples or a retune: powers are unknown until they are all new.
    void forget() { d_known_from = d_samples; }

private:
    double d_rate_hz;
    size_t d_channels;
    int d_step;                                     // Samples between the filters' outputs
    std::vector<volk::vector<cfloat>> d_taps;       // Channels, neighbours, then edges
    std::vector<std::pair<size_t, size_t>> d_edges; // The filters on either side
    std::vector<cfloat> d_input; // Starts with the oldest sample of the next output
    std::vector<std::vector<float>> d_recent;
    int64_t d_samples = 0, d_outputs = 0, d_readings = 0, d_known_from = 0;
};

} // namespace gr::jpradio
