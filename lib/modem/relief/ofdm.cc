// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/ofdm.h"

#include "dsp/pulses.h"
#include "modem/relief/constellation.h"

#include <gnuradio/fft/fft.h>
#include <mutex>

namespace gr::jpradio::relief {
namespace ofdm {

const symbol& preamble()
{
    static const symbol values = [] {
        symbol made;
        std::copy_n(known_symbols(carriers).begin(), carriers, made.begin());
        return made;
    }();
    return values;
}

std::vector<int> interleaver(int bits)
{
    std::vector<int> data, places;
    for (int carrier = 0; carrier < carriers; carrier++)
        if (!is_pilot(carrier))
            data.push_back(carrier);
    // Neighbours in the code lie far apart in frequency, and on bits of unlike strength.
    for (int round = 0; round < bits; round++)
        for (int i = 0; i < data_carriers; i++)
            places.push_back(data[i * 61 % data_carriers] * bits + (round + i) % bits);
    return places;
}

symbol symbol_of(const uint8_t* coded, const std::vector<int>& places)
{
    const int bits = places.size() / data_carriers;
    std::array<uint8_t, 6 * carriers> placed{};
    for (const int place : places)
        placed[place] = *coded++;
    const constellation points(bits);
    symbol values = preamble();
    for (int carrier = 0; carrier < carriers; carrier++)
        if (!is_pilot(carrier))
            values[carrier] = points.point(&placed[carrier * bits]);
    return values;
}

namespace {

// 10 dB above the mean. Clipping there leaves errors 50 dB down.
constexpr float most_size = 3.16f;

class ofdm_form : public waveform
{
public:
    ofdm_form()
    {
        const auto half = punctured_code("1"), three_quarters = punctured_code("111001");
        schemes = { { "bpsk", 1, half },
                    { "qpsk", 2, half },
                    { "qpsk34", 2, three_quarters },
                    { "16qam", 4, half },
                    { "16qam34", 4, three_quarters },
                    { "64qam", 6, three_quarters } };
        chips_a_hz = 4. / 3;
        symbols_a_chip = double(data_carriers) / symbol_chips;
        oversampling = 1;
        reach = 36;
        preamble_chips = symbol_chips;
        header_bits = data_carriers;
        threshold = 0.085;
    }

    //! A low-pass filter, flat over the carriers and 70 dB down in the next channel.
    double pulse(double chips) const override
    {
        constexpr double cutoff = 0.37, beta = 6.8;
        const double height = std::sqrt(std::max(1 - chips * chips / (reach * reach), 0.));
        const double kaiser = std::cyl_bessel_i(0, beta * height) / std::cyl_bessel_i(0, beta);
        return 2 * cutoff * sinc(2 * cutoff * chips) * kaiser;
    }

    size_t chips_for(size_t payload_bits, int bits) const override
    {
        const size_t size = bits * data_carriers;
        return symbol_chips * (2 + (payload_bits + size - 1) / size);
    }

    std::vector<cfloat>
    chips(const bit_vector& header, const bit_vector& payload, int bits) const override
    {
        std::scoped_lock lock(d_mutex);
        std::vector<cfloat> out;
        append(preamble(), out);
        append(symbol_of(header.data(), interleaver(1)), out);
        const auto places = interleaver(bits);
        bit_vector filled = payload;
        while (filled.size() % places.size())
            filled.push_back(noise_bit(header.size() + filled.size()));
        for (size_t first = 0; first < filled.size(); first += places.size())
            append(symbol_of(&filled[first], places), out);
        return out;
    }

    std::unique_ptr<burst_reader> reader() const override { return make_reader(); }

private:
    void append(const symbol& values, std::vector<cfloat>& out) const
    {
        std::fill_n(d_fft.get_inbuf(), fft_size, 0);
        for (int carrier = 0; carrier < carriers; carrier++)
            d_fft.get_inbuf()[(bin_of(carrier) + fft_size) % fft_size] =
                values[carrier] / std::sqrt(float(carriers));
        d_fft.execute();
        for (int i = fft_size - prefix; i < 2 * fft_size; i++) {
            const cfloat chip = d_fft.get_outbuf()[i % fft_size];
            const bool is_clipped = std::norm(chip) > most_size * most_size;
            out.push_back(is_clipped ? chip * (most_size / std::abs(chip)) : chip);
        }
    }

    mutable std::mutex d_mutex;
    mutable fft::fft_complex_rev d_fft{ fft_size };
};

} // namespace
} // namespace ofdm

const waveform& ofdm_waveform()
{
    // Never destroyed: gr::fft's own lock may be gone by then.
    static const auto& form = *new ofdm::ofdm_form;
    return form;
}

} // namespace gr::jpradio::relief
