// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"
#include "fec/payload_code.h"

//! The modems of the disaster-relief links. docs/formats/relief-format.md gives their bits.
namespace gr::jpradio::relief {

struct mcs {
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

    //! The payload's first symbols after the equaliser, until they are taken.
    static constexpr size_t most_symbols = 2048;
    std::vector<cfloat> symbols;

    //! The gain of each carrier, where there are several.
    virtual std::vector<cfloat> channel() const { return {}; }
};

//! How bits become chips: the symbols of a single carrier, or the samples of OFDM.
class waveform
{
public:
    virtual ~waveform() = default;

    std::vector<mcs> schemes; //!< The most robust first
    double chips_a_hz;        //!< The chip rate over the channel spacing
    double symbols_a_chip;    //!< That carry data
    int oversampling;         //!< Of the chips, in the receiver
    int reach;                //!< Of the pulse, in chips
    int preamble_chips;
    int header_bits;
    float threshold; //!< Of the preamble's squared correlation coefficient

    //! \throws std::invalid_argument unless samples at this rate can carry such a channel.
    double chip_rate(double spacing_hz, double sample_rate) const;
    //! \throws std::invalid_argument unless a burst can have this MCS and length.
    const mcs& scheme_for(int index, size_t bytes) const;
    //! Of a burst, from the first chip to the last.
    size_t chips_of(int index, size_t bytes) const;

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
const bit_vector& noise_bits();
inline uint8_t noise_bit(size_t index) { return noise_bits()[index % 32767]; }

//! Calls `flip` with each value and its bit of that sequence, from bit `first` on.
template <typename T, typename F>
void with_noise(std::vector<T>& values, size_t first, F flip)
{
    const bit_vector& noise = noise_bits();
    for (size_t done = 0; done < values.size();) {
        const size_t at = (first + done) % noise.size();
        const size_t count = std::min(values.size() - done, noise.size() - at);
        T* __restrict const part = &values[done];
        const uint8_t* const bits = &noise[at];
        for (size_t i = 0; i < count; i++)
            flip(part[i], bits[i]);
        done += count;
    }
}

inline void scramble(bit_vector& bits, size_t first)
{
    with_noise(bits, first, [](uint8_t& bit, uint8_t noise) { bit ^= noise; });
}

inline void unscramble(soft_vector& soft, size_t first)
{
    with_noise(soft, first, [](float& value, uint8_t noise) { value *= 1 - 2 * noise; });
}

//! QPSK from that sequence, well away from where scrambling begins.
std::vector<cfloat> known_symbols(int count);

} // namespace gr::jpradio::relief
