// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::jpradio {

//! The normal equations of a small linear fit.
template <int Terms>
struct least_squares {
    using vector = std::array<double, Terms>;

    std::array<vector, Terms> left{};
    vector right{};

    //! By Gauss-Jordan elimination, which needs no pivoting here.
    vector solve() const
    {
        auto a = left;
        vector b = right;
        for (int pivot = 0; pivot < Terms; pivot++)
            for (int row = 0; row < Terms; row++) {
                const double factor = row == pivot ? 0 : a[row][pivot] / a[pivot][pivot];
                for (int column = 0; column < Terms; column++)
                    a[row][column] -= factor * a[pivot][column];
                b[row] -= factor * b[pivot];
            }
        for (int row = 0; row < Terms; row++)
            b[row] /= a[row][row];
        return b;
    }
};

} // namespace gr::jpradio
