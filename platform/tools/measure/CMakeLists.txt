vp68k_platform_part(measure USES trace SOURCES
    bus_load.cpp
    call_tree.cpp
    callgrind.cpp
    interrupt_timing.cpp
    marked_regions.cpp
    measurements.cpp
    profiler.cpp
    report_data.cpp
    statistics.cpp
    timeline.cpp)
