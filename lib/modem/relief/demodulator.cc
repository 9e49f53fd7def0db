// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/relief/demodulator.h"

namespace gr::jpradio::relief {
namespace {

constexpr int margin = burst_reader::margin;

resampler filter_of(const waveform& form, double in_hz, double chip_rate, double center_hz)
{
    const auto weight = [&](double away_s) {
        return form.pulse(away_s * chip_rate) * chip_rate / in_hz;
    };
    return { in_hz, chip_rate * form.oversampling, form.reach / chip_rate, weight, center_hz };
}

//! The preamble as it comes out of both filters.
std::vector<cfloat> reference_of(const waveform& form)
{
    const double rate = form.chips_a_hz * form.oversampling;
    auto chips = form.chips(bit_vector(form.header_bits), {}, 2);
    chips.resize(form.preamble_chips);
    std::vector<cfloat> sent, heard;
    resampler shaper(1, form.oversampling, form.reach, [&](double at) { return form.pulse(at); });
    shaper.push(chips.data(), chips.size(), sent);
    shaper.finish(sent);
    auto filter = filter_of(form, rate, form.chips_a_hz, 0);
    filter.push(sent.data(), sent.size(), heard);
    filter.finish(heard);
    return heard;
}

float decibels(float ratio) { return 10 * std::log10(std::fmax(ratio, 1e-20f)); }

} // namespace

demodulator::demodulator(const waveform& form,
                         double spacing_hz,
                         double sample_rate,
                         double offset_hz)
    : d_form(form),
      d_chip_rate(form.chip_rate(spacing_hz, sample_rate)),
      d_offset_hz(offset_hz),
      d_filter(filter_of(form, sample_rate, d_chip_rate, offset_hz)),
      d_search(reference_of(form),
               std::fmin(capture_hz / (d_chip_rate * form.oversampling), 0.05),
               form.threshold),
      d_reader(form.reader()),
      d_samples(margin)
{
}

double demodulator::time_of(int64_t position) const
{
    return (double(position) / d_form.oversampling - d_form.reach) / d_chip_rate;
}

std::vector<burst> demodulator::push(const cfloat* samples, size_t count)
{
    d_filter.push(samples, count, d_samples);
    return read();
}

void demodulator::skip(int64_t count)
{
    d_position = d_filter.skip(count);
    d_first = d_position - margin;
}

std::vector<burst> demodulator::finish()
{
    d_filter.finish(d_samples);
    std::vector<burst> found;
    for (const int64_t end = d_first + d_samples.size(); d_position < end;) {
        d_samples.resize(d_samples.size() + preamble_search::block);
        for (burst& each : read())
            found.push_back(std::move(each));
    }
    return found;
}

std::vector<burst> demodulator::read()
{
    const auto samples_of = [&](int mcs, int bytes) -> int64_t {
        return d_form.chips_of(mcs, bytes) * d_form.oversampling;
    };
    std::vector<burst> found;
    for (;;) {
        if (d_burst) {
            const int64_t length = samples_of(d_burst->mcs, d_burst->bytes);
            if (samples_held() < length + margin)
                break;
            if (!station || !d_burst->station || d_burst->station == *station)
                read_payload();
            found.push_back(std::move(*d_burst));
            d_burst.reset();
            d_position += length;
        } else if (d_turns) {
            if (samples_held() < samples_of(0, 0) + margin)
                break;
            d_position += !read_header();
            d_turns.reset();
        } else if (samples_held() < preamble_search::block) {
            break;
        } else if (const auto match = d_search.find(here())) {
            d_position += match->position;
            d_turns = match->turns;
        } else {
            // Back onto a fixed grid, so that a silence forgets where the last burst ended.
            d_position += d_search.stride() - d_position % d_search.stride();
        }
    }
    const int64_t spent = d_position - margin - d_first;
    d_samples.erase(d_samples.begin(), d_samples.begin() + spent);
    d_first += spent;
    return found;
}

bool demodulator::read_header()
{
    auto soft = d_reader->read_header(here(), *d_turns);
    unscramble(soft, 0);
    const auto head = header::decode(soft);
    if (!head || size_t(head->mcs) >= d_form.schemes.size())
        return false;
    auto bits = head->encode(d_form.header_bits);
    scramble(bits, 0);
    const auto [turns, snr] = d_reader->confirm(here(), bits);
    // A huge click within the header can leave its bits whole and its carrier nowhere.
    if (!(std::fabs(turns) < 0.5))
        return false;

    const int count = d_form.chips_of(0, 0) * d_form.oversampling;
    float power = 0;
    for (int i = 0; i < count; i++)
        power += std::norm(here()[i]) / count;
    d_burst = burst{ *head,
                     {},
                     time_of(d_position),
                     (d_form.chips_of(head->mcs, head->bytes) + 2 * d_form.reach) / d_chip_rate,
                     d_offset_hz + turns * d_chip_rate * d_form.oversampling,
                     decibels(snr),
                     decibels(power * snr / (1 + snr)),
                     {},
                     {} };
    return true;
}

void demodulator::read_payload()
{
    const mcs& chosen = d_form.schemes[d_burst->mcs];
    d_reader->symbols.clear();
    auto soft =
        d_reader->read_payload(here(), chosen.bits, chosen.code->coded_bits(d_burst->bytes));
    d_burst->symbols = d_reader->symbols;
    d_burst->channel = d_reader->channel();
    unscramble(soft, d_form.header_bits);
    d_burst->payload = chosen.code->decode(soft, d_burst->bytes);
}

} // namespace gr::jpradio::relief
