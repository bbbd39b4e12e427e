set(builtin_boards "")
foreach(name reference flat)
    file(READ boards/${name}.toml text)
    string(APPEND builtin_boards "{\"${name}\", R\"toml(${text})toml\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS boards/${name}.toml)
endforeach()
configure_file(src/board/builtin_boards.cpp.in builtin_boards.cpp @ONLY)

vp68k_library(platform
    ${CMAKE_CURRENT_BINARY_DIR}/builtin_boards.cpp
    src/board/board.cpp
    src/board/board_builder.cpp
    src/board/board_file.cpp
    src/board/bus_segment.cpp
    src/board/device_types.cpp
    src/board/glue_logic.cpp
    src/board/netlist.cpp
    src/board/region_keys.cpp
    src/board/setting.cpp
    src/firmware/elf.cpp
    src/firmware/hex_record.cpp
    src/firmware/image.cpp
    src/firmware/intel_hex.cpp
    src/firmware/loader.cpp
    src/firmware/s_records.cpp
    src/host/console.cpp
    src/host/files.cpp
    src/host/supervisor.cpp
    src/input_error.cpp
    src/quantity.cpp
    src/text.cpp)
target_link_libraries(vp68k_platform
    PUBLIC vp68k::cpu vp68k::peripherals
    PRIVATE Boost::headers fmt::fmt PkgConfig::libelf tomlplusplus::tomlplusplus)

add_executable(vp68k
    src/cli/board_commands.cpp
    src/cli/disasm_command.cpp
    src/cli/main.cpp
    src/cli/run_command.cpp
    src/cli/terminal.cpp)
target_compile_definitions(vp68k PRIVATE VP68K_VERSION="${PROJECT_VERSION}")
target_link_libraries(vp68k PRIVATE vp68k::platform vp68k_warnings CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
