vp68k_platform_part(host SOURCES
    console.cpp
    files.cpp
    font.cpp
    input_error.cpp
    json_text.cpp
    listener.cpp
    output_file.cpp
    quantity.cpp
    text.cpp)
