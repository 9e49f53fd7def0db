// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rzssb/call_synchroniser.h"

#include "modem/rzssb/demodulator.h"

#include <algorithm>
#include <utility>

namespace gr::jpradio::rzssb {
namespace {

constexpr double symbol_s = 1 / symbol_rate_hz;
constexpr double frame_s = frame_symbols * symbol_s;
constexpr double audio_s = detector::hop / detector::rate_hz;
constexpr double margin_s = detector::margin / detector::rate_hz;
constexpr int stride = 6;
constexpr double search_rate_hz = stride * symbol_rate_hz;
constexpr float least_match = 0.3f, min_score = 14, min_evidence_bits = 12;
constexpr int max_misses = 4, settling_pieces = 3;
constexpr float drifting_contrast = 6;
// A carrier comes up this long before its call-sign frame, at most.
constexpr double lead_s = 0.02;
// The modem's share of the power, with the peak of its waveform at the full depth.
constexpr float modem_share = 0.3f;

double side(bool inverted) { return inverted ? -1 : 1; }

bool is_at_carrier(const tone& line, const spectrum_history& history, const lock& at)
{
    const double carrier_hz = at.carrier_hz + side(at.inverted) * carrier_offset_hz;
    return std::fabs(line.bin * history.bin_hz() - carrier_hz) < 30;
}

} // namespace

call_synchroniser::call_synchroniser(spectrum_history& history, bool with_audio)
    : d_history(history),
      d_with_audio(with_audio),
      d_matched(history.design_matched(symbol_rate_hz, roll_off)),
      d_channel_filter(history.design(2600)),
      d_demod(symbol_rate_hz, frame_symbols, 0),
      d_pilot(history)
{
}

// From the demodulator's channel, which holds the modem's band.
// The phase map is not published. Gray maps differ from ours only by a constant turn, which
// looks like mistuning, and by being mirrored; the sync words show both.
std::optional<frame>
call_synchroniser::read_call_sign(double line_hz, bool inverted, double until_s)
{
    const double modem_hz = line_hz + side(inverted) * subcarrier_hz;
    const search_span span(d_searched_s - symbol_s, until_s, search_rate_hz);
    const int starts = span.starts;
    const int count = starts + stride * (both_syncs.dibits.size() + 1);
    const double begin_s = span.time_s(0) - symbol_s / 2;
    d_demod.channel.resample(begin_s, search_rate_hz, count, modem_hz, false, d_samples);
    dqpsk::differences(d_samples, stride, d_differences);

    // The bit sync repeats, so the frame sync alone places the frame.
    const std::vector<float> match = dqpsk::match_all(d_differences, stride, starts, frame_sync);
    frame found{ "rzssb", {}, {} };
    float best = min_score;
    for (int i = 1; i < starts - 1; i++) {
        if (!is_peak(match, i, least_match))
            continue;
        dqpsk::correlation whole;
        whole.add(d_differences, i, stride, both_syncs);
        const bool mirrored = whole.match(true) > whole.match(false);
        if (const float score = match_score(whole.match(mirrored), whole.count - 1); score > best) {
            best = score;
            const double turn = std::arg(whole.sum(mirrored)) / (2 * pi);
            found.at.time_s = span.time_s(i, vertex(match[i - 1], match[i], match[i + 1]));
            found.at.carrier_hz = modem_hz + side(mirrored) * turn * symbol_rate_hz;
            found.at.inverted = mirrored;
        }
    }
    if (best == min_score)
        return std::nullopt;
    d_demod.tune(found, { both_syncs }, 60);
    d_demod.demodulate(found, { both_syncs }, { { code_word, -5, dqpsk::min_margin } });
    if (found.evidence_bits < min_evidence_bits)
        return std::nullopt;
    found.at.inverted = inverted;
    found.at.carrier_hz = line_hz - side(inverted) * carrier_offset_hz;
    found.power /= modem_share;
    found.snr /= modem_share;
    return found;
}

std::optional<frame> call_synchroniser::find_steady(double line_hz, double until_s)
{
    for (const bool inverted : { false, true }) {
        d_history.extract(line_hz + side(inverted) * subcarrier_hz,
                          d_matched,
                          d_searched_s - 3 * symbol_s,
                          until_s + frame_s + 2 * symbol_s,
                          d_demod.channel);
        if (auto found = read_call_sign(line_hz, inverted, until_s))
            return found;
    }
    return std::nullopt;
}

// A carrier that came up long before its call sign, or before the input began, passes for a spur.
std::optional<frame> call_synchroniser::find_under_tone(const spectral_peak& seen, double until_s)
{
    for (const tone& each : d_history.tones) {
        const double line_hz = each.bin * d_history.bin_hz();
        if (std::fabs(std::fabs(seen.narrow_hz - line_hz) - subcarrier_hz) < 500)
            if (auto found = find_steady(line_hz, until_s))
                return found;
    }
    return std::nullopt;
}

std::optional<frame> call_synchroniser::find_drifting(const spectral_peak& seen, double until_s)
{
    // Every frame that starts in the span covers the 47 ms after it.
    if (seen.contrast < drifting_contrast || !d_pilot.sees_carrier(seen.narrow_hz, until_s))
        return std::nullopt;
    const baseband& steady = d_pilot.steadied(
        seen.narrow_hz, d_searched_s - 3 * symbol_s, until_s + frame_s + 2 * symbol_s);
    for (const bool inverted : { false, true }) {
        const float modem_hz = side(inverted) * subcarrier_hz;
        d_demod.channel = steady;
        d_demod.channel.remove_drift({ modem_hz }, 0, 1);
        d_demod.channel.center_hz += modem_hz;
        d_demod.channel.filter(d_matched.taps);
        if (auto found = read_call_sign(steady.center_hz, inverted, until_s)) {
            found->at.carrier_hz +=
                d_pilot.carrier_hz(found->at.time_s + frame_s) - steady.center_hz;
            return found;
        }
    }
    return std::nullopt;
}

void call_synchroniser::spare_carrier(const lock& at)
{
    std::vector<tone>& tones = d_history.tones;
    const auto is_carrier = [&](const tone& each) { return is_at_carrier(each, d_history, at); };
    tones.erase(std::remove_if(tones.begin(), tones.end(), is_carrier), tones.end());
}

void call_synchroniser::start(frame call_sign, std::vector<frame>& out)
{
    const lock& at = call_sign.at;
    if (std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& call) {
            return is_near(call.next.at, at.carrier_hz) && at.time_s < call.opened_s + frame_s / 2;
        }))
        return;
    for (track& call : d_tracks)
        if (is_near(call.next.at, at.carrier_hz))
            end(call, at.time_s - lead_s, out);
    track& call = d_tracks.emplace_back(track{ call_sign, at.time_s, {} });
    // If a carrier is left without the tone, then that is another's.
    frame probe = call_sign;
    call.has_spur =
        std::any_of(d_history.tones.begin(),
                    d_history.tones.end(),
                    [&](const tone& each) { return is_at_carrier(each, d_history, at); }) &&
        listen(probe, 40, 0).carrier_samples;
    call.next.at.time_s += frame_s;
    out.push_back(std::move(call_sign));
}

void call_synchroniser::search(double now_s,
                               const std::vector<spectral_peak>& peaks,
                               std::vector<frame>& out)
{
    const double until_s = now_s - frame_s - 2 * symbol_s;
    if (until_s <= d_searched_s)
        return;
    double last_hz = HUGE_VAL;
    for (const spectral_peak& seen : peaks) {
        const bool is_new_line =
            seen.line_hz && std::fabs(*seen.line_hz - std::exchange(last_hz, *seen.line_hz)) >= 50;
        auto found = is_new_line ? find_steady(*seen.line_hz, until_s) : std::nullopt;
        if (found || (found = find_under_tone(seen, until_s))) {
            // The carrier's own frequency, from a window that lies on the frame.
            frame probe = *found;
            listen(probe, 200, 1);
            found->at.carrier_hz = probe.at.carrier_hz;
            start(std::move(*found), out);
        }
    }
    for (const spectral_peak& seen : peaks) {
        const auto goes_on = [&](const track& call) {
            return !call.ended && std::fabs(call.next.at.carrier_hz - seen.narrow_hz) < 3500 &&
                   (call.opened_s > d_searched_s - frame_s ||
                    call.unbroken_s < d_searched_s - audio_s);
        };
        if (std::any_of(d_tracks.begin(), d_tracks.end(), goes_on))
            continue;
        if (auto found = find_drifting(seen, until_s)) {
            start(std::move(*found), out);
            d_tracks.back().settling = settling_pieces;
        }
    }
    d_searched_s = until_s;
    for (track& call : d_tracks)
        release(call, until_s - lead_s, out);
}

void call_synchroniser::extend(double now_s, std::vector<frame>& out)
{
    const auto ended = [](const track& call) { return call.ended; };
    d_tracks.erase(std::remove_if(d_tracks.begin(), d_tracks.end(), ended), d_tracks.end());
    for (track& call : d_tracks)
        while (!call.ended && call.next.at.time_s + audio_s + margin_s < now_s) {
            if (!call.has_spur)
                spare_carrier(call.next.at);
            const bool is_settling = call.settling > 0 && call.settling--;
            call.held.push_back(is_settling ? listen(call.next, 400, 1)
                                            : listen(call.next, 40, 0.25));
            if (call.held.back().carrier_samples < detector::audio_samples)
                call.unbroken_s = call.next.at.time_s;
            call.misses = call.held.back().carrier_samples ? 0 : call.misses + 1;
            if (call.misses == max_misses)
                end(call, HUGE_VAL, out);
        }
}

// The audio at `next`, which then moves on in time and towards the carrier that was heard.
call_synchroniser::piece
call_synchroniser::listen(frame& next, double reach_hz, double carrier_gain)
{
    lock& at = next.at;
    baseband& channel = d_demod.channel;
    const double begin_s = at.time_s - margin_s;
    d_history.extract(at.carrier_hz,
                      d_channel_filter,
                      begin_s - 0.001,
                      at.time_s + audio_s + margin_s + 0.001,
                      channel);
    channel.resample(
        begin_s, detector::rate_hz, detector::window, at.carrier_hz, at.inverted, d_samples);
    std::vector<cfloat> samples(detector::window);
    for (int i = 0; i < detector::window; i++)
        samples[i] = { d_samples.re[i], d_samples.im[i] };
    if (!d_detector)
        d_detector.emplace(d_with_audio);
    auto heard = d_detector->detect({ samples.data() }, carrier_offset_hz, reach_hz);

    const bool has_carrier = heard.carrier_share > demodulator::open_share;
    if (has_carrier)
        at.carrier_hz += side(at.inverted) * carrier_gain * (heard.carrier_hz - carrier_offset_hz);
    piece result{ next, has_carrier ? heard.carrier_samples : 0 };
    result.audio.soft = std::move(heard.audio);
    result.audio.is_audio = true;
    result.audio.duration_s = audio_s;
    at.time_s += audio_s;
    return result;
}

// Gives all that comes before the last piece with a carrier that no new call can have made.
void call_synchroniser::release(track& call, double before_s, std::vector<frame>& out)
{
    int count = 0;
    for (size_t i = 0; i < call.held.size(); i++) {
        const double start_s = call.held[i].audio.at.time_s;
        const bool runs_on = i > 0 && call.held[i - 1].carrier_samples == detector::audio_samples;
        if (call.held[i].carrier_samples && start_s + (runs_on ? 0 : audio_s) < before_s)
            count = i;
    }
    for (; count > 0; count--, call.held.pop_front())
        out.push_back(std::move(call.held.front().audio));
}

void call_synchroniser::end(track& call, double before_s, std::vector<frame>& out)
{
    release(call, before_s, out);
    if (!call.held.empty()) {
        auto& [last, carrier_samples] = call.held.front();
        const double room = (before_s - last.at.time_s) * audio_rate_hz;
        last.soft.resize(std::clamp<double>(room, 0, carrier_samples));
        last.duration_s = last.soft.size() / audio_rate_hz;
        if (!last.soft.empty())
            out.push_back(std::move(last));
    }
    call.held.clear();
    call.ended = true;
}

bool call_synchroniser::explains(const spectral_peak& seen, double) const
{
    return std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& call) {
        return !call.ended &&
               (call.held.empty() || call.held.back().carrier_samples == detector::audio_samples) &&
               std::fabs(call.next.at.carrier_hz - seen.narrow_hz) < 2000;
    });
}

double call_synchroniser::settled_s(double) const
{
    double time_s = d_searched_s - 2 * symbol_s;
    for (const track& call : d_tracks)
        if (!call.ended)
            time_s = std::min(time_s,
                              (call.held.empty() ? call.next : call.held.front().audio).at.time_s);
    return time_s;
}

} // namespace gr::jpradio::rzssb
