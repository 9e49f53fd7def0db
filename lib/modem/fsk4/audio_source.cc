// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk4/audio_source.h"

#include <algorithm>

namespace gr::jpradio::fsk4 {
namespace {

// A discriminator's noise rises with frequency, and the symbols end at 1440 Hz.
constexpr double narrow_cutoff_hz = 1500;
constexpr double flat_cutoff_hz = 2100;
constexpr double wide_cutoff_hz = 5000;
constexpr float min_score = 7;

} // namespace

audio_source::audio_source(spectrum_history& history)
    : d_history(history),
      d_narrow(history.design(narrow_cutoff_hz)),
      d_flat(history.design(flat_cutoff_hz)),
      d_wide(history.design(wide_cutoff_hz)),
      d_channel_taps(history.design(matched_cutoff_hz).taps)
{
}

sync_hit audio_source::regress(int position, bool with_preamble) const
{
    static const trajectory words[] = { { dcr_layout().shape, dcr_layout().known_dibits(false) },
                                        { dcr_layout().shape, dcr_layout().known_dibits(true) } };
    const std::vector<float>& word = words[with_preamble].turns_per_symbol;
    const int taps = word.size();
    const float* audio = &d_samples.re[search_lead + position + search_stride * (sync_taps - taps)];
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int tap = 0; tap < taps; tap++) {
        const double hz = word[tap] * symbol_rate_hz, value = audio[search_stride * tap];
        x += hz, y += value, xx += hz * hz, xy += hz * value, yy += value * value;
    }
    xx -= x * x / taps, xy -= x * y / taps;
    const double spread = yy - y * y / taps;
    // Fainter audio than this would need a gain that overflows.
    if (!(spread > 1e-9 * yy && std::fabs(xy) > 1e-20 * xx))
        return { {}, with_preamble, 0 };

    // Real samples have half the freedom of complex ones.
    const float freedom = taps * narrow_cutoff_hz / sample_rate_hz - 1;
    sync_hit hit{ {}, with_preamble, match_score(xy * xy / (xx * spread), freedom) };
    hit.at.inverted = xy < 0;
    hit.at.audio.gain_hz = xx / std::fabs(xy);
    hit.at.audio.zero = (y - x * xy / xx) / taps;
    return hit;
}

std::vector<sync_hit> audio_source::search(double, double from_s, double to_s)
{
    const sync_span span(from_s, to_s);
    span.read(d_history, d_narrow, 0, d_audio, d_samples);
    std::vector<sync_hit> scan, hits;
    for (int i = 0; i < span.starts; i++) {
        const sync_hit alone = regress(i, false), opening = regress(i, true);
        scan.push_back(opening.score > alone.score ? opening : alone);
        scan.back().at.time_s = span.time_s(i);
    }
    for (int i = 1; i < span.starts - 1; i++)
        if (scan[i].score > std::max(min_score, scan[i - 1].score) &&
            scan[i].score >= scan[i + 1].score)
            hits.push_back(scan[i]);
    return hits;
}

void audio_source::extract(const lock& at, double from_s, double to_s, baseband& out)
{
    d_history.extract(0, d_wide, from_s - 4 * symbol_s, to_s + 4 * symbol_s, d_audio);
    const double scale = at.audio.gain_hz / d_audio.rate_hz;
    double turns = 0;
    for (cfloat& sample : d_audio.samples) {
        const double step = (sample.real() - at.audio.zero) * scale;
        const float middle = std::remainder(turns + step / 2, 1);
        sample = { cos_turns(middle), sin_turns(middle) };
        turns += step;
    }

    out = d_audio;
    out.filter(d_channel_taps);
}

void audio_source::discriminate(
    const lock& at, double first_s, int count, std::vector<float>& hz, std::vector<float>& power)
{
    d_history.extract(
        0, d_flat, first_s - symbol_s, first_s + count / search_rate_hz + symbol_s, d_audio);
    d_audio.resample(first_s, search_rate_hz, count, 0, false, d_samples);
    hz = d_samples.re;
    for (float& value : hz)
        value =
            (at.inverted ? -1 : 1) * ((value - at.audio.zero) * at.audio.gain_hz - at.carrier_hz);
    power.assign(count, 1);
}

} // namespace gr::jpradio::fsk4
