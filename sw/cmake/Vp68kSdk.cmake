# vp68k_add_firmware(<name> <source>...)
#     Builds <name>.elf for the built-in board VP68K_BOARD, and <name>.bin and <name>.srec for an EPROM programmer.
#     The linker script is VP68K_LINKER_SCRIPT, the processor VP68K_CPU, and a 68020's coprocessor VP68K_FPU.
# vp68k_add_test(<name> <script> [<option of vp68k run>...])
#     Runs that firmware under a script and --check, and leaves a JUnit file in the build folder.

include_guard(GLOBAL)
enable_language(ASM)
get_filename_component(VP68K_SDK ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
set(VP68K_LINKER_SCRIPT ${VP68K_SDK}/runtime/reference.ld CACHE FILEPATH "The firmware's memory layout")
set(VP68K_BOARD reference CACHE STRING "The built-in board")
if(VP68K_BOARD STREQUAL reference020)
    set(VP68K_CPU 68020 CACHE STRING "The processor, as for cpu.model")
    set(VP68K_FPU 68881 CACHE STRING "The coprocessor, as for cpu.fpu")
endif()
set(VP68K_CPU 68000 CACHE STRING "The processor, as for cpu.model")
set(VP68K_FPU none CACHE STRING "The coprocessor, as for cpu.fpu")
find_program(VP68K_PROGRAM vp68k HINTS ${VP68K_SDK}/../../../bin ${VP68K_SDK}/../build/bin)

add_library(vp68k_runtime OBJECT ${VP68K_SDK}/runtime/start.S ${VP68K_SDK}/runtime/console.c)
target_include_directories(vp68k_runtime PUBLIC ${VP68K_SDK}/runtime ${VP68K_SDK}/drivers)
# In an archive, so that a program that never probes can have its own handler for bus errors.
add_library(vp68k_probes STATIC ${VP68K_SDK}/runtime/probe.S)
target_link_libraries(vp68k_runtime INTERFACE vp68k_probes)

if(CMAKE_C_COMPILER MATCHES "linux-gnu")
    message(STATUS "vp68k: no m68k-elf-gcc, so there is no C library; ./dev toolchain builds one")
    include(${CMAKE_CURRENT_LIST_DIR}/DebianFlags.cmake)
    target_sources(vp68k_runtime PRIVATE ${VP68K_SDK}/runtime/arithmetic.S ${VP68K_SDK}/runtime/memory.c)
    target_compile_options(vp68k_runtime PUBLIC -g ${VP68K_DEBIAN_FLAGS})
    target_compile_options(vp68k_probes PRIVATE ${VP68K_DEBIAN_FLAGS})
    target_link_options(vp68k_runtime INTERFACE ${VP68K_DEBIAN_LINK_FLAGS})
else()
    target_sources(vp68k_runtime PRIVATE ${VP68K_SDK}/runtime/newlib.c)
    target_compile_definitions(vp68k_runtime PUBLIC VP68K_NEWLIB)
    target_compile_options(vp68k_runtime PUBLIC -g -m68000 -ffunction-sections -fdata-sections)
    target_compile_options(vp68k_probes PRIVATE -m68000)
    target_link_options(vp68k_runtime INTERFACE -m68000 -nostartfiles -Wl,--gc-sections)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Boards.cmake)
vp68k_board_flags(${VP68K_BOARD} board_definitions board_layout)
target_compile_options(vp68k_runtime PUBLIC ${board_definitions})
set(VP68K_BOARD_LAYOUT ${board_layout} CACHE INTERNAL "")

if(VP68K_CPU MATCHES "68010$")
    target_compile_options(vp68k_runtime PUBLIC -m68010)
elseif(VP68K_CPU MATCHES "020$")
    set(arithmetic -msoft-float)
    if(NOT VP68K_FPU STREQUAL none)
        set(arithmetic -m68881)
    endif()
    target_compile_options(vp68k_runtime PUBLIC -m68020 ${arithmetic} -DVP68K_ENABLE_CACHE)
    if(CMAKE_C_COMPILER MATCHES "linux-gnu" AND NOT VP68K_FPU STREQUAL none)
        target_link_libraries(vp68k_runtime INTERFACE gcc) # which is made for just these two
    elseif(NOT VP68K_FPU STREQUAL none)
        # A function returns a real number in FP0, and one that was built without the coprocessor in D0.
        execute_process(COMMAND ${CMAKE_C_COMPILER} -m68020 -m68881 -print-multi-directory OUTPUT_VARIABLE own_libraries)
        execute_process(COMMAND ${CMAKE_C_COMPILER} -m68000 -print-multi-directory OUTPUT_VARIABLE plain_libraries)
        if(own_libraries STREQUAL plain_libraries)
            message(FATAL_ERROR "vp68k: ${CMAKE_C_COMPILER} has no libraries for a 68881; give -DVP68K_FPU=none, "
                                "or -DCMAKE_C_COMPILER=m68k-linux-gnu-gcc")
        endif()
        target_link_options(vp68k_runtime INTERFACE -m68020 -m68881)
    endif()
endif()

function(vp68k_add_firmware name)
    add_executable(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES SUFFIX .elf LINK_DEPENDS ${VP68K_LINKER_SCRIPT})
    target_link_libraries(${name} PRIVATE vp68k_runtime)
    target_link_options(${name} PRIVATE ${VP68K_BOARD_LAYOUT} -T ${VP68K_LINKER_SCRIPT})
    add_custom_command(TARGET ${name} POST_BUILD
        COMMAND ${CMAKE_OBJCOPY} -O binary $<TARGET_FILE:${name}> ${name}.bin
        COMMAND ${CMAKE_OBJCOPY} -O srec $<TARGET_FILE:${name}> ${name}.srec
        VERBATIM)
endfunction()

function(vp68k_add_test name script)
    get_filename_component(test ${script} NAME_WE)
    get_filename_component(path ${script} ABSOLUTE)
    if(NOT VP68K_CPU STREQUAL "68000" OR VP68K_BOARD STREQUAL reference020)
        set(model --set cpu.model=${VP68K_CPU} --set cpu.fpu=${VP68K_FPU})
    endif()
    if(NOT "--board" IN_LIST ARGN AND NOT ARGN MATCHES "--board=")
        set(board --board ${VP68K_BOARD})
    endif()
    add_test(NAME ${name}/${test}
        COMMAND ${VP68K_PROGRAM} run $<TARGET_FILE:${name}> ${board} --mode lt --check --script ${path}
                --junit ${CMAKE_CURRENT_BINARY_DIR}/${name}-${test}.xml ${model} ${ARGN})
endfunction()
