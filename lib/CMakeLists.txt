# SPDX-License-Identifier: GPL-3.0-or-later

# The signal processing, free of the scheduler. Both the blocks and the bindings use it.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS dsp/*.cc fec/*.cc modem/*.cc)
add_library(jpradio-core STATIC ${core_sources})
target_include_directories(jpradio-core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(jpradio-core PUBLIC gnuradio::gnuradio-fft 
                      PRIVATE gnuradio::gnuradio-fec gnuradio::gnuradio-filter fftw3f::fftw3f)
# These let loops vectorise and, unlike -ffast-math, keep the tests for NaN.
target_compile_options(
    jpradio-core PRIVATE -fopenmp-simd -fno-math-errno -fno-trapping-math
                         $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-jpradio SHARED ${block_sources})
target_include_directories(gnuradio-jpradio PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gnuradio-jpradio PUBLIC gnuradio::gnuradio-runtime PRIVATE jpradio-core)
if(NOT SKBUILD) # A wheel cannot hold links
    set_target_properties(gnuradio-jpradio PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
endif()
set_target_properties(jpradio-core gnuradio-jpradio PROPERTIES CXX_VISIBILITY_PRESET hidden)
install(TARGETS gnuradio-jpradio DESTINATION ${library_dir})
