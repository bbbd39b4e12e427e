# Embeds the scripts and the style of the HTML pages, and the D3 chart library, in page_parts.cpp.

find_file(VP68K_D3 d3.min.js PATHS /usr/share/nodejs/d3/dist /usr/local/lib/node_modules/d3/dist NO_DEFAULT_PATH
    DOC "d3.min.js, of version 5 or later")
find_file(VP68K_D3_LICENCE NAMES copyright LICENSE PATHS /usr/share/doc/node-d3 /usr/local/lib/node_modules/d3
    NO_DEFAULT_PATH DOC "The licence of that file")

# Sets <variable> to the files, one after another.
function(read_page_files variable)
    set(all "")
    foreach(file IN LISTS ARGN)
        cmake_path(ABSOLUTE_PATH file)
        file(READ ${file} text)
        string(APPEND all "${text}")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    endforeach()
    set(${variable} "${all}" PARENT_SCOPE)
endfunction()

block()
    set(d3 "")
    if(VP68K_D3)
        read_page_files(d3 ${VP68K_D3})
        if(VP68K_D3_LICENCE)
            read_page_files(licence ${VP68K_D3_LICENCE})
            string(REPLACE "\n" "\n// " licence "${licence}")
            set(d3 "// ${licence}\n${d3}")
        endif()
    else()
        message(WARNING "D3 was not found, so vp68k will refuse --report. Install node-d3, or set VP68K_D3.")
    endif()
    read_page_files(style page.css)
    read_page_files(report widgets.js board.js timeline.js profile.js report.js)
    read_page_files(sweep widgets.js sweep.js)
    read_page_files(pair widgets.js pair.js)
    configure_file(page_parts.cpp.in page_parts.cpp @ONLY)
endblock()
