vp68k_firmware(write_protection.elf SOURCES write_protection/main.c)
vp68k_firmware(four_spaces_kernel.elf SOURCES four_spaces/kernel.c)
vp68k_firmware(four_spaces_user.elf BARE SOURCES four_spaces/user.S OPTIONS -Wl,-Ttext=0)
vp68k_firmware(two_processors.elf SOURCES two_processors/main.c)
vp68k_firmware(dma.elf SOURCES dma/main.c)
vp68k_firmware(screen.elf SOURCES screen/main.c)
vp68k_firmware(logger.elf SOURCES logger/main.c logger/copy.S)
vp68k_firmware(logger_dma.elf SOURCES logger/main.c logger/copy.S OPTIONS -DBY_DMA)
vp68k_firmware(receiver.elf SOURCES receiver/main.c)
vp68k_firmware(stepping.elf BARE SOURCES stepping/firmware.S OPTIONS -Wl,-Ttext=0)
vp68k_firmware(bare_processor.elf BARE SOURCES bare_processor/firmware.S OPTIONS -Wl,-Ttext=0)
set(firmware write_protection four_spaces_kernel four_spaces_user two_processors dma screen logger logger_dma receiver
    own_target own_initiator plugin stepping session bare_processor verilator)
list(TRANSFORM firmware APPEND .elf)

# `vp68k path examples` finds the sources and the programs together, as in an installation.
set(gathered ${PROJECT_BINARY_DIR}/${VP68K_DATA_DIR}/examples)
if(IS_SYMLINK ${gathered})
    file(REMOVE ${gathered})
endif()
file(GLOB_RECURSE sources *)
add_custom_command(OUTPUT gathered.stamp
    COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR} ${gathered}
    COMMAND ${CMAKE_COMMAND} -E copy ${firmware} ${gathered}
    COMMAND ${CMAKE_COMMAND} -E touch gathered.stamp
    DEPENDS ${firmware} ${sources})
add_custom_target(examples ALL DEPENDS gathered.stamp)

# Each of these is also a project of its own.
foreach(name own_target own_initiator plugin session verilator)
    vp68k_firmware(${name}.elf SOURCES ${name}/firmware.c)
endforeach()
unset(CMAKE_RUNTIME_OUTPUT_DIRECTORY)
add_subdirectory(own_target)
add_subdirectory(own_initiator)
add_subdirectory(plugin)
add_subdirectory(stepping)
add_subdirectory(session)
add_subdirectory(bare_processor)
set(programs own_target own_initiator random_numbers stepping session_tour bare_processor)
find_package(verilator QUIET)
if(verilator_FOUND)
    add_subdirectory(verilator)
    list(APPEND programs glue_in_verilog)
endif()
foreach(program IN LISTS programs)
    target_link_libraries(${program} PRIVATE vp68k_warnings)
    add_dependencies(examples ${program})
endforeach()
