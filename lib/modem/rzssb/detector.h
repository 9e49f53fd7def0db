// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <gnuradio/fft/fft.h>

namespace gr::jpradio::rzssb {

/*!
 * The real-zero detector: audio from the phase of the signal alone.
 *
 * Each antenna's signal is turned by its own extracted carrier, which removes mistuning and
 * random FM and lines the antennas up. They are added with equal gain and pass a limiter,
 * which removes fading. The lineariser then finds the one sideband that has that phase.
 */
class detector
{
public:
    static constexpr double rate_hz = 16000;
    static constexpr int window = 2048;
    static constexpr int hop = 1280;
    static constexpr int margin = (window - hop) / 2;
    static constexpr int audio_samples = hop / 2;

    struct result {
        std::vector<float> audio; //!< Of the window less its margins; a full tone peaks at 1
        double carrier_hz;
        //! The carrier's share of the power: 0.08 for noise, and above 0.5 for a good signal.
        float carrier_share;
        int carrier_samples; //!< Audio samples up to where the carrier was last strong
    };

    //! Without `with_audio` it only watches the carrier, at a third of the cost.
    explicit detector(bool with_audio = true);

    //! Each antenna gives `window` samples. The carrier is sought within `reach_hz` of `near_hz`.
    result detect(const std::vector<const cfloat*>& antennas, double near_hz, double reach_hz);

private:
    using vector = std::vector<cfloat>;

    vector forward(const vector& samples);
    vector inverse(const vector& bins);
    vector
    band_of(const vector& bins, int carrier_bin, double low_hz, double high_hz, double edge_hz);
    vector linearise(const vector& limited);

    bool d_with_audio;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
    std::vector<float> d_taper;
};

} // namespace gr::jpradio::rzssb
