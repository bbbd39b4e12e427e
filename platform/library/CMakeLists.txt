vp68k_platform_part(library USES check formats gdb pages script SOURCES
    session.cpp
    session_access.cpp
    tools.cpp
    trace_outputs.cpp)
