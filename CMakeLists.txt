# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.16)
project(gr-jpradio VERSION 0.1.0 LANGUAGES C CXX)

option(JPRADIO_WERROR "Treat compiler warnings as errors" $ENV{JPRADIO_WERROR})
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# GNU Radio's package picks the interpreter that it was built for, whatever is on PATH.
set(ENABLE_TESTING OFF CACHE BOOL "Unused: the tests are run by pytest")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
find_package(FFTW3f REQUIRED)
include(cmake/Layout.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${JPRADIO_WERROR}>:-Werror>)

add_subdirectory(lib)
add_subdirectory(python/jpradio)
add_subdirectory(apps)

install(DIRECTORY grc/ DESTINATION ${data_dir}/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${data_dir}/examples/jpradio FILES_MATCHING PATTERN *.grc)
if(NOT SKBUILD)
    install(DIRECTORY include/gnuradio TYPE INCLUDE)
    # Last, since it uses what the rest installs.
    add_subdirectory(cmake)
endif()
