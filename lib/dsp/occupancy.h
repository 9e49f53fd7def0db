// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <mutex>
#include <vector>

namespace gr::jpradio {

//! Which receiver has read which part of a band, so that the others need not search it.
class occupancy
{
public:
    struct signal {
        int reader;
        double center_hz, width_hz, from_s, until_s;
    };

    void add(const signal& read);
    void forget(double before_s);

    //! Whether that place lies well within a signal of another reader's that had begun by
    //! `from_s` and lasts to `until_s`. Within `reach_hz` of its centre always counts.
    bool is_taken(int reader, double hz, double reach_hz, double from_s, double until_s) const;

    //! Whether signals that were there in that time fill the range, to within `slack_hz`.
    bool
    covers(double low_hz, double high_hz, double from_s, double until_s, double slack_hz) const;

private:
    mutable std::mutex d_mutex; // Receivers may run on a second core
    std::vector<signal> d_signals;
};

} // namespace gr::jpradio
