include(Pages)
vp68k_platform_part(pages USES host SOURCES
    ${CMAKE_CURRENT_BINARY_DIR}/page_parts.cpp
    page.cpp)
