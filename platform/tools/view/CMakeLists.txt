vp68k_platform_part(view USES gdb pages rpc trace SOURCES
    inspection.cpp
    live_lines.cpp
    live_view.cpp
    logic_analyser.cpp
    navigator.cpp
    view_methods.cpp
    web_server.cpp)
