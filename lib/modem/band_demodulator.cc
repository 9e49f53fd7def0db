// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/band_demodulator.h"

#include "modem/co_channel.h"
#include "modem/fsk4/audio_source.h"
#include "modem/fsk4/iq_source.h"
#include "modem/fsk4/reader.h"
#include "modem/pi4qpsk/reader.h"
#include "modem/rzssb/call_synchroniser.h"

#include <algorithm>
#include <set>
#include <stdexcept>

namespace gr::jpradio {
namespace {

// The finder's three periods then span the frames whose starts one period searches.
constexpr double period_s = 0.04;
// No signal can be read with another readable one this near its centre.
constexpr double shared_hz = 1400;

template <typename Reader, typename... Inputs>
std::unique_ptr<synchroniser> follow(Inputs&&... inputs)
{
    return std::make_unique<frame_synchroniser>(
        std::make_unique<Reader>(std::forward<Inputs>(inputs)...), spectrum_history::depth_s);
}

std::unique_ptr<synchroniser> follow_fsk(const fsk4::layout& form, spectrum_history& history)
{
    return follow<fsk4::reader>(form, std::make_unique<fsk4::iq_source>(history, form));
}

std::unique_ptr<synchroniser>
make_synchroniser(const std::string& modulation, spectrum_history& history, bool voice)
{
    if (const fsk4::layout& dcr = fsk4::dcr_layout(); modulation == dcr.name)
        return std::make_unique<interference_canceller>(history, follow_fsk(dcr, history));
    for (const auto* form :
         { &fsk4::packet_layout(true), &fsk4::packet_layout(false), &fsk4::rc_layout() })
        if (modulation == form->name)
            return follow_fsk(*form, history);
    if (modulation == "pi4qpsk")
        return follow<pi4qpsk::reader>(history);
    if (modulation == "rzssb")
        return std::make_unique<rzssb::call_synchroniser>(history, voice);
    throw std::invalid_argument("a modulation must be 4fsk, pi4qpsk or rzssb");
}

} // namespace

band_demodulator::band_demodulator(double rate_hz, bool audio)
    : d_rate_hz(rate_hz),
      d_audio(audio),
      // A discriminator's clicks are whole turns of phase, which do no harm.
      d_history(rate_hz, !audio),
      d_period_blocks(std::lround(period_s / d_history.block_s())),
      d_canceller(d_history),
      d_finder(d_history, d_period_blocks)
{
}

std::unique_ptr<band_demodulator> band_demodulator::for_one_station(double rate_hz)
{
    std::unique_ptr<band_demodulator> made(new band_demodulator(rate_hz, false));
    made->d_synchronisers.push_back(follow_fsk(fsk4::dcr_layout(), made->d_history));
    return made;
}

std::unique_ptr<band_demodulator> band_demodulator::without_modulations(double rate_hz)
{
    return std::unique_ptr<band_demodulator>(new band_demodulator(rate_hz, false));
}

band_demodulator::band_demodulator(double rate_hz,
                                   const std::vector<std::string>& modulations,
                                   bool audio,
                                   bool voice)
    : band_demodulator(rate_hz, audio)
{
    const std::vector<std::string> all{ "4fsk", "pi4qpsk", "rzssb" };
    if (std::set(modulations.begin(), modulations.end()).size() < modulations.size())
        throw std::invalid_argument("each modulation must be named only once");
    if (audio)
        d_synchronisers.push_back(follow<fsk4::reader>(
            fsk4::dcr_layout(), std::make_unique<fsk4::audio_source>(d_history)));
    else
        for (const std::string& modulation : modulations.empty() ? all : modulations)
            d_synchronisers.push_back(make_synchroniser(modulation, d_history, voice));
}

std::vector<frame> band_demodulator::push(const cfloat* samples, size_t count)
{
    std::vector<frame> frames;
    d_samples += count;
    while (count > 0) {
        const int64_t blocks = d_history.blocks();
        const size_t taken = d_history.push(samples, count);
        samples += taken;
        count -= taken;
        if (d_history.blocks() == blocks)
            continue;
        if (!d_audio)
            d_finder.add();
        if (d_history.blocks() % d_period_blocks == 0)
            end_period(frames);
    }
    return frames;
}

int64_t band_demodulator::missing() const
{
    const int64_t blocks = d_period_blocks - 1 - d_history.blocks() % d_period_blocks;
    return d_history.missing() + blocks * d_history.hop();
}

void band_demodulator::skip(int64_t count)
{
    // Much later, a double could not tell one symbol's time from the next.
    if (d_samples || count < 0 || count > int64_t(1) << 48)
        throw std::invalid_argument("only the start of a stream can be skipped");
    d_samples = count;
    d_history.skip(count);
    std::vector<frame> none;
    for (const auto& each : d_synchronisers)
        each->search(d_history.end_s(), {}, none);
}

bool band_demodulator::is_explained(const spectral_peak& seen,
                                    double now_s,
                                    const synchroniser* but_for) const
{
    return std::any_of(d_synchronisers.begin(), d_synchronisers.end(), [&](const auto& each) {
        return each.get() != but_for && each->explains(seen, now_s);
    });
}

bool band_demodulator::is_assigned(const spectral_peak& seen, double now_s) const
{
    const auto& [others, reader, low_hz, high_hz, center_hz, speed] = d_place;
    const double hz = center_hz + seen.narrow_hz * speed;
    // The frames that this period would seek start two periods ago, and are then under way.
    const double start_s = (now_s - 2 * period_s) / speed, middle_s = (now_s - period_s) / speed;
    return low_hz <= hz && hz <= high_hz &&
           !(others && others->is_taken(reader, hz, shared_hz * speed, middle_s, start_s));
}

std::vector<spectral_peak> band_demodulator::find_signals(double now_s)
{
    std::vector<spectral_peak> peaks = d_finder.find();
    // A line in a signal that is being read is that signal's own. One tone can hide another.
    for (int round = 0; round < 3 && !d_has_ended; round++) {
        const size_t known = d_history.tones.size();
        for (const spectral_peak& seen : peaks)
            if (!is_explained(seen, now_s) && is_assigned(seen, now_s))
                for (const double line_hz : d_canceller.lines_hz(seen.narrow_hz))
                    if (!is_explained({ line_hz, line_hz, line_hz }, now_s))
                        d_canceller.adopt(line_hz);
        if (d_history.tones.size() == known)
            break;
        d_canceller.refit();
        peaks = d_finder.find();
    }
    const auto is_left = [&](const spectral_peak& seen) {
        return seen.is_plain_carrier || !is_assigned(seen, now_s);
    };
    peaks.erase(std::remove_if(peaks.begin(), peaks.end(), is_left), peaks.end());
    return peaks;
}

void band_demodulator::end_period(std::vector<frame>& out)
{
    const double now_s = d_history.end_s();
    d_finder.end_period();
    // A spur that is there from the start must be known before the first search.
    if (d_history.blocks() < 3 * d_period_blocks)
        return;
    d_canceller.predict();
    if (!d_has_ended)
        d_canceller.refit();
    for (const auto& each : d_synchronisers)
        each->extend(now_s, out);
    const std::vector<spectral_peak> peaks =
        d_audio ? std::vector<spectral_peak>{ { 0, 0, {}, false, HUGE_VALF } }
                : find_signals(now_s);
    if (!d_audio && !peaks.empty())
        d_busy_s += d_period_blocks * d_history.block_s();
    for (const auto& each : d_synchronisers) {
        std::vector<spectral_peak> unexplained;
        std::copy_if(peaks.begin(), peaks.end(), std::back_inserter(unexplained), [&](auto& seen) {
            return !is_explained(seen, now_s, each.get());
        });
        each->search(now_s, unexplained, out);
    }
}

std::vector<frame> band_demodulator::finish(bool wholly)
{
    const double end_s = d_end_s = d_has_ended ? d_end_s : d_samples / d_rate_hz;
    const double busy_s = d_busy_s;
    d_has_ended = true;
    const std::vector<cfloat> silence(d_history.bins());
    std::vector<frame> frames;
    while ((wholly ? settled_s() : d_history.end_s()) < end_s)
        for (frame& found : push(silence.data(), wholly ? silence.size() : d_history.missing()))
            if (found.at.time_s + found.duration_s < end_s + 0.002 ||
                found.evidence_bits > more_than_a_header_bits || found.is_audio)
                frames.push_back(std::move(found));
    d_busy_s = busy_s;
    return frames;
}

double band_demodulator::settled_s() const
{
    double time_s = HUGE_VAL;
    for (const auto& each : d_synchronisers)
        time_s = std::min(time_s, each->settled_s(d_history.end_s()));
    return time_s;
}

} // namespace gr::jpradio
