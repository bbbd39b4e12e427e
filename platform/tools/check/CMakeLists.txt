vp68k_platform_part(check USES session SOURCES
    checks.cpp
    stack_tracker.cpp)
