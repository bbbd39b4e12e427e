vp68k_platform_part(gdb USES session SOURCES
    debugged_cpu.cpp
    gdb_commands.cpp
    gdb_server.cpp
    monitor_commands.cpp
    packet_stream.cpp
    program_file.cpp
    resumption.cpp)
