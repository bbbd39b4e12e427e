vp68k_platform_part(measure USES trace SOURCES
    bus_load.cpp
    call_tree.cpp
    interrupt_timing.cpp
    marked_regions.cpp
    measurements.cpp
    profiler.cpp
    statistics.cpp
    timeline.cpp
    variables.cpp)
