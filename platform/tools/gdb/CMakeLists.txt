vp68k_platform_part(gdb USES session SOURCES
    debugged_board.cpp
    debugger.cpp
    gdb_commands.cpp
    gdb_server.cpp
    monitor_commands.cpp
    packet_stream.cpp
    program_file.cpp
    register_layout.cpp
    restarter.cpp
    resumption.cpp
    reverse/history.cpp
    reverse/input_log.cpp
    reverse/messages.cpp
    reverse/process_copy.cpp
    reverse/replay.cpp
    reverse/scanner.cpp
    reverse/snapshots.cpp)
