vp68k_platform_part(sweep USES firmware pages SOURCES
    comparison.cpp
    comparison_text.cpp
    grid.cpp
    inputs.cpp
    journal.cpp
    process_pool.cpp)
