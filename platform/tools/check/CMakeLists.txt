vp68k_platform_part(check USES session SOURCES
    check_tool.cpp
    checks.cpp
    stack_tracker.cpp)
