vp68k_library(interconnect
    src/access_time.cpp
    src/address_map.cpp
    src/bus_arbiter.cpp
    src/clock_domain.cpp
    src/cycle_runner.cpp
    src/decoder.cpp
    src/interrupt_encoder.cpp
    src/master_port.cpp
    src/payload_pool.cpp
    src/pin.cpp
    src/protocol_checker.cpp
    src/system_bus.cpp
    src/target_link.cpp
    src/wire.cpp)
target_link_libraries(vp68k_interconnect PUBLIC vp68k_systemc PRIVATE fmt::fmt)
