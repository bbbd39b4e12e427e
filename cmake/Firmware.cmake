# Builds 68000 programs with Debian's cross compiler, inside the host's build.

find_program(VP68K_M68K_GCC m68k-linux-gnu-gcc REQUIRED)
find_program(VP68K_M68K_OBJCOPY m68k-linux-gnu-objcopy REQUIRED)

set(VP68K_RUNTIME ${PROJECT_SOURCE_DIR}/sw/runtime)

include(${PROJECT_SOURCE_DIR}/sw/cmake/DebianFlags.cmake)
set(VP68K_M68K_FLAGS
    ${VP68K_DEBIAN_FLAGS} -O2 -g -std=c11 -Wall -Wextra -Werror -I${VP68K_RUNTIME} -I${PROJECT_SOURCE_DIR}/sw/drivers)

# vp68k_firmware(<file> SOURCES ... [OPTIONS ...] [BARE])
# A program for the reference board, or with BARE one that has no start-up code. A target must depend on <file>.
function(vp68k_firmware file)
    cmake_parse_arguments(PARSE_ARGV 1 arg "BARE" "" "SOURCES;OPTIONS")
    set(sources ${arg_SOURCES} ${VP68K_RUNTIME}/arithmetic.S ${VP68K_RUNTIME}/memory.c)
    if(NOT arg_BARE)
        list(APPEND sources ${VP68K_RUNTIME}/start.S ${VP68K_RUNTIME}/probe.S ${VP68K_RUNTIME}/console.c)
        list(APPEND arg_OPTIONS -T ${VP68K_RUNTIME}/reference.ld)
    endif()
    file(GLOB headers ${PROJECT_SOURCE_DIR}/sw/*/*.h ${CMAKE_CURRENT_SOURCE_DIR}/*/*.h)
    add_custom_command(OUTPUT ${file}
        COMMAND ${VP68K_M68K_GCC} ${VP68K_M68K_FLAGS} ${VP68K_DEBIAN_LINK_FLAGS} ${arg_OPTIONS} ${sources}
                -o ${CMAKE_CURRENT_BINARY_DIR}/${file}
        DEPENDS ${sources} ${headers} ${VP68K_RUNTIME}/reference.ld
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
        COMMENT "Building 68000 program ${file}"
        VERBATIM)
endfunction()
