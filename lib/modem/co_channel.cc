// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/co_channel.h"

#include "modem/fsk4/rebuild.h"

#include <algorithm>

namespace gr::jpradio {
namespace {

using fsk4::rebuild_rate_hz;
using fsk4::symbol_s;

// A call this far above the noise could be read.
constexpr float least_weak_snr = 4;
// Below the first, the strong call's decisions are too poor. Above the second, so is its copy.
constexpr float least_strong_snr = 3, most_strong_snr = 2000;
constexpr double lead_s = 0.17, hang_s = 0.3;
// The strong call's next frame is overdue after this.
constexpr double patience_s = 0.15;
constexpr double remembered_s = 1.2;

bool is_same_frame(const frame& one, const frame& other, double apart_s = 0)
{
    return std::fabs(one.at.time_s + apart_s - other.at.time_s) < symbol_s &&
           is_near(one.at, other.at.carrier_hz);
}

bool is_in_rhythm(const frame& read, const lock& at)
{
    return std::fabs(std::remainder(read.at.time_s - at.time_s, read.duration_s)) < symbol_s &&
           is_near(at, read.at.carrier_hz);
}

bool hides_a_call(const frame& read, const std::vector<spectral_peak>& peaks)
{
    return read.snr > least_strong_snr && read.snr < most_strong_snr &&
           std::any_of(peaks.begin(), peaks.end(), [&](const spectral_peak& seen) {
               return is_near(read.at, seen.narrow_hz) &&
                      read.power / read.snr >
                          least_weak_snr * seen.noise_density * fsk4::sample_rate_hz;
           });
}

} // namespace

interference_canceller::interference_canceller(spectrum_history& history,
                                               std::unique_ptr<synchroniser> strong)
    : d_history(history),
      d_strong(std::move(strong)),
      d_wide(history.design(3700)),
      d_narrow(history.design(3000))
{
}

void interference_canceller::extend(double now_s, std::vector<frame>&)
{
    d_strong->extend(now_s, d_new);
}

bool interference_canceller::explains(const spectral_peak& seen, double now_s) const
{
    return d_strong->explains(seen, now_s);
}

double interference_canceller::settled_s(double now_s) const
{
    double time_s = d_strong->settled_s(now_s);
    for (const channel& both : d_channels)
        time_s = std::min(time_s, both.weak->settled_s());
    return time_s;
}

interference_canceller::channel* interference_canceller::channel_of(const lock& at)
{
    for (channel& both : d_channels)
        if (is_near(at, both.center_hz))
            return &both;
    return nullptr;
}

void interference_canceller::open(const frame& strong)
{
    const double oldest_s = d_history.end_s() - spectrum_history::depth_s + 0.01;
    const double first_s = std::max({ strong.at.time_s - lead_s, oldest_s, 0. });
    channel& both = d_channels.emplace_back();
    both.weak = band_demodulator::for_one_station(rebuild_rate_hz);
    both.center_hz = std::round(strong.at.carrier_hz / d_history.bin_hz()) * d_history.bin_hz();
    both.weak->skip(both.samples = std::ceil(first_s * rebuild_rate_hz));
    both.strong = strong.at;
}

// If another call has become the strong one, its frames that were held must go out before this one.
void interference_canceller::follow(channel& both, const lock& strong, std::vector<frame>& out)
{
    both.strong = strong;
    const auto is_other = [&](const frame& read) { return !is_in_rhythm(read, strong); };
    const auto first = std::stable_partition(both.held.begin(), both.held.end(), is_other);
    std::vector<frame> its(first, both.held.end());
    both.held.erase(first, both.held.end());
    release(its, strong.time_s - symbol_s, out);
}

void interference_canceller::search(double now_s,
                                    const std::vector<spectral_peak>& peaks,
                                    std::vector<frame>& out)
{
    d_strong->search(now_s, peaks, d_new);
    for (const frame& read : d_new)
        if (!hides_a_call(read, peaks))
            continue;
        else if (channel* both = channel_of(read.at))
            follow(*both, read.at, out);
        else
            open(read);
    for (frame& read : d_new)
        if (channel* both = channel_of(read.at); both && !is_in_rhythm(read, both->strong))
            both->held.push_back(std::move(read));
        else
            out.push_back(d_recent.emplace_back(std::move(read)));
    d_new.clear();

    for (auto both = d_channels.begin(); both != d_channels.end();) {
        cancel(*both, now_s);
        const bool is_over = both->samples / rebuild_rate_hz > both->strong.time_s + hang_s;
        release(both->held, is_over ? HUGE_VAL : both->weak->settled_s(), out);
        both = is_over ? d_channels.erase(both) : std::next(both);
    }
    while (!d_recent.empty() && d_recent.front().at.time_s < now_s - remembered_s)
        d_recent.pop_front();
}

// Gives the second receiver the channel as far as the strong call's frames have been read.
void interference_canceller::cancel(channel& both, double now_s)
{
    const double from_s = both.samples / rebuild_rate_hz;
    double to_s = now_s - patience_s;
    std::vector<const frame*> strong;
    for (const frame& read : d_recent)
        if (is_in_rhythm(read, both.strong)) {
            strong.push_back(&read);
            to_s = std::max(to_s, read.at.time_s + read.duration_s);
        }
    const int count = std::ceil(to_s * rebuild_rate_hz) - both.samples;
    if (count <= 0)
        return;
    d_history.extract_either(
        both.center_hz, d_wide, d_narrow, from_s - symbol_s, to_s + symbol_s, d_extracted);
    split_samples parts;
    d_extracted.resample(from_s, rebuild_rate_hz, count, d_extracted.center_hz, false, parts);
    baseband rest{ {}, from_s, rebuild_rate_hz, both.center_hz };
    for (int i = 0; i < count; i++)
        rest.samples.emplace_back(parts.re[i], parts.im[i]);
    for (size_t i = 0; i < strong.size(); i++) {
        const bool follows = i && is_same_frame(*strong[i - 1], *strong[i], strong[i]->duration_s);
        subtract(fsk4::dcr_layout(), *strong[i], follows ? strong[i - 1] : nullptr, rest);
    }
    both.samples += count;
    for (frame& weak : both.weak->push(rest.samples.data(), count)) {
        weak.at.carrier_hz += both.center_hz;
        if (!is_in_rhythm(weak, both.strong))
            both.held.push_back(std::move(weak));
    }
}

void interference_canceller::release(std::vector<frame>& held,
                                     double before_s,
                                     std::vector<frame>& out)
{
    std::stable_sort(held.begin(), held.end(), [](const frame& one, const frame& other) {
        return one.at.time_s < other.at.time_s;
    });
    auto next = held.begin();
    for (; next != held.end() && next->at.time_s < before_s; next++) {
        const auto is_twin = [&](const frame& other) { return is_same_frame(*next, other); };
        if (const auto twin = next + 1; twin != held.end() && is_twin(*twin)) {
            if (next->evidence_bits > twin->evidence_bits)
                std::swap(*next, *twin);
        } else if (std::none_of(d_recent.begin(), d_recent.end(), is_twin)) {
            out.push_back(d_recent.emplace_back(std::move(*next)));
        }
    }
    held.erase(held.begin(), next);
}

} // namespace gr::jpradio
