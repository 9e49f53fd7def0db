// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "fec/payload_code.h"

//! The modems of the disaster-relief links. docs/relief-format.md gives their bits.
namespace gr::jpradio::relief {

struct mode {
    std::string name;
    int bits; //!< In a symbol, or on a carrier
    std::shared_ptr<const payload_code> code;
};

struct quality {
    double turns; //!< The carrier's offset, a sample
    float snr;    //!< A symbol, as the equaliser leaves it
};

//! Reads one burst at a time, by these three calls in order. `burst` is at the first chip, and
//! `margin` samples may be read before it and after the part that is asked for.
class burst_reader
{
public:
    static constexpr int margin = 32;

    virtual ~burst_reader() = default;

    virtual soft_vector read_header(const cfloat* burst, double turns) = 0;
    //! Learns from the header's bits, now that they are known.
    virtual quality confirm(const cfloat* burst, const bit_vector& header) = 0;
    virtual soft_vector read_payload(const cfloat* burst, int bits, size_t count) = 0;

    //! The last payload's symbols, after the equaliser.
    std::vector<cfloat> symbols;
};

//! How bits become chips: the symbols of a single carrier, or the samples of OFDM.
class waveform
{
public:
    virtual ~waveform() = default;

    std::vector<mode> modes; //!< The most robust first
    double chips_a_hz;       //!< The chip rate over the channel spacing
    double symbols_a_chip;   //!< That carry data
    int oversampling;        //!< Of the chips, in the receiver
    int reach;               //!< Of the pulse, in chips
    int preamble_chips;
    int header_bits;
    float threshold; //!< Of the preamble's squared correlation coefficient

    virtual double pulse(double chips) const = 0;
    //! With the preamble and the header.
    virtual size_t chips_for(size_t payload_bits, int bits) const = 0;
    //! The payload is filled up with scrambled zeros.
    virtual std::vector<cfloat>
    chips(const bit_vector& header, const bit_vector& payload, int bits) const = 0;
    virtual std::unique_ptr<burst_reader> reader() const = 0;
};

const waveform& ofdm_waveform();
const waveform& qam_waveform();

//! The sequence of x^15 + x^14 + 1 that scrambles, and makes the preambles.
uint8_t noise_bit(size_t index);
//! QPSK from that sequence, well away from where scrambling begins.
std::vector<cfloat> known_symbols(int count);

} // namespace gr::jpradio::relief
