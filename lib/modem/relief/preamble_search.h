// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::jpradio::relief {

//! Finds a known signal at any level, by correlation at each of a row of carrier offsets.
class preamble_search
{
public:
    //! The samples that one search reads.
    static constexpr int block = 1024;

    struct match {
        int position;
        double turns; //!< The carrier's offset, a sample
    };

    preamble_search(std::vector<cfloat> reference, double most_turns, float threshold);

    //! The places that one search covers.
    int stride() const { return block - d_reference.size() - echo_room; }

    //! The first in this block, at its strongest path.
    std::optional<match> find(const cfloat* samples);

private:
    static constexpr int echo_room = 24;

    double refine(const cfloat* samples, double turns) const;

    std::vector<cfloat> d_reference;
    float d_threshold;
    double d_step;
    int d_steps; // Either side of 0
    std::vector<std::vector<cfloat>> d_spectra;
    fft::fft_complex_fwd d_forward{ block };
    fft::fft_complex_rev d_reverse{ block };
};

} // namespace gr::jpradio::relief
