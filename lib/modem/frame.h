// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/signal_finder.h"
#include "fec/conv_code.h"

namespace gr::jpradio {

//! What lies between a discriminator and its recorded audio.
struct audio_path {
    float zero = 0;    //!< The value of the carrier
    float gain_hz = 0; //!< For each unit. It is 0 if the input is not audio
    float de_emphasis_s = 0;
    //! Of two high-passes, in radians a symbol: the sum of their corners, and the product.
    std::array<float, 2> corners{};
};

//! Where a frame is, or is thought to be.
struct lock {
    double time_s = 0;     //!< Start of its first symbol
    double carrier_hz = 0; //!< The channel's centre, from the centre of the input
    float deviation = 1;   //!< Of FSK, as a ratio to the nominal
    bool inverted = false;
    audio_path audio{};

    bool is_audio() const { return audio.gain_hz != 0; }
};

//! Two signals closer than this cannot both be read.
inline bool is_near(const lock& at, double carrier_hz)
{
    return std::fabs(at.carrier_hz - carrier_hz) < 1800;
}

//! The starts to try in a span of time, and one more at each end to tell peaks by.
struct search_span {
    search_span(double from_s, double to_s, double rate_hz)
        : rate_hz(rate_hz),
          first(std::ceil(from_s * rate_hz) - 1),
          starts(std::ceil(to_s * rate_hz) - first + 1)
    {
    }

    //! Of a start, or of `late` starts after it.
    double time_s(int start, double late = 0) const { return (first + start + late) / rate_hz; }

    double rate_hz;
    int64_t first;
    int starts;
};

//! A place that resembles a sync word.
struct sync_hit {
    lock at;
    bool has_preamble;
    float score; //!< -ln of the chance that noise matches this well
    //! It was found by the search that allows for a moving carrier.
    bool drifts = false;

    //! Whether this is the start of a transmission beyond doubt.
    bool surely_opens() const { return has_preamble && score > 28; }
};

//! -ln of the chance that noise with that many degrees of freedom matches a word so well.
inline float match_score(float match, float freedom)
{
    return -freedom * std::log(1 - std::fmin(match, 0.995f));
}

//! Of a frame that the input's start or end cuts off, only this much evidence is worth having.
constexpr float more_than_a_header_bits = 47;

struct frame {
    const char* modulation = "";
    lock at;
    soft_vector soft; //!< Its bits as on the air or, with `is_audio`, samples at 8 kS/s
    bool is_audio = false;
    double duration_s = 0;
    float power = 0;         //!< Of the signal alone; full scale is 1
    float noise = 0;         //!< Within the channel filter
    float snr = 0;           //!< Eb/N0 as a ratio
    float sync_match = 0;    //!< Share of the sync word's power that fits it
    float evidence_bits = 0; //!< That this is a frame: see block_code::evidence_bits

    //! The carrier on the air. A mirrored spectrum shows it on the other side.
    double offset_hz() const { return at.inverted ? -at.carrier_hz : at.carrier_hz; }
    double snr_db() const { return 10 * std::log10(snr + 1e-3); }
    double power_db() const { return 10 * std::log10(power + 1e-30); }
};

//! Finds and follows the signals of one modulation in a spectrum_history.
class synchroniser
{
public:
    virtual ~synchroniser() = default;

    //! Adds to `out` the frames of the signals being followed that are complete at `now_s`.
    virtual void extend(double now_s, std::vector<frame>& out) = 0;

    //! Looks for new signals among `peaks`, in the time since the last call.
    virtual void
    search(double now_s, const std::vector<spectral_peak>& peaks, std::vector<frame>& out) = 0;

    //! Whether a signal that it was still reading just before `now_s` makes this peak.
    virtual bool explains(const spectral_peak& seen, double now_s) const = 0;

    //! No frame that is still to come starts before this.
    virtual double settled_s(double now_s) const = 0;
};

} // namespace gr::jpradio
