set(builtin_boards "")
foreach(name IN LISTS VP68K_BOARDS)
    file(READ ../boards/${name}.toml text)
    string(APPEND builtin_boards "{\"${name}\", R\"toml(${text})toml\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../boards/${name}.toml)
endforeach()
configure_file(keys/builtin_boards.cpp.in builtin_boards.cpp @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/builtin_boards.cpp plugins/port_signals.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(plugins/port_signals.cpp PROPERTIES COMPILE_OPTIONS "${VP68K_OPTIMISE_LESS}")

vp68k_platform_part(board USES firmware SOURCES
    ${CMAKE_CURRENT_BINARY_DIR}/builtin_boards.cpp
    backplane_windows.cpp
    board.cpp
    board_builder.cpp
    board_state.cpp
    bus_segment.cpp
    bus_segment_lines.cpp
    device_placement.cpp
    front_panel.cpp
    glue_logic.cpp
    interrupt_wiring.cpp
    line_placement.cpp
    loader.cpp
    map_text.cpp
    netlist.cpp
    keys/board_file.cpp
    keys/board_merging.cpp
    keys/bus_keys.cpp
    keys/cpu_keys.cpp
    keys/device_keys.cpp
    keys/line_keys.cpp
    keys/region_keys.cpp
    keys/setting.cpp
    logic/board_logic.cpp
    logic/bus_decoding.cpp
    logic/decision_diagrams.cpp
    logic/equation_parser.cpp
    logic/logic_reader.cpp
    logic/logic_state.cpp
    logic/strobed_cycles.cpp
    plugins/debug_loader.cpp
    plugins/foreign_ports.cpp
    plugins/plugin_loader.cpp
    plugins/port_signals.cpp
    plugins/status_filler.cpp)
