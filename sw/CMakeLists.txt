vp68k_firmware(demo.elf SOURCES demo/demo.c)
add_custom_target(demo_firmware ALL DEPENDS demo.elf)

include(cmake/Boards.cmake)
list(REMOVE_ITEM VP68K_BOARDS easy68k) # whose programs bring no runtime
foreach(board IN LISTS VP68K_BOARDS)
    string(REPLACE -reference. . file monitor-${board}.elf)
    vp68k_board_flags(${board} compiler_flags linker_flags)
    vp68k_firmware(${file} BARE SOURCES runtime/start.S runtime/console.c monitor/entry.S monitor/download.c
        monitor/monitor.c OPTIONS ${compiler_flags} ${linker_flags} -T ${VP68K_RUNTIME}/reference.ld)
    list(APPEND monitors ${file})
endforeach()
add_custom_target(monitor ALL DEPENDS ${monitors})
set(VP68K_MONITORS ${monitors} PARENT_SCOPE)

vp68k_firmware(paging.elf BARE SOURCES runtime/start.S runtime/console.c paging/entry.S paging/kernel.c paging/user.c
    OPTIONS -m68010 -T ${VP68K_RUNTIME}/reference.ld)
add_custom_target(paging ALL DEPENDS paging.elf)

file(GLOB book_sources book/*.s)
add_custom_command(OUTPUT book.elf
    COMMAND vp68k asm --dialect motorola ${CMAKE_CURRENT_SOURCE_DIR}/book/book.s -o book.elf
    DEPENDS vp68k ${book_sources}
    VERBATIM)
add_custom_target(book ALL DEPENDS book.elf)

# Each workload comes in three lengths: "long" for LT and QEMU, "short" for AT, and "once" for the tests.
set(workload_files "")
function(add_workload name rounds)
    math(EXPR short_rounds "${rounds} / 20")
    vp68k_firmware(${name}-long.elf SOURCES ${ARGN} OPTIONS -DROUNDS=${rounds})
    vp68k_firmware(${name}-short.elf SOURCES ${ARGN} OPTIONS -DROUNDS=${short_rounds})
    vp68k_firmware(${name}-once.elf SOURCES ${ARGN} OPTIONS -DROUNDS=1)
    list(APPEND workload_files ${name}-long.elf ${name}-short.elf ${name}-once.elf)
    if(benchmarks/main.c IN_LIST ARGN)
        vp68k_firmware(${name}-linux.elf BARE SOURCES ${ARGN} benchmarks/linux_start.S OPTIONS -DROUNDS=${rounds})
        list(APPEND workload_files ${name}-linux.elf)
    endif()
    set(workload_files ${workload_files} PARENT_SCOPE)
endfunction()

vp68k_firmware(mix020-long.elf SOURCES benchmarks/main.c benchmarks/mix.c
    OPTIONS -m68020 -DVP68K_ENABLE_CACHE -DROUNDS=3000)
vp68k_firmware(mix020-short.elf SOURCES benchmarks/main.c benchmarks/mix.c
    OPTIONS -m68020 -DVP68K_ENABLE_CACHE -DROUNDS=150)
vp68k_firmware(mix020-linux.elf BARE SOURCES benchmarks/main.c benchmarks/mix.c benchmarks/linux_start.S
    OPTIONS -m68020 -DROUNDS=3000)
list(APPEND workload_files mix020-long.elf mix020-short.elf mix020-linux.elf)
add_workload(mix 3000 benchmarks/main.c benchmarks/mix.c)
add_workload(copy 1200 benchmarks/main.c benchmarks/copy.c)
add_workload(sort 1200 benchmarks/main.c benchmarks/sort.c)
add_workload(crc 1200 benchmarks/main.c benchmarks/crc.c)
add_workload(interrupts 3000 benchmarks/interrupts.c benchmarks/mix.c)
add_workload(doorbells 3000 benchmarks/doorbells.c benchmarks/mix.c)
function(add_rewriting name additions calls)
    vp68k_firmware(${name}-long.elf SOURCES benchmarks/main.c benchmarks/rewriting.c
        OPTIONS -DROUNDS=500 -DADDITIONS=${additions} -DCALLS=${calls})
    set(workload_files ${workload_files} ${name}-long.elf PARENT_SCOPE)
endfunction()
add_rewriting(patched 1 1)
add_rewriting(unrepeated 20000 1)
add_rewriting(short_lived 100 10)
add_rewriting(overlaid 100 200)
foreach(way stopped looping polling)
    string(TOUPPER ${way} macro)
    vp68k_firmware(${way}-long.elf SOURCES benchmarks/idle.c OPTIONS -DROUNDS=100000 -D${macro})
    list(APPEND workload_files ${way}-long.elf)
endforeach()
add_custom_target(workloads ALL DEPENDS ${workload_files})
