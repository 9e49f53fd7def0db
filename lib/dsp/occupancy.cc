// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/occupancy.h"

#include <algorithm>
#include <cmath>

namespace gr::jpradio {

void occupancy::add(const signal& read)
{
    std::scoped_lock lock(d_mutex);
    d_signals.push_back(read);
}

void occupancy::forget(double before_s)
{
    std::scoped_lock lock(d_mutex);
    const auto is_old = [=](const signal& each) { return each.until_s < before_s; };
    d_signals.erase(std::remove_if(d_signals.begin(), d_signals.end(), is_old), d_signals.end());
}

bool occupancy::is_taken(
    int reader, double hz, double reach_hz, double from_s, double until_s) const
{
    std::scoped_lock lock(d_mutex);
    return std::any_of(d_signals.begin(), d_signals.end(), [=](const signal& each) {
        // Only a narrow signal's edge is wide enough, beside the rest, to hold another signal.
        const double inside_hz = std::max(0.4 * each.width_hz, each.width_hz / 2 - 2500);
        return std::fabs(hz - each.center_hz) < std::max(inside_hz, reach_hz) &&
               each.reader != reader && each.from_s <= from_s && until_s <= each.until_s;
    });
}

bool occupancy::covers(
    double low_hz, double high_hz, double from_s, double until_s, double slack_hz) const
{
    std::scoped_lock lock(d_mutex);
    for (double hz = low_hz; hz <= high_hz;) {
        const double start_hz = hz;
        for (const signal& each : d_signals) {
            const double reach_hz = each.width_hz / 2 + slack_hz;
            if (each.center_hz - reach_hz <= hz && each.from_s < until_s && from_s < each.until_s)
                hz = std::max(hz, each.center_hz + reach_hz);
        }
        if (hz == start_hz)
            return false;
    }
    return true;
}

} // namespace gr::jpradio
