// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/basic_block.h>

namespace {

// The blocks' base classes must be registered first, and where this pybind11 looks for them.
void import_gnuradio()
{
    py::module_::import("gnuradio.gr");
    if (!py::detail::get_type_info(typeid(gr::basic_block)))
        throw py::import_error(
            "this module's pybind11 (" PYBIND11_INTERNALS_ID ") does not match GNU Radio's; "
            "build it again on this machine, with the pybind11 and compiler that "
            "gnuradio-config-info --pybind --cxx names");
}

// Before 2.12, pybind11 misreads NumPy 2's arrays, and says nothing.
void check_numpy()
{
    const auto version = py::module_::import("numpy").attr("__version__").cast<std::string>();
    if (PYBIND11_VERSION_MAJOR * 100 + PYBIND11_VERSION_MINOR < 212 && std::stoi(version) >= 2)
        throw py::import_error("this GNU Radio was built for NumPy 1, and NumPy " + version +
                               " comes first; remove it with pip uninstall numpy");
}

} // namespace

PYBIND11_MODULE(_native, module)
{
    check_numpy();
    import_gnuradio();
    bind_blocks(module);
    bind_dsp(module);
    bind_fec(module);
    bind_json_lines(module);
    bind_modems(module);
    bind_band_analysis(module);
    bind_pdus(module);
    bind_relief(module);
}
