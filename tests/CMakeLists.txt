find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)

set(VP68K_REFERENCE_DATA ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "A folder that holds single-step/ and bus-traces/; the tests that need them skip without it")

add_library(vp68k_host_tools STATIC support/connection.cpp support/process.cpp support/view_client.cpp)
target_include_directories(vp68k_host_tools PUBLIC .)
target_link_libraries(vp68k_host_tools PUBLIC fmt::fmt nlohmann_json::nlohmann_json vp68k_warnings)
target_compile_definitions(vp68k_host_tools PUBLIC
    VP68K_BUILD_DIR="${PROJECT_BINARY_DIR}" VP68K_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_library(vp68k_test_support OBJECT support/main.cpp support/manual.cpp support/tools.cpp)
target_compile_options(vp68k_test_support PRIVATE -O0)
string(JOIN " " firmware_arguments ${VP68K_M68K_GCC} -g ${VP68K_DEBIAN_FLAGS} ${VP68K_DEBIAN_LINK_FLAGS})
target_compile_definitions(vp68k_test_support PRIVATE VP68K_FIRMWARE_ARGUMENTS="${firmware_arguments}"
    VP68K_IS_SANITISED=$<BOOL:${VP68K_SANITISE}>)
target_link_libraries(vp68k_test_support PUBLIC vp68k_host_tools vp68k::interconnect Boost::unit_test_framework)

add_library(random_boards STATIC
    support/random/random_architecture.cpp
    support/random/random_chips.cpp
    support/random/random_glue.cpp
    support/random/random_strobes.cpp
    support/random/random_loops.cpp
    support/random/random_system.cpp
    support/random/random_ticks.cpp)
target_compile_options(random_boards PRIVATE -O0)
target_link_libraries(random_boards PUBLIC vp68k_platform_internals vp68k_host_tools Boost::unit_test_framework)

# SystemC elaborates once in a process, so ctest runs each Boost.Test case in one of its own.
function(vp68k_test_suite name library)
    add_executable(test_${name} ${ARGN})
    target_link_libraries(test_${name} PRIVATE vp68k_test_support ${library})
    target_compile_options(test_${name} PRIVATE -O0) # the tests' own code takes far longer to optimise than to run
    if(ARGC GREATER 4)
        vp68k_precompile(test_${name} <boost/test/unit_test.hpp>)
    endif()
    set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}_cases.cmake)
    set(timeout $<IF:$<BOOL:${VP68K_SANITISE}>,1500,300>)
    file(GENERATE OUTPUT ${script} CONTENT
        "set(suite ${name})\nset(timeout ${timeout})\nset(program \"$<TARGET_FILE:test_${name}>\")\ninclude(\"${PROJECT_SOURCE_DIR}/cmake/ListBoostTests.cmake\")\n")
    set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${script})
endfunction()

vp68k_test_suite(interconnect vp68k::peripherals
    interconnect/arbitration/arbiter_test.cpp
    interconnect/decoding/address_map_test.cpp
    interconnect/decoding/decoding_test.cpp
    interconnect/grants/grant_test.cpp
    interconnect/protocol/protocol_checker_test.cpp
    interconnect/protocol/protocol_test.cpp
    interconnect/protocol/system_bus_test.cpp
    interconnect/signals/interrupt_test.cpp
    interconnect/signals/local_signal_test.cpp
    interconnect/timing/timing_rule_test.cpp
    interconnect/transactors/register_adapter_test.cpp)
vp68k_test_suite(cpu "vp68k::cpu;vp68k::peripherals"
    cpu/interpreter/direct_memory_test.cpp
    cpu/interpreter/exception_test.cpp
    cpu/interpreter/probe_test.cpp
    cpu/isa/disassembler_test.cpp
    cpu/isa/instruction_test.cpp
    cpu/isa/m68008_timing_test.cpp
    cpu/m68010/m68010_test.cpp
    cpu/m68010/m68010_timing_test.cpp
    cpu/m68020/m68020_bus_test.cpp
    cpu/m68020/m68020_exception_test.cpp
    cpu/m68020/m68020_instruction_test.cpp
    cpu/m68020/m68020_timing_test.cpp
    cpu/m68020/mc68881_test.cpp
    cpu/tlm/bus_control_test.cpp
    cpu/tlm/external_reset_test.cpp
    cpu/tlm/initiator_test.cpp
    cpu/tlm/speculation_test.cpp
    cpu/tlm/transaction_test.cpp
    cpu/translator/containment_test.cpp
    cpu/translator/exactness_test.cpp
    cpu/translator/simplification_test.cpp)
target_include_directories(test_cpu PRIVATE ${PROJECT_SOURCE_DIR}/cpu/src)
target_link_libraries(test_cpu PRIVATE family_checks)
vp68k_test_suite(peripherals vp68k::peripherals
    peripherals/base/device_test.cpp
    peripherals/base/register_table_test.cpp
    peripherals/dma/mc68450_test.cpp
    peripherals/memory/nor_flash_test.cpp
    peripherals/mmu/mc68451_test.cpp
    peripherals/network/mk68590_test.cpp
    peripherals/parallel/mc6821_test.cpp
    peripherals/parallel/mc68230_test.cpp
    peripherals/serial/ft245_test.cpp
    peripherals/serial/mc6850_test.cpp
    peripherals/serial/mc68661_test.cpp
    peripherals/serial/mc68681_test.cpp
    peripherals/serial/mc68901_test.cpp
    peripherals/serial/pc16550_test.cpp
    peripherals/storage/ata_disk_test.cpp
    peripherals/storage/sd_card_test.cpp
    peripherals/timers/mc146818_test.cpp
    peripherals/timers/mc6840_test.cpp
    peripherals/video/mc6845_test.cpp
    peripherals/video/mc6847_test.cpp)
vp68k_test_suite(platform random_boards
    platform/board/architecture/backplane_test.cpp
    platform/board/architecture/cache_test.cpp
    platform/board/architecture/traffic_test.cpp
    platform/board/board_test.cpp
    platform/board/bus_board_test.cpp
    platform/board/logic/equation_test.cpp
    platform/board/logic/logic_test.cpp
    platform/board/logic/strobe_test.cpp
    platform/board/m68020_board_test.cpp
    platform/board/merging_test.cpp
    platform/board/model_test.cpp
    platform/board/placement_test.cpp
    platform/board/released_format_test.cpp
    platform/cli/attachment_test.cpp
    platform/cli/command_line_test.cpp
    platform/cli/kept_data_test.cpp
    platform/cli/manual_test.cpp
    platform/cli/odd_input_test.cpp
    platform/cli/ordinary_file_test.cpp
    platform/firmware/image_test.cpp
    platform/host/console_test.cpp
    platform/host/host_fault_test.cpp
    platform/host/telnet_test.cpp
    platform/session/checkpoint_test.cpp
    platform/session/crash_report_test.cpp
    platform/session/grant_use_test.cpp
    platform/session/host_test.cpp
    platform/session/idle_test.cpp
    platform/session/live_input_test.cpp
    platform/session/media_test.cpp
    platform/session/mode_equivalence_test.cpp
    platform/session/request_test.cpp
    platform/session/translation_test.cpp)
target_compile_definitions(test_platform PRIVATE VP68K_REFERENCE_DATA="${VP68K_REFERENCE_DATA}")
add_dependencies(test_platform vp68k demo_firmware monitor paging examples workloads test_plugin)

vp68k_test_suite(tools random_boards
    platform/tools/check/check_test.cpp
    platform/tools/combination_test.cpp
    platform/tools/formats/format_test.cpp
    platform/tools/formats/report_test.cpp
    platform/tools/gdb/gdb_test.cpp
    platform/tools/gdb/reverse_test.cpp
    platform/tools/measure/statistics_test.cpp
    platform/tools/measure/variable_test.cpp
    platform/tools/script/script_test.cpp
    platform/tools/script/verdict_test.cpp
    platform/tools/sweep/choice_of_points_test.cpp
    platform/tools/sweep/sweep_test.cpp
    platform/tools/sweep/sweep_verdict_test.cpp
    platform/tools/trace/socket_trace_test.cpp
    platform/tools/trace/trace_test.cpp)
add_dependencies(test_tools vp68k demo_firmware paging examples monitor workloads test_plugin)

vp68k_test_suite(assembler vp68k_platform_internals
    platform/assembler/diagnostic_test.cpp
    platform/assembler/easy68k_test.cpp
    platform/assembler/encoding_test.cpp
    platform/assembler/language_test.cpp
    platform/assembler/m68020_encoding_test.cpp
    platform/assembler/output_test.cpp
    platform/assembler/symbols_test.cpp)
add_dependencies(test_assembler vp68k)

add_subdirectory(benchmark)
add_subdirectory(conformance)
add_subdirectory(cosimulation)
add_subdirectory(fuzz)
add_subdirectory(platform/python)
add_subdirectory(platform/tools/view)
add_subdirectory(sw)

vp68k_unite(fuzz_targets test_cosimulation test_platform test_sw test_tools vp68k-bench vp68k-conformance)
