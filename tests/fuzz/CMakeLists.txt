vp68k_firmware(program.elf BARE SOURCES program.c OPTIONS -Wl,-N,-estart,-Ttext=0x400,-Tbss=0x100000,--section-start=.vectors=0)
add_custom_target(fuzz_program DEPENDS program.elf)

add_library(fuzz_targets STATIC fuzz_bench.cpp session_targets.cpp targets.cpp)
target_link_libraries(fuzz_targets PRIVATE vp68k_platform_internals vp68k_host_tools)
target_compile_definitions(fuzz_targets PRIVATE VP68K_FUZZ_PROGRAM="${CMAKE_CURRENT_BINARY_DIR}/program.elf")
add_dependencies(fuzz_targets fuzz_program)

vp68k_test_suite(fuzz fuzz_targets fuzz_test.cpp)

# It links only with Clang, but the linter has to know how it is compiled.
add_executable(vp68k-fuzzer EXCLUDE_FROM_ALL fuzzer.cpp)
target_link_libraries(vp68k-fuzzer PRIVATE fuzz_targets fmt::fmt vp68k_warnings)
target_link_options(vp68k-fuzzer PRIVATE -fsanitize=fuzzer)
