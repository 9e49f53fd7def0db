# SPDX-License-Identifier: GPL-3.0-or-later

function(add_launcher program arguments)
    set(to_packages ../python)
    configure_file(launcher.in ${PROJECT_BINARY_DIR}/bin/${program} @ONLY)
    set(to_packages "") # pip chooses the folders, and its Python searches them
    if(NOT SKBUILD)
        installed_path(to_packages ${bin_dir} ${python_dir})
    endif()
    configure_file(launcher.in ${program} @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/${program} DESTINATION ${bin_dir})
endfunction()

add_launcher(jpradio "")
add_launcher(jpradio-receiver [=[["receiver", *sys.argv[1:]]]=])

find_program(GRCC grcc REQUIRED)
set(receiver ${built_package_dir}/jpradio_receiver.py)
file(GLOB definitions CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grc/*.yml)
add_custom_command(
    OUTPUT ${receiver}
    COMMAND ${CMAKE_COMMAND} -E env HOME=${CMAKE_CURRENT_BINARY_DIR}
            PYTHONPATH=${PROJECT_BINARY_DIR}/python GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc
            ${PYTHON_EXECUTABLE} ${GRCC} -o ${built_package_dir}
            ${CMAKE_CURRENT_SOURCE_DIR}/jpradio_receiver.grc
    DEPENDS jpradio_receiver.grc ${definitions}
    VERBATIM)
add_custom_target(receiver_app ALL DEPENDS ${receiver})
add_dependencies(receiver_app _native)
install(FILES ${receiver} DESTINATION ${package_dir})
install(FILES jpradio_receiver.grc DESTINATION ${data_dir}/examples/jpradio)

install(FILES jpradio.1 DESTINATION ${share_dir}/man/man1)
install(FILES jpradio.bash DESTINATION ${share_dir}/bash-completion/completions RENAME jpradio)
