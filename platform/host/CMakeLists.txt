vp68k_platform_part(host SOURCES
    console.cpp
    files.cpp
    font.cpp
    input_error.cpp
    json_text.cpp
    output_file.cpp
    pty_listener.cpp
    quantity.cpp
    tcp_listener.cpp
    text.cpp)
