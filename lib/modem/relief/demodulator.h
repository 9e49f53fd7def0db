// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"
#include "modem/relief/header.h"
#include "modem/relief/preamble_search.h"
#include "modem/relief/waveform.h"

namespace gr::jpradio::relief {

struct burst : header {
    byte_vector payload; //!< As decoded, right or not; empty if it was skipped
    double time_s = 0, duration_s = 0, offset_hz = 0;
    float snr_db = 0, power_db = 0;
    std::vector<cfloat> symbols; //!< The payload's first ones, for a picture
    std::vector<cfloat> channel; //!< See burst_reader
};

//! Every burst of one width whose carrier is within `capture_hz` of a given offset.
class demodulator
{
public:
    static constexpr double capture_hz = 7e3;

    demodulator(const waveform& form, double spacing_hz, double sample_rate, double offset_hz);

    //! If set, only the payloads for this station and for all are decoded.
    std::optional<int> station;

    std::vector<burst> push(const cfloat* samples, size_t count);
    //! In place of that many zeros, at no cost. Only before the first push().
    void skip(int64_t count);
    //! Reads what there is of a burst that the input's end cuts short.
    std::vector<burst> finish();

    //! No burst that is still to come starts before this.
    double settled_s() const { return time_of(d_position); }

private:
    double time_of(int64_t position) const;
    int64_t samples_held() const { return d_first + d_samples.size() - d_position; }
    const cfloat* here() const { return d_samples.data() + (d_position - d_first); }
    std::vector<burst> read();
    bool read_header();
    void read_payload();

    const waveform& d_form;
    double d_chip_rate, d_offset_hz;
    resampler d_filter;
    preamble_search d_search;
    std::unique_ptr<burst_reader> d_reader;
    std::vector<cfloat> d_samples;
    int64_t d_first = -burst_reader::margin, d_position = 0;
    std::optional<double> d_turns; // Set where a preamble is at d_position
    std::optional<burst> d_burst;  // Set once its header has been read
};

} // namespace gr::jpradio::relief
