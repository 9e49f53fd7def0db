// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    // The blocks' base classes must be registered first.
    py::module_::import("gnuradio.gr");
    bind_blocks(module);
    bind_dsp(module);
    bind_fec(module);
    bind_modems(module);
    bind_relief(module);
}
