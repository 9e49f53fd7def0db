# SPDX-License-Identifier: GPL-3.0-or-later

# Where each part is installed. Sets bin_dir, library_dir, share_dir, data_dir, python_dir and
# package_dir.
include(GNUInstallDirs)

# -E first, since pip hides the system's packages from a build by way of PYTHONPATH.
foreach(isolation -E -B)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} ${isolation} -c
                "import gnuradio, os; print(os.path.dirname(gnuradio.__file__), end='')"
        OUTPUT_VARIABLE gnuradio_package_dir ERROR_QUIET)
    if(gnuradio_package_dir)
        break()
    endif()
endforeach()
if(NOT gnuradio_package_dir)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import gnuradio. Add its folder to PYTHONPATH.")
endif()

if(SKBUILD)
    set(bin_dir ${SKBUILD_SCRIPTS_DIR})
    set(share_dir ${SKBUILD_DATA_DIR}/share)
    set(python_dir .)
    set(library_dir gnuradio/jpradio)
else()
    set(bin_dir ${CMAKE_INSTALL_BINDIR})
    set(share_dir share)
    set(python_dir ${GR_PYTHON_DIR})
    set(library_dir ${CMAKE_INSTALL_LIBDIR})
    # In GNU Radio's own prefix, go beside it: for /usr, its guess is a folder that Debian ignores.
    file(RELATIVE_PATH beside ${CMAKE_INSTALL_PREFIX} ${gnuradio_package_dir})
    if(beside MATCHES "^(lib[^/]*/.+)/gnuradio$" AND NOT DEFINED CACHE{GR_PYTHON_DIR})
        set(python_dir ${CMAKE_MATCH_1})
    endif()
endif()
set(data_dir ${share_dir}/gnuradio)
set(package_dir ${python_dir}/gnuradio/jpradio)

# The build tree holds an importable package too: put <build>/python on PYTHONPATH.
set(built_package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/jpradio)

# The way between two installed folders, which holds wherever the prefix is moved.
function(installed_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} "${path}" PARENT_SCOPE)
endfunction()
