vp68k_platform_part(host SOURCES
    checksum.cpp
    files.cpp
    font.cpp
    input_error.cpp
    json_text.cpp
    output_file.cpp
    paths.cpp
    process_resources.cpp
    quantity.cpp
    suggestion.cpp
    text.cpp
    lines/console.cpp
    lines/pty_listener.cpp
    lines/tcp_listener.cpp
    lines/telnet.cpp)
