vp68k_platform_part(rpc USES host SOURCES
    arguments.cpp
    remote_device.cpp
    rpc_peer.cpp
    session_methods.cpp
    session_server.cpp)
