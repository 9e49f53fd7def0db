// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/occupancy.h"
#include "dsp/spectrum_history.h"

#include <deque>

namespace gr::jpradio {

//! The power of a history's latest blocks in groups of bins, from the lowest frequency up.
class coarse_spectrogram
{
public:
    static constexpr int group_bins = 16;
    // Hann keeps a strong signal off its neighbours, but can hide a burst between two blocks.
    enum window { hann, rectangular };

    explicit coarse_spectrogram(spectrum_history& history) : history(history) {}

    //! White noise has the same power through either window. A DC offset has none.
    const std::vector<float>& power(int64_t block, window shape);

    spectrum_history& history;

private:
    struct row {
        int64_t block = -1;
        std::array<std::vector<float>, 2> power;
    };
    std::array<row, 16> d_rows;
};

/*!
 * Tells where a signal of some width and duration may be, at any frequency in a band.
 *
 * Like the signal_finder, it judges each place against the quietest near it at the same time.
 * It is a little more eager, since all that a false alarm costs is a search.
 */
class energy_detector
{
public:
    using range = std::pair<double, double>;

    //! The floor is sought within `reach_hz`. Steady tones count only with `hears_tones`.
    //! `threshold` is in standard deviations of the noise; choosing the quietest place uses two.
    //! \throws std::invalid_argument unless the figures are positive and finite.
    energy_detector(coarse_spectrogram& spectrogram,
                    double width_hz,
                    double duration_s,
                    double reach_hz,
                    bool hears_tones,
                    double threshold);

    //! Looks at the new blocks. Returns what it saw up to `until_s` that nobody has since read.
    std::vector<range> unread(double until_s, const occupancy& read);

private:
    struct detection {
        range hz;
        double from_s, until_s;
    };

    void look(int64_t end_block, coarse_spectrogram::window shape);
    void remove_tones(int64_t first_block);

    coarse_spectrogram& d_spectrogram;
    spectrum_history& d_history;
    int d_cell_groups, d_blocks, d_reach_cells;
    double d_cell_hz;
    bool d_hears_tones;
    double d_threshold;
    int64_t d_looked = 0;
    std::vector<float> d_sums, d_cells, d_pairs, d_floor;
    std::deque<detection> d_detections;
};

} // namespace gr::jpradio
