// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spectrum_history.h"

#include <volk/volk_alloc.hh>
#include <array>

#include <optional>

namespace gr::jpradio {

//! Where a signal stands out, from the input's centre.
struct spectral_peak {
    double narrow_hz = 0;          //!< Its middle, if it is about 3 kHz wide
    double wide_hz = 0;            //!< Its middle, if it is about 5 kHz wide
    std::optional<double> line_hz; //!< A carrier within or beside it, to 100 Hz
    bool is_plain_carrier = false; //!< There is nothing else in it
    float contrast = 0;            //!< Its density over the noise's
    float noise_density = 0;       //!< In 1 Hz, at the quietest spot near it
};

/*!
 * Finds narrow modulated signals as peaks in the spectrum of the last three periods.
 *
 * A peak is judged against the quietest spot within 12 kHz at the same time. So the noise
 * floor may slope or jump, and a channel may be busy for ever, with nothing to learn.
 */
class signal_finder
{
public:
    signal_finder(spectrum_history& history, int period_blocks);

    //! Adds the history's newest block to the current period.
    void add();

    void end_period();

    //! In the three periods that have ended last, less the history's tones.
    std::vector<spectral_peak> find();

private:
    float cell(int index) const { return d_cells[index & (d_cells.size() - 1)]; }
    void remove(const tone& spur);
    void measure_floor();
    void find_in_group(int group, std::vector<spectral_peak>& found) const;
    bool is_plain_carrier(int peak, float floor) const;
    double centroid_hz(int peak, float floor, double half_width_hz, float ceiling) const;
    std::optional<double> line_hz(int peak) const;
    double to_hz(double cell) const;

    spectrum_history& d_history;
    int d_blocks; // In three periods
    int d_bins;
    double d_cell_hz;
    int d_group_cells;
    int d_peak_cells; // Half the width of a peak
    std::array<std::vector<float>, 3> d_periods;
    volk::vector<float> d_squares; // Of each bin's two parts, over the current period
    std::vector<float> d_cells, d_groups, d_floor;
};

} // namespace gr::jpradio
