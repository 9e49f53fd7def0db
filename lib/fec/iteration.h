// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/block_code.h"

#include <functional>

namespace gr::jpradio {

//! A code word that a frame may hold.
struct coded_part {
    const block_code& code;
    int start; //!< In the frame's bits
    //! If the word lies in two pieces: how many bits the first has, and where the rest starts.
    int split = 0, rest_start = 0;
    int step = 1; //!< From one bit of the word to the next

    int position(int bit) const
    {
        return split && bit >= split ? rest_start + bit - split : start + step * bit;
    }
    soft_vector gather(const soft_vector& frame) const;
};

struct decoding_task {
    const coded_part& part;
    float hopeful_bits;   //!< Evidence below which a failed word is not worth iterating on
    float min_margin = 0; //!< What a weak CRC needs beside it: see block_code::decoded
};

//! Given what is known of each bit, returns what the samples add to that.
using soft_detector = std::function<soft_vector(const soft_vector& priors)>;

/*!
 * Decodes a frame's words. Where one fails, the detector and the decoder take turns: a
 * modulation with memory ties each symbol to its neighbours, which the code then corrects.
 *
 * \param soft the detector's first look; the bits of words that decode later are improved
 * \returns the evidence of all the words that decoded
 */
float decode_iteratively(soft_vector& soft,
                         const std::vector<decoding_task>& tasks,
                         const soft_detector& detect);

} // namespace gr::jpradio
