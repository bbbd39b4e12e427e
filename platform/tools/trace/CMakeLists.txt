vp68k_platform_part(trace USES session SOURCES
    bus_drawers.cpp
    coverage.cpp
    socket_tracer.cpp
    trace_file.cpp
    trace_filter.cpp
    tracer.cpp
    vcd_writer.cpp
    waveform.cpp)
