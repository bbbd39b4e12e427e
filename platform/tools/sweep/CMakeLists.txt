vp68k_platform_part(sweep USES firmware pages SOURCES
    comparison.cpp
    comparison_text.cpp
    grid.cpp
    inputs.cpp
    journal.cpp
    points_file.cpp
    process_pool.cpp
    questions.cpp
    run_pair.cpp
    search.cpp)
