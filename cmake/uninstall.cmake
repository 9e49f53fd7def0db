# SPDX-License-Identifier: GPL-3.0-or-later

# Removes what the last install from this build folder wrote.
if(NOT EXISTS install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build folder.")
endif()
file(READ install_manifest.txt paths)
string(REPLACE "\n" ";" paths "${paths}")

foreach(path IN LISTS paths)
    set(path "$ENV{DESTDIR}${path}")
    get_filename_component(folder "${path}" DIRECTORY)
    if(folder MATCHES "/gnuradio/jpradio(/|$)")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    file(REMOVE "${path}")
    if(EXISTS "${path}" OR IS_SYMLINK "${path}")
        message(FATAL_ERROR "Cannot remove ${path}. Uninstall as the user who installed.")
    endif()
    # Empty folders go too, but not the prefix's own, such as bin.
    while(folder MATCHES "/gnuradio(/|$)")
        execute_process(COMMAND rmdir "${folder}" RESULT_VARIABLE kept ERROR_QUIET)
        if(kept)
            break()
        endif()
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()
