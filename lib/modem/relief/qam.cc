// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pulses.h"
#include "modem/relief/constellation.h"
#include "modem/relief/equaliser.h"
#include "modem/relief/waveform.h"

namespace gr::jpradio::relief {
namespace {

constexpr int preamble_symbols = 96, header_symbols = 64;
constexpr int known = preamble_symbols + header_symbols;

std::vector<cfloat> opening_symbols(const bit_vector& header)
{
    auto symbols = known_symbols(preamble_symbols);
    for (size_t i = 0; i < header.size(); i += 2)
        symbols.push_back(constellation(2).point(&header[i]));
    return symbols;
}

class qam_reader : public burst_reader
{
public:
    soft_vector read_header(const cfloat* burst, double turns) override
    {
        float power = 1e-30f;
        for (int i = 0; i < 2 * preamble_symbols; i++)
            power += std::norm(burst[i]) / (2 * preamble_symbols);
        d_scale = 1 / std::sqrt(power);
        d_turns = turns;
        train(burst, opening_symbols({}));
        return follow(burst, 2, header_symbols);
    }

    quality confirm(const cfloat* burst, const bit_vector& header) override
    {
        train(burst, opening_symbols(header));
        return { d_turns, 1 / d_error - 1 };
    }

    soft_vector read_payload(const cfloat* burst, int bits, size_t count) override
    {
        return follow(burst, bits, (count + bits - 1) / bits);
    }

private:
    //! Takes the carrier out of the samples that so many symbols need.
    void load(const cfloat* burst, size_t count)
    {
        d_samples.resize(2 * count + equaliser::forward);
        std::complex<double> mixer = d_scale;
        const auto step = std::polar(1., -2 * pi * d_turns);
        for (size_t i = 0; i < d_samples.size(); i++, mixer *= step)
            d_samples[i] = (burst - equaliser::before)[i] * cfloat(mixer);
    }

    equaliser::input input_of(int index, cfloat gain) const
    {
        equaliser::input heard;
        for (int i = 0; i < equaliser::forward; i++)
            heard.set(i, d_samples[2 * index + i] * gain);
        for (int i = 0; i < equaliser::feedback; i++)
            heard.set(equaliser::forward + i, i < index ? d_sent[index - 1 - i] : 0);
        return heard;
    }

    //! Echoes bias the carrier that the preamble showed, so it is fitted in turn with the taps.
    void train(const cfloat* burst, const std::vector<cfloat>& sent)
    {
        d_sent = sent;
        const int count = sent.size();
        for (int pass = 0;; pass++) {
            load(burst, count);
            d_equaliser.forget(0);
            for (int i = 0; i < count; i++)
                d_equaliser.learn(input_of(i, 1), sent[i]);
            d_error = d_equaliser.fit();
            if (pass == 2)
                return;
            double moment = 0, inertia = 1e-9;
            for (int i = 0; i < count; i++) {
                const auto heard = input_of(i, 1);
                const cfloat direct = d_equaliser.apply(heard, 0, equaliser::forward);
                const double arm = i - (count - 1) / 2.;
                moment += arm * ((d_equaliser.apply(heard) - sent[i]) * std::conj(direct)).imag();
                inertia += arm * arm * std::norm(direct);
            }
            d_turns += moment / inertia / (4 * pi);
        }
    }

    //! A fast loop follows the phase and the level, and the taps follow the echoes.
    soft_vector follow(const cfloat* burst, int bits, size_t count)
    {
        constexpr float phase_gain = 0.015f, level_gain = 0.004f, memory = 600;
        constexpr int refit = 96;
        const constellation points(bits);
        soft_vector soft(count * bits);
        load(burst, d_sent.size() + count);
        cfloat gain = 1;
        float slope = 0;
        for (size_t i = 0; i < count; i++) {
            const auto heard = input_of(d_sent.size(), gain);
            const cfloat direct = d_equaliser.apply(heard, 0, equaliser::forward);
            const cfloat out = direct + d_equaliser.apply(heard, equaliser::forward);
            // A huge jump in level within a burst can throw the taps to infinity.
            if (symbols.size() < most_symbols && std::norm(out) < 1e12f)
                symbols.push_back(out);
            d_sent.push_back(points.nearest(out));
            float planes[6];
            const float snr = 1 / d_error;
            points.soften(&out, &snr, 1, planes);
            for (int bit = 0; bit < bits; bit++)
                soft[i * bits + bit] = planes[points.place(0, bit, 1)];
            d_equaliser.learn(heard, d_sent.back());

            cfloat error = (out - d_sent.back()) * std::conj(direct);
            error = std::norm(error) < 1 ? error : 0;
            slope += phase_gain * phase_gain / 4 * error.imag();
            const float turn = slope + phase_gain * error.imag();
            gain *= cfloat(1 - level_gain * error.real() - turn * turn / 2, -turn);
            if (i % refit == refit - 1) {
                d_error = d_equaliser.fit();
                d_equaliser.forget(1 - refit / memory);
            }
        }
        return soft;
    }

    equaliser d_equaliser;
    std::vector<cfloat> d_samples, d_sent;
    double d_turns = 0;
    float d_scale = 1, d_error = 1;
};

class qam_form : public waveform
{
public:
    qam_form()
    {
        const auto long_code = reed_solomon_code(255, 239);
        schemes = { { "qpsk", 2, reed_solomon_code(63, 59) },
                    { "16qam", 4, long_code },
                    { "64qam", 6, long_code } };
        chips_a_hz = 0.75;
        symbols_a_chip = 1;
        oversampling = 2;
        reach = 10;
        preamble_chips = preamble_symbols;
        header_bits = 2 * header_symbols;
        threshold = 0.16;
    }

    double pulse(double chips) const override
    {
        return root_raised_cosine(chips, 0.2) * taper(chips, 0.6 * reach, reach);
    }

    size_t chips_for(size_t payload_bits, int bits) const override
    {
        return known + (payload_bits + bits - 1) / bits;
    }

    std::vector<cfloat>
    chips(const bit_vector& header, const bit_vector& payload, int bits) const override
    {
        auto symbols = opening_symbols(header);
        bit_vector filled = payload;
        while (filled.size() % bits)
            filled.push_back(noise_bit(header.size() + filled.size()));
        const constellation points(bits);
        for (size_t first = 0; first < filled.size(); first += bits)
            symbols.push_back(points.point(&filled[first]));
        return symbols;
    }

    std::unique_ptr<burst_reader> reader() const override { return std::make_unique<qam_reader>(); }
};

} // namespace

const waveform& qam_waveform()
{
    static const qam_form form;
    return form;
}

} // namespace gr::jpradio::relief
