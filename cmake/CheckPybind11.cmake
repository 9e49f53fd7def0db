# SPDX-License-Identifier: GPL-3.0-or-later

# Two extensions share classes only if their pybind11 "internals" have the same name. It holds
# pybind11's layout version, the compiler and its ABI, so it says more than a version number.
function(check_pybind11 gnuradio_package_dir)
    set(pattern "__pybind11_internals_v[A-Za-z0-9_]+__")
    file(GLOB extension ${gnuradio_package_dir}/gr/gr_python*.so)
    if(extension)
        list(GET extension 0 extension)
        file(STRINGS ${extension} theirs REGEX ${pattern} LIMIT_COUNT 1)
        string(REGEX MATCH ${pattern} theirs "${theirs}")
    endif()

    set(probe ${CMAKE_CURRENT_BINARY_DIR}/pybind11_name.cc)
    file(WRITE ${probe} "#include <pybind11/detail/internals.h>\nour_name PYBIND11_INTERNALS_ID\n")
    separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_FLAGS}")
    set(includes ${pybind11_INCLUDE_DIRS} ${PYTHON_INCLUDE_DIRS})
    list(TRANSFORM includes PREPEND -I)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${flags} -std=c++17 ${includes} -E -P ${probe}
                    OUTPUT_VARIABLE ours ERROR_QUIET)
    string(REGEX MATCH "\nour_name .*" ours "${ours}")
    string(REGEX REPLACE "[\" \n]" "" ours "${ours}")
    string(REGEX MATCH ${pattern} ours "${ours}")

    if(NOT ours OR NOT theirs)
        message(WARNING "Could not compare pybind11 with GNU Radio's. The first import will.")
    elseif(NOT ours STREQUAL theirs)
        message(FATAL_ERROR
            "This pybind11 does not match GNU Radio's, so our blocks could not join a flowgraph.\n"
            "  GNU Radio:  ${theirs}\n"
            "  this build: ${ours}\n"
            "This build has pybind11 ${pybind11_VERSION} from ${pybind11_DIR}, and "
            "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}. Use those that built GNU Radio "
            "(gnuradio-config-info --pybind --cxx; on Debian, pybind11-dev and g++). Choose them "
            "with -Dpybind11_DIR=FOLDER and CXX, in a new build folder.")
    endif()
endfunction()
