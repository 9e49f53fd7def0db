// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/constellation.h"
#include "modem/relief/ofdm.h"

#include <gnuradio/fft/fft.h>
#include <algorithm>
#include <numeric>

namespace gr::jpradio::relief::ofdm {
namespace {

//! Either side of the strongest path, in chips: 15 microseconds on the wider channel.
constexpr double echo_reach = 12;
constexpr float tiny = 1e-30f;

using response = std::array<float, carriers>;

float dot(const response& a, const response& b)
{
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.f);
}

//! An orthonormal basis of the responses that such echoes can give.
std::vector<response> echo_basis()
{
    std::vector<response> left, basis;
    for (double delay = 0; delay <= echo_reach; delay += 0.25)
        for (const double phase : { 0., pi / 2 }) {
            left.emplace_back();
            for (int carrier = 0; carrier < carriers; carrier++)
                left.back()[carrier] =
                    std::cos(2 * pi * bin_of(carrier) * delay / fft_size + phase);
        }
    for (;;) {
        response next = *std::max_element(
            left.begin(), left.end(), [](auto& a, auto& b) { return dot(a, a) < dot(b, b); });
        const float size = std::sqrt(dot(next, next));
        if (size * size < 3e-5 * carriers)
            return basis;
        for (float& value : next)
            value /= size;
        for (response& other : left) {
            const float share = dot(other, next);
            for (int carrier = 0; carrier < carriers; carrier++)
                other[carrier] -= share * next[carrier];
        }
        basis.push_back(next);
    }
}

//! Keeps what echoes could explain, which is an eighth of the noise.
JPRADIO_VECTORISED symbol smoothed(const symbol& raw, const std::vector<response>& basis)
{
    symbol out{};
    const float* in = reinterpret_cast<const float*>(raw.data());
    for (const response& shape : basis) {
        float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (int i = 0; i < carriers; i++) {
            re += shape[i] * in[2 * i];
            im += shape[i] * in[2 * i + 1];
        }
        for (int i = 0; i < carriers; i++)
            out[i] += shape[i] * cfloat(re, im);
    }
    return out;
}

JPRADIO_VECTORISED void
turn_back(const cfloat* in, float first, float turns, float scale, cfloat* __restrict out)
{
    for (int i = 0; i < fft_size; i++)
        out[i] =
            in[i] * cfloat(cos_turns(first + i * turns), -sin_turns(first + i * turns)) * scale;
}

JPRADIO_VECTORISED void decide(const symbol& values,
                               const symbol& inverse,
                               const constellation points,
                               symbol& __restrict sent)
{
    for (int i = 0; i < carriers; i++)
        sent[i] = points.nearest(values[i] * inverse[i]);
    for (int i = first_pilot; i < carriers; i += pilot_step)
        sent[i] = preamble()[i];
}

JPRADIO_VECTORISED symbol soften(symbol values,
                                 const symbol& inverse,
                                 const symbol& channel,
                                 float noise,
                                 const constellation points,
                                 float* soft)
{
    response snr;
    for (int i = 0; i < carriers; i++) {
        values[i] *= inverse[i];
        snr[i] = std::norm(channel[i]) / noise;
    }
    points.soften(values.data(), snr.data(), carriers, soft);
    return values;
}

JPRADIO_VECTORISED float phase_of(const symbol& values, const symbol& channel, const symbol& sent)
{
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int i = 0; i < carriers; i++) {
        const float x = channel[i].real() * sent[i].real() - channel[i].imag() * sent[i].imag();
        const float y = channel[i].real() * sent[i].imag() + channel[i].imag() * sent[i].real();
        re += values[i].real() * x + values[i].imag() * y;
        im += values[i].imag() * x - values[i].real() * y;
    }
    return std::atan2(im, re);
}

class reader : public burst_reader
{
public:
    reader()
    {
        for (int carrier = 0; carrier < carriers; carrier++)
            d_centring[carrier] = std::polar(1., pi * bin_of(carrier) * prefix / fft_size);
    }

    soft_vector read_header(const cfloat* burst, double turns) override
    {
        float power = tiny;
        for (int i = 0; i < symbol_chips; i++)
            power += std::norm(burst[i]);
        d_scale = 1 / std::sqrt(power);
        d_turns = turns;
        d_sums = {};
        d_weights = {};
        learn(heard(burst, 0), preamble(), 0);

        // Squaring takes the bits out of BPSK and leaves the phase.
        symbol values = heard(burst, 1);
        cfloat squares = 0;
        for (int i = 0; i < carriers; i++) {
            values[i] *= std::conj(d_channel[i]);
            squares += is_pilot(i) ? 0 : values[i] * values[i];
        }
        const cfloat back = std::polar(1.f, -std::arg(squares) / 2);
        soft_vector soft;
        for (const int place : d_header_places)
            soft.push_back((values[place] * back).real());
        return soft;
    }

    quality confirm(const cfloat* burst, const bit_vector& header) override
    {
        const symbol sent[] = { preamble(), symbol_of(header.data(), d_header_places) };
        d_turns += phase_of(heard(burst, 1), d_channel, sent[1]) / (2 * pi * symbol_chips);
        const symbol values[] = { heard(burst, 0), heard(burst, 1) };
        learn(values[0], sent[0], 0);
        learn(values[1], sent[1], 1);

        d_noise = tiny;
        for (int i = 0; i < 2; i++)
            for (int carrier = 0; carrier < carriers; carrier++)
                d_noise += std::norm(values[i][carrier] - d_channel[carrier] * sent[i][carrier]);
        d_noise /= 2 * carriers - d_basis.size();
        // A mean in which the faded carriers weigh more, as they do for the code.
        float mean = 0;
        for (const cfloat gain : d_channel)
            mean += 1 / std::sqrt(1 + std::norm(gain) / d_noise) / carriers;
        return { d_turns, 1 / (mean * mean) - 1 };
    }

    soft_vector read_payload(const cfloat* burst, int bits, size_t count) override
    {
        const constellation points(bits);
        auto places = interleaver(bits);
        for (int& place : places)
            place = points.place(place / bits, place % bits, carriers);
        soft_vector soft((count + places.size() - 1) / places.size() * places.size());
        soft_vector placed(carriers * 6);
        float* next = soft.data();
        float phase = 0, slope = 0;
        for (int index = 2; next < soft.data() + count; index++) {
            symbol values = heard(burst, index), sent, inverse;
            for (int i = 0; i < carriers; i++)
                inverse[i] = std::conj(d_channel[i]) / (std::norm(d_channel[i]) + tiny);
            turn(values, phase = std::remainder(phase + slope, float(2 * pi)));
            for (int pass = 0; pass < 2; pass++) {
                decide(values, inverse, points, sent);
                const float error = phase_of(values, d_channel, sent);
                turn(values, error);
                phase += error;
                slope += error * std::max(1.f / index, 0.1f);
            }
            const symbol equalised =
                soften(values, inverse, d_channel, d_noise, points, placed.data());
            for (const int place : places)
                *next++ = placed[place];
            for (int i = 0; i < carriers && symbols.size() < most_symbols; i++)
                if (!is_pilot(i))
                    symbols.push_back(equalised[i]);
            // Dense constellations need less lag, and their SNR allows it.
            learn(values, sent, bits > 2 ? 0.65f : 0.85f);
        }
        return soft;
    }

    std::vector<cfloat> channel() const override { return { d_channel.begin(), d_channel.end() }; }

private:
    //! The window begins in the middle of the prefix, to leave room for echoes on both sides.
    symbol heard(const cfloat* burst, int index)
    {
        const int first = index * symbol_chips + prefix / 2;
        turn_back(
            burst + first, std::remainder(first * d_turns, 1), d_turns, d_scale, d_fft.get_inbuf());
        d_fft.execute();
        symbol values;
        for (int i = 0; i < carriers; i++)
            values[i] = d_fft.get_outbuf()[(bin_of(i) + fft_size) % fft_size] * d_centring[i];
        return values;
    }

    static void turn(symbol& values, float phase)
    {
        const cfloat back = std::polar(1.f, -phase);
        for (cfloat& value : values)
            value *= back;
    }

    void learn(const symbol& values, const symbol& sent, float memory)
    {
        symbol raw;
        for (int i = 0; i < carriers; i++) {
            d_sums[i] = memory * d_sums[i] + values[i] * std::conj(sent[i]);
            d_weights[i] = memory * d_weights[i] + std::norm(sent[i]);
            raw[i] = d_sums[i] / d_weights[i];
        }
        d_channel = smoothed(raw, d_basis);
    }

    const std::vector<response> d_basis = echo_basis();
    const std::vector<int> d_header_places = interleaver(1);
    fft::fft_complex_fwd d_fft{ fft_size };
    symbol d_centring, d_sums, d_channel;
    response d_weights;
    double d_turns = 0;
    float d_scale = 1, d_noise = 1;
};

} // namespace

std::unique_ptr<burst_reader> make_reader() { return std::make_unique<reader>(); }

} // namespace gr::jpradio::relief::ofdm
