add_executable(vp68k
    asm_command.cpp
    board_commands.cpp
    command_line.cpp
    compare_command.cpp
    completion.cpp
    disasm_command.cpp
    installation.cpp
    main.cpp
    man_page.cpp
    merge_disk_command.cpp
    messages.cpp
    option_groups.cpp
    sweep_command.cpp
    sweep_plan.cpp
    run/displays.cpp
    run/end_of_input.cpp
    run/engine_statistics.cpp
    run/prepared_run.cpp
    run/run_command.cpp
    run/serial_ports.cpp
    run/terminal.cpp
    serve/client_pipes.cpp
    serve/serve_command.cpp)
file(RELATIVE_PATH data_from_bin /${CMAKE_INSTALL_BINDIR} /${VP68K_DATA_DIR})
target_compile_definitions(vp68k PRIVATE VP68K_VERSION="${PROJECT_VERSION}" VP68K_DATA_FROM_BIN="${data_from_bin}")
target_include_directories(vp68k PRIVATE .)
target_link_libraries(vp68k PRIVATE vp68k_platform_internals CLI11::CLI11)
target_compile_options(vp68k PRIVATE ${VP68K_OPTIMISE_LESS})
vp68k_compile_as_platform(vp68k)
vp68k_unite(vp68k)
set_target_properties(vp68k PROPERTIES UNITY_BUILD_BATCH_SIZE 12) # it is built last, so one half for each of two cores
