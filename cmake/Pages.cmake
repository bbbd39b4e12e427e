# Embeds the scripts and the style of the HTML pages, the D3 chart library and xterm.js in page_parts.cpp.

find_file(VP68K_D3 d3.min.js PATHS /usr/share/nodejs/d3/dist /usr/local/lib/node_modules/d3/dist NO_DEFAULT_PATH
    DOC "d3.min.js, of version 5 or later")
find_file(VP68K_D3_LICENCE NAMES copyright LICENSE PATHS /usr/share/doc/node-d3 /usr/local/lib/node_modules/d3
    NO_DEFAULT_PATH DOC "The licence of that file")
find_path(VP68K_XTERM public/Terminal.js PATHS /usr/share/nodejs/xterm/lib /usr/local/lib/node_modules/xterm/lib
    NO_DEFAULT_PATH DOC "The folder lib of xterm.js, of version 3")
find_file(VP68K_XTERM_LICENCE NAMES copyright LICENSE PATHS /usr/share/doc/node-xterm /usr/local/lib/node_modules/xterm
    NO_DEFAULT_PATH DOC "The licence of that")
find_program(VP68K_ESBUILD esbuild)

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

# Puts the licence in that file, if there is one, before the script in <variable>.
function(add_licence variable file)
    if(file)
        read_page_files(licence ${file})
        string(REPLACE "\n" "\n// " licence "${licence}")
        set(${variable} "// ${licence}\n${${variable}}" PARENT_SCOPE)
    endif()
endfunction()

block()
    set(d3 "")
    if(VP68K_D3)
        read_page_files(d3 ${VP68K_D3})
        add_licence(d3 ${VP68K_D3_LICENCE})
    else()
        message(WARNING "D3 was not found, so vp68k will refuse --report. Install node-d3, or set VP68K_D3.")
    endif()
    set(xterm "")
    if(VP68K_XTERM AND VP68K_ESBUILD)
        # Debian's own bundle of these modules does not load in a browser.
        execute_process(COMMAND ${VP68K_ESBUILD} --bundle --minify --global-name=xterm ${VP68K_XTERM}/public/Terminal.js
            OUTPUT_VARIABLE xterm COMMAND_ERROR_IS_FATAL ANY)
        add_licence(xterm ${VP68K_XTERM_LICENCE})
        read_page_files(view_style ${VP68K_XTERM}/xterm.css view/view.css)
    else()
        message(WARNING "xterm.js was not found, so vp68k will refuse --view. Install node-xterm and esbuild.")
    endif()
    read_page_files(view_body view/view.html)
    read_page_files(view widgets.js view/client.js view/bench.js view/code.js view/inspectors.js view/analyser.js
        view/view.js)
    read_page_files(style page.css)
    read_page_files(report widgets.js board.js timeline.js profile.js report.js)
    read_page_files(sweep widgets.js sweep.js)
    read_page_files(pair widgets.js pair.js)
    configure_file(page_parts.cpp.in page_parts.cpp @ONLY)
endblock()
