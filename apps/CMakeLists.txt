# SPDX-License-Identifier: GPL-3.0-or-later

foreach(program jpradio jpradio-receiver)
    configure_file(${program}.in ${PROJECT_BINARY_DIR}/bin/${program} @ONLY)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/${program} TYPE BIN)
endforeach()

find_program(GRCC grcc REQUIRED)
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/jpradio)
file(GLOB definitions CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grc/*.yml)
add_custom_command(
    OUTPUT ${package_dir}/jpradio_receiver.py
    COMMAND ${CMAKE_COMMAND} -E env HOME=${CMAKE_CURRENT_BINARY_DIR}
            PYTHONPATH=${PROJECT_BINARY_DIR}/python GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc
            ${PYTHON_EXECUTABLE} ${GRCC} -o ${package_dir} ${CMAKE_CURRENT_SOURCE_DIR}/jpradio_receiver.grc
    DEPENDS jpradio_receiver.grc ${definitions}
    VERBATIM)
add_custom_target(receiver_app ALL DEPENDS ${package_dir}/jpradio_receiver.py)
add_dependencies(receiver_app _native)
install(FILES ${package_dir}/jpradio_receiver.py DESTINATION ${GR_PYTHON_DIR}/gnuradio/jpradio)
install(FILES jpradio_receiver.grc DESTINATION ${GR_PKG_DATA_DIR}/examples/jpradio)
