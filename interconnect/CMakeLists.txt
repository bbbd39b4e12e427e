vp68k_library(interconnect
    src/address_map.cpp
    src/clock_domain.cpp
    src/cycle_runner.cpp
    src/interrupt_encoder.cpp
    src/payload_pool.cpp
    src/pin.cpp
    src/protocol_checker.cpp
    src/system_bus.cpp
    src/target_link.cpp
    src/wire.cpp)
target_link_libraries(vp68k_interconnect PUBLIC vp68k_systemc PRIVATE fmt::fmt)
