// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

template <typename T>
using input_array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
py::array_t<T> to_array(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

//! Soft bits that a decoder can add up: NaN is unknown, and infinity is merely certain.
std::vector<float> finite_soft_bits(const input_array<float>& soft);

void bind_band_analysis(py::module_& module);
void bind_blocks(py::module_& module);
void bind_dsp(py::module_& module);
void bind_fec(py::module_& module);
void bind_json_lines(py::module_& module);
void bind_modems(py::module_& module);
void bind_pdus(py::module_& module);
void bind_relief(py::module_& module);
