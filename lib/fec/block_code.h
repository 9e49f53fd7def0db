// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/conv_code.h"
#include "fec/crc.h"

#include <string>

namespace gr::jpradio {

//! How surprising, in bits, a soft bit finds it to be read as `bit`: -log2 P(bit).
float surprise_bits(float soft, bool bit);

//! CRC, convolutional code, puncturing and interleaving of one block.
class block_code
{
public:
    struct decoded {
        bit_vector info;
        bit_vector sent; //!< The code word that was chosen
        bool crc_ok;
        bool zero_start;     //!< The CRC passed only as one that starts from zero
        float evidence_bits; //!< See evidence_bits()
        //! ln of how much likelier this word is than the next; known only with `extrinsic`.
        float margin = 0;

        //! With no evidence, a CRC has passed by luck on bits that were never coded.
        bool is_meant() const { return crc_ok && evidence_bits > 0; }
    };

    //! `keep` is the puncturing mask, such as "1011". The interleaver is filled by its
    //! `rows` and sent by columns; the number of kept bits must be a multiple of `rows`.
    //! With `either_start`, a CRC that starts from zero passes too.
    block_code(int info_bits,
               crc check,
               conv_code code,
               const std::string& keep,
               int rows,
               bool either_start = false);

    int info_bits() const { return d_info_bits; }
    int sent_bits() const { return d_source.size(); }

    bit_vector encode(const bit_vector& info, bool zero_start = false) const;

    //! The same code, for words that are known to pass only through these: see conv_code.
    block_code with_states(std::vector<uint32_t> allowed) const;

    //! The bits sent that are zero whenever `count` information bits from `first` on are.
    std::vector<int> zeros_if_zero(int first, int count) const;

    //! `soft`, and `extrinsic` if given, hold sent_bits() values in the order sent.
    decoded decode(const float* soft, float* extrinsic = nullptr) const;

    /*!
     * log2 of how much likelier `soft` is if `sent` was picked from this code than if
     * the bits are random. Random bits give a word with a good CRC and evidence e at most
     * once in 2^e tries, so it tells a CRC that passed by luck from one that is meant.
     */
    float evidence_bits(const float* soft, const bit_vector& sent) const;

private:
    bit_vector transmit(const bit_vector& checked) const;

    int d_info_bits;
    crc d_crc;
    bool d_either_start;
    conv_code d_code;
    int d_coded_bits;
    std::vector<int> d_source; // For each bit sent, its place in the encoder's output
};

} // namespace gr::jpradio
