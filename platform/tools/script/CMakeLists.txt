vp68k_platform_part(script USES session SOURCES
    junit.cpp
    script_bench.cpp
    script_line.cpp
    script_runner.cpp
    script_steps.cpp)
# With them, GCC 12 warns wrongly of bounds within Boost.
set_source_files_properties(junit.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
