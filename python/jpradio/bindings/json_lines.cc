// SPDX-License-Identifier: GPL-3.0-or-later
// A short cut through the usual line of a log, which is flat and mostly nulls. Whatever is unusual
// gives None, and is left to Python's json.
#include "bindings.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

namespace {

py::object owned(PyObject* object)
{
    if (!object)
        throw py::error_already_set();
    return py::reinterpret_steal<py::object>(object);
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_plain(unsigned char c) { return c >= ' ' && c != '"' && c != '\\'; }

struct cursor {
    std::string_view rest;

    bool skip(std::string_view word)
    {
        const bool is_next = rest.substr(0, word.size()) == word;
        rest.remove_prefix(is_next ? word.size() : 0);
        return is_next;
    }

    template <typename Test>
    std::string_view run_of(Test test)
    {
        const auto run =
            rest.substr(0, std::find_if_not(rest.begin(), rest.end(), test) - rest.begin());
        rest.remove_prefix(run.size());
        return run;
    }

    py::object text()
    {
        if (!skip("\""))
            return {};
        const auto run = run_of(is_plain);
        return skip("\"") ? owned(PyUnicode_FromStringAndSize(run.data(), run.size()))
                          : py::object();
    }

    py::object number()
    {
        const char* first = rest.data();
        skip("-");
        const auto whole = run_of(is_digit);
        if (whole.empty() || whole.size() > 14 || (whole.size() > 1 && whole[0] == '0'))
            return {};
        if (!skip(".")) {
            long long value = 0;
            std::from_chars(first, rest.data(), value);
            return owned(PyLong_FromLongLong(value));
        }
        double value = 0;
        if (run_of(is_digit).empty() ||
            std::from_chars(first, rest.data(), value).ec != std::errc())
            return {};
        return owned(PyFloat_FromDouble(value));
    }

    py::object flag()
    {
        if (skip("true"))
            return py::bool_(true);
        return skip("false") ? py::bool_(false) : py::object();
    }
};

//! As json.dumps writes it, if it is of a usual kind.
bool append(std::string& line, PyObject* value)
{
    char digits[32];
    if (value == Py_None || PyBool_Check(value)) {
        line += value == Py_None ? "null" : value == Py_True ? "true" : "false";
    } else if (PyUnicode_CheckExact(value) && PyUnicode_IS_ASCII(value)) {
        const std::string_view text(static_cast<const char*>(PyUnicode_DATA(value)),
                                    PyUnicode_GET_LENGTH(value));
        if (!std::all_of(text.begin(), text.end(), [](char c) { return is_plain(c) && c < 127; }))
            return false;
        line.append(1, '"').append(text).append(1, '"');
    } else if (PyLong_CheckExact(value)) {
        int overflow = 0;
        const auto number = PyLong_AsLongLongAndOverflow(value, &overflow);
        line.append(digits, std::to_chars(digits, std::end(digits), number).ptr);
        return !overflow;
    } else if (PyFloat_CheckExact(value)) {
        const double number = PyFloat_AS_DOUBLE(value), size = std::abs(number);
        if (!(size < 1e15) || (size < 1e-4 && size > 0))
            return false;
        line.append(digits,
                    std::to_chars(digits, std::end(digits), number, std::chars_format::fixed).ptr);
        line += number == std::floor(number) ? ".0" : "";
    } else {
        return false;
    }
    return true;
}

py::object flat_json(const py::dict& record)
{
    std::string line = "{";
    line.reserve(2048);
    for (const auto& [key, value] : record) {
        line += line.size() > 1 ? ", " : "";
        if (!PyUnicode_Check(key.ptr()) || !append(line, key.ptr()) ||
            !append(line += ": ", value.ptr()))
            return py::none();
    }
    return py::str(line += '}');
}

class flat_json_reader
{
public:
    //! Each key in the order of a line, with its kind: "number", "text", "flag" or another.
    explicit flat_json_reader(const py::dict& kinds)
    {
        for (const auto& [key, kind] : kinds) {
            d_blank[key] = py::none();
            d_keys.push_back({ py::reinterpret_borrow<py::object>(key),
                               '"' + key.cast<std::string>() + "\":",
                               kind.cast<std::string>().at(0) });
        }
    }

    py::object read(const py::str& line) const
    {
        Py_ssize_t size = 0;
        const char* bytes = PyUnicode_AsUTF8AndSize(line.ptr(), &size);
        if (!bytes)
            throw py::error_already_set();
        cursor at{ { bytes, static_cast<size_t>(size) } };
        if (!at.skip("{"))
            return py::none();
        const auto record = owned(PyDict_Copy(d_blank.ptr()));
        auto key = d_keys.begin();
        do {
            at.skip(" ");
            while (key != d_keys.end() && !at.skip(key->quoted))
                ++key;
            if (key == d_keys.end())
                return py::none();
            at.skip(" ");
            if (!at.skip("null")) {
                const auto value = key->kind == 'n'   ? at.number()
                                   : key->kind == 't' ? at.text()
                                   : key->kind == 'f' ? at.flag()
                                                      : py::object();
                if (!value)
                    return py::none();
                record[key->name] = value;
            }
            ++key;
        } while (at.skip(","));
        return at.rest == "}\n" || at.rest == "}" ? record : py::none();
    }

private:
    struct known_key {
        py::object name;
        std::string quoted;
        char kind;
    };
    py::dict d_blank;
    std::vector<known_key> d_keys;
};

} // namespace

void bind_json_lines(py::module_& module)
{
    module.def("flat_json", flat_json);
    py::class_<flat_json_reader>(module, "FlatJsonReader")
        .def(py::init<const py::dict&>())
        .def("read", &flat_json_reader::read);
}
