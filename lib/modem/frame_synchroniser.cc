// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_synchroniser.h"

#include <algorithm>
#include <utility>

namespace gr::jpradio {
namespace {

// Evidence that proves a frame where none is expected, and where one is.
constexpr float acquire_bits = 24;
constexpr float follow_bits = 11;
constexpr int max_misses = 5;
constexpr size_t max_hits = 3;
// Searches closer than this would find the same.
constexpr double same_search_hz = 250;
// In a weaker peak, no frame could be read without a steady carrier.
constexpr float drifting_contrast = 5;
// A frame can be read though the input starts this far into it.
constexpr double lost_share = 0.3;

double rounded(double value, double step) { return std::nearbyint(value / step) * step; }

float rounded(float value)
{
    int exponent;
    const float fraction = std::frexp(value, &exponent);
    return std::ldexp(rounded(fraction, 0x1p-9), exponent);
}

} // namespace

frame_synchroniser::frame_synchroniser(std::unique_ptr<frame_reader> reader, double reach_back_s)
    : d_reader(std::move(reader)),
      d_frame_s(d_reader->frame_s),
      d_symbol_s(d_reader->symbol_s),
      d_reach_back_s(reach_back_s),
      d_searched_s(-12 * d_symbol_s)
{
}

// Of a frame whose samples, and the filter's tail, are all there.
double frame_synchroniser::last_start_s(double now_s) const
{
    return now_s - d_frame_s - 5 * d_symbol_s;
}

// The rounding is far finer than any estimate. It makes two synchronisers that joined a signal at
// different times agree to the last bit within a few frames, so a file can be read in pieces.
lock frame_synchroniser::shifted(lock at, int frames) const
{
    at.time_s = rounded(at.time_s + frames * d_frame_s, 0x1p-19);
    if (audio_path& audio = at.audio; at.is_audio()) {
        // Or the first sync word's guess at the audio's scale would stay for the whole call.
        const double zero = audio.zero + std::exchange(at.carrier_hz, 0) / audio.gain_hz;
        audio.gain_hz = rounded(audio.gain_hz / std::exchange(at.deviation, 1));
        audio.zero = rounded(zero, 0.125 / audio.gain_hz);
        audio.corners = { float(rounded(audio.corners[0], 0x1p-7)),
                          float(rounded(audio.corners[1], 0x1p-10)) };
    }
    at.carrier_hz = rounded(at.carrier_hz, 0.125);
    at.deviation = rounded(at.deviation);
    return at;
}

bool frame_synchroniser::is_covered(double carrier_hz, double time_s) const
{
    return std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& signal) {
        return is_near(signal.last, carrier_hz) &&
               time_s < signal.last.time_s + d_frame_s - 2 * d_symbol_s;
    });
}

bool frame_synchroniser::explains(const spectral_peak& seen, double now_s) const
{
    return is_covered(seen.narrow_hz, last_start_s(now_s) - 2 * d_symbol_s);
}

double frame_synchroniser::settled_s(double now_s) const
{
    double time_s = now_s - d_reach_back_s;
    for (const track& signal : d_tracks)
        time_s = std::min(time_s, signal.last.time_s + d_frame_s / 2);
    return time_s;
}

void frame_synchroniser::extend(double now_s, std::vector<frame>& out)
{
    const auto lost = [](const track& signal) { return signal.tried >= max_misses; };
    d_tracks.erase(std::remove_if(d_tracks.begin(), d_tracks.end(), lost), d_tracks.end());
    for (track& signal : d_tracks)
        extend(signal, last_start_s(now_s), out);
}

void frame_synchroniser::extend(track& signal, double until_s, std::vector<frame>& out)
{
    while (signal.tried < max_misses) {
        const lock next = shifted(signal.last, signal.tried + 1);
        // A little early, so that no search sees a frame before its own track does.
        if (next.time_s >= until_s + d_symbol_s)
            return;
        signal.tried++;
        auto found = d_reader->follow(next, signal.noise, signal.tried > 1);
        if (found && found->evidence_bits > follow_bits) {
            for (frame& between : signal.unproven)
                report(std::move(between), out);
            signal = { found->at, found->noise, 0, {} };
            report(std::move(*found), out);
        } else if (found) {
            signal.unproven.push_back(std::move(*found));
        }
    }
    drop(signal, until_s, out);
}

void frame_synchroniser::search(double now_s,
                                const std::vector<spectral_peak>& peaks,
                                std::vector<frame>& out)
{
    if (last_start_s(now_s) <= d_searched_s)
        return;
    double last_hz = HUGE_VAL;
    for (const spectral_peak& seen : peaks) {
        const double carrier_hz = d_reader->carrier_hz(seen);
        if (std::fabs(carrier_hz - last_hz) > same_search_hz) {
            last_hz = carrier_hz;
            search(seen, now_s, out);
        }
    }
    d_searched_s = last_start_s(now_s);
}

void frame_synchroniser::search(const spectral_peak& seen, double now_s, std::vector<frame>& out)
{
    // Spans overlap, or a peak on their border could look like a slope from both sides.
    const double from_s = d_searched_s - d_symbol_s, until_s = last_start_s(now_s);
    const double carrier_hz = d_reader->carrier_hz(seen);
    if (!is_covered(carrier_hz, until_s - 2 * d_symbol_s) &&
        !acquire(d_reader->search(carrier_hz, from_s, until_s), now_s, out) &&
        seen.contrast > drifting_contrast)
        acquire(d_reader->search_drifting(seen, from_s, until_s), now_s, out);
}

bool frame_synchroniser::acquire(std::vector<sync_hit> hits, double now_s, std::vector<frame>& out)
{
    std::stable_sort(
        hits.begin(), hits.end(), [](const auto& a, const auto& b) { return a.score > b.score; });
    size_t tried = 0;
    for (const sync_hit& hit : hits) {
        if (is_covered(hit.at.carrier_hz, hit.at.time_s))
            continue;
        auto found = d_reader->acquire(hit);
        if (found && found->evidence_bits > acquire_bits) {
            const double oldest_s = std::max(now_s - d_reach_back_s, -lost_share * d_frame_s);
            start(std::move(*found), hit.surely_opens() ? hit.at.time_s : oldest_s, out);
            extend(d_tracks.back(), last_start_s(now_s), out);
            return true;
        }
        if (++tried == max_hits)
            break;
    }
    return false;
}

// A call's first sync word may be lost in a fade or under the call before it. Its frame
// can still be read, now that a later one has given the timing.
void frame_synchroniser::start(frame first, double earliest_s, std::vector<frame>& out)
{
    for (track& old : d_tracks) {
        if (!is_near(old.last, first.at.carrier_hz))
            continue;
        const double slip_s = std::remainder(first.at.time_s - old.last.time_s, d_frame_s);
        if (std::fabs(slip_s) < 4 * d_symbol_s)
            earliest_s = std::max(earliest_s, old.last.time_s + d_frame_s / 2);
        drop(old, earliest_s - d_frame_s / 2, out);
    }
    d_tracks.push_back({ first.at, first.noise, 0, {} });

    std::vector<frame> frames{ first };
    size_t proven = 1;
    for (lock at = shifted(first.at, -1); at.time_s > earliest_s; at = shifted(at, -1)) {
        auto found = d_reader->follow(at, first.noise, true);
        if (!found)
            break;
        frames.push_back(std::move(*found));
        const bool is_cut = at.time_s < -10 * d_symbol_s;
        if (frames.back().evidence_bits > (is_cut ? more_than_a_header_bits : follow_bits + 4))
            proven = frames.size();
    }
    while (proven--)
        report(std::move(frames[proven]), out);
}

// Frames after the last proven one count only as long as their sync words are plain to see.
void frame_synchroniser::drop(track& signal, double before_s, std::vector<frame>& out)
{
    double due_s = signal.last.time_s + d_frame_s;
    for (frame& late : signal.unproven) {
        if (late.sync_match < 0.7f || late.evidence_bits < 4 || late.at.time_s > before_s ||
            late.at.time_s > due_s + d_symbol_s)
            break;
        due_s += d_frame_s;
        report(std::move(late), out);
    }
    signal.unproven.clear();
    signal.tried = max_misses;
}

void frame_synchroniser::report(frame found, std::vector<frame>& out)
{
    d_reader->polish(found);
    if (found.at.is_audio())
        found.at.carrier_hz = 0; // Audio shows none
    out.push_back(std::move(found));
}

} // namespace gr::jpradio
