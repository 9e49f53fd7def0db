# SPDX-License-Identifier: GPL-3.0-or-later

# Only the pybind11 that built GNU Radio knows its base classes. One from pip or conda may
# come first by way of PATH, so look beside GNU Radio before anywhere else.
get_filename_component(gnuradio_cmake_dir ${Gnuradio_DIR} DIRECTORY)
find_package(pybind11 CONFIG REQUIRED
             HINTS ${gnuradio_cmake_dir}/pybind11 NO_SYSTEM_ENVIRONMENT_PATH)
include(${PROJECT_SOURCE_DIR}/cmake/CheckPybind11.cmake)
check_pybind11(${gnuradio_package_dir})

file(MAKE_DIRECTORY ${built_package_dir})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py */__init__.py)
list(TRANSFORM entries REPLACE "/__init__.py$" "")
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${built_package_dir}/${entry} SYMBOLIC)
endforeach()

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-jpradio jpradio-core)
# Optimised under the sanitizers, the bindings take minutes to compile.
target_compile_options(_native PRIVATE $<$<CONFIG:Sanitize>:-O0>)
installed_path(to_library ${package_dir} ${library_dir})
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${built_package_dir}
                                         INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
        PATTERN CMakeLists.txt EXCLUDE PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
