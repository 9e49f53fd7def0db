// SPDX-License-Identifier: GPL-3.0-or-later
// Records to and from PMTs. The slower pmt.to_pmt and pmt.to_python still get
// whatever is not plain.
#include "bindings.h"

#include <pmt/pmt.h>

namespace {

constexpr int deepest = 8;

pmt::pmt_t to_pmt(py::handle value, int depth)
{
    PyObject* object = value.ptr();
    if (value.is_none())
        return pmt::PMT_NIL;
    if (PyBool_Check(object))
        return pmt::from_bool(object == Py_True);
    if (PyFloat_Check(object))
        return pmt::from_double(PyFloat_AS_DOUBLE(object));
    if (PyUnicode_CheckExact(object))
        return pmt::intern(value.cast<std::string>());
    if (PyLong_CheckExact(object))
        return pmt::from_long(value.cast<long>());
    if (PyDict_Check(object) && depth < deepest) {
        // In order, which is how Message Debug prints it.
        std::vector<pmt::pmt_t> items;
        for (const auto& [key, item] : py::reinterpret_borrow<py::dict>(value))
            items.push_back(pmt::cons(to_pmt(key, depth + 1), to_pmt(item, depth + 1)));
        auto result = pmt::make_dict();
        for (auto item = items.rbegin(); item != items.rend(); ++item)
            result = pmt::dcons(*item, result);
        return result;
    }
    if (PyList_CheckExact(object) && depth < deepest) {
        auto result = pmt::make_vector(py::len(value), pmt::PMT_NIL);
        size_t index = 0;
        for (const auto item : value)
            pmt::vector_set(result, index++, to_pmt(item, depth + 1));
        return result;
    }
    if (PyBytes_Check(object))
        return pmt::init_u8vector(PyBytes_GET_SIZE(object),
                                  reinterpret_cast<uint8_t*>(PyBytes_AS_STRING(object)));
    if (py::isinstance<py::array_t<float>>(value)) {
        const auto array = value.cast<input_array<float>>();
        return pmt::init_f32vector(array.size(), array.data());
    }
    if (py::isinstance<py::array_t<std::complex<float>>>(value)) {
        const auto array = value.cast<input_array<std::complex<float>>>();
        return pmt::init_c32vector(array.size(), array.data());
    }
    return py::module_::import("pmt").attr("to_pmt")(value).cast<pmt::pmt_t>();
}

py::object from_pmt(const pmt::pmt_t& value, int depth)
{
    if (pmt::is_null(value))
        return py::none();
    if (pmt::is_bool(value))
        return py::bool_(pmt::to_bool(value));
    if (pmt::is_symbol(value))
        return py::str(pmt::symbol_to_string(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    if (pmt::is_real(value))
        return py::float_(pmt::to_double(value));
    if (pmt::is_dict(value) && depth < deepest) {
        py::dict result;
        for (auto rest = value; !pmt::is_null(rest); rest = pmt::cdr(rest))
            result[from_pmt(pmt::caar(rest), depth + 1)] = from_pmt(pmt::cdar(rest), depth + 1);
        return std::move(result);
    }
    if (pmt::is_vector(value) && depth < deepest) {
        py::list result;
        for (size_t index = 0; index < pmt::length(value); ++index)
            result.append(from_pmt(pmt::vector_ref(value, index), depth + 1));
        return std::move(result);
    }
    if (pmt::is_u8vector(value))
        return to_array(pmt::u8vector_elements(value));
    if (pmt::is_f32vector(value))
        return to_array(pmt::f32vector_elements(value));
    return py::module_::import("pmt").attr("to_python")(value);
}

} // namespace

void bind_pdus(py::module_& module)
{
    module.def("to_pmt", [](py::handle value) { return to_pmt(value, 0); });
    module.def("from_pmt", [](const pmt::pmt_t& value) { return from_pmt(value, 0); });
}
