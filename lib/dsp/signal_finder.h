// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

#include <volk/volk_alloc.hh>
#include <array>

#include <optional>

namespace gr::jpradio {

//! Where a signal stands out, from the input's centre.
struct hump {
    double narrow_hz = 0;          //!< Its middle, if it is about 3 kHz wide
    double wide_hz = 0;            //!< Its middle, if it is about 5 kHz wide
    std::optional<double> line_hz; //!< A carrier within or beside it, to 100 Hz
};

/*!
 * Finds narrow modulated signals as humps in the spectrum of the last three periods.
 *
 * A hump is judged against the quietest spot within 12 kHz at the same time. So the noise
 * floor may slope or jump, and a channel may be busy for ever, with nothing to learn.
 */
class signal_finder
{
public:
    //! `bins` is a power of two from 128, and `bin_hz` from 30 to 80.
    signal_finder(int bins, double bin_hz);

    //! Adds the FFT of one unwindowed block to the current period.
    void add(const cfloat* spectrum);

    //! Ends the period and returns the humps.
    std::vector<hump> find();

private:
    float cell(int index) const { return d_cells[index & (d_cells.size() - 1)]; }
    void measure_floor();
    void find_in_group(int group, std::vector<hump>& found) const;
    bool is_plain_carrier(int peak, float floor) const;
    double centroid_hz(int peak, float floor, double half_width_hz, float ceiling) const;
    std::optional<double> line_hz(int peak) const;
    double to_hz(double cell) const;

    int d_bins;
    double d_cell_hz;
    int d_group_cells;
    int d_hump_cells; // Half the width of a hump
    std::array<std::vector<float>, 3> d_periods;
    volk::vector<float> d_squares; // Of each bin's two parts, over the current period
    std::vector<float> d_cells, d_groups, d_floor;
};

} // namespace gr::jpradio
