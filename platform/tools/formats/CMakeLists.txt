vp68k_platform_part(formats USES measure SOURCES callgrind.cpp report_data.cpp)
