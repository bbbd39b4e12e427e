vp68k_library(interconnect
    src/arbitration/bus_arbiter.cpp
    src/arbitration/master_port.cpp
    src/decoding/address_decoder.cpp
    src/decoding/address_map.cpp
    src/grants/grant_issuer.cpp
    src/grants/local_event_queue.cpp
    src/line/cycle_tap.cpp
    src/line/inline_model.cpp
    src/line/memory_view.cpp
    src/protocol/cycle_runner.cpp
    src/protocol/monitor_list.cpp
    src/protocol/payload_pool.cpp
    src/protocol/protocol_checker.cpp
    src/protocol/socket_probe.cpp
    src/protocol/system_bus.cpp
    src/protocol/target_link.cpp
    src/signals/bus_pins.cpp
    src/signals/interrupt_encoder.cpp
    src/signals/pin.cpp
    src/signals/wire.cpp
    src/state/state_visitor.cpp
    src/timing/access_time.cpp
    src/timing/clock_domain.cpp
    src/timing/dram_controller.cpp
    src/timing/kernel.cpp
    src/transactors/pins_to_tlm.cpp
    src/transactors/register_adapter.cpp
    src/transactors/tlm_to_pins.cpp)
target_link_libraries(vp68k_interconnect PUBLIC vp68k::systemc PRIVATE fmt::fmt)
# GCC guesses that a call goes to the one override that it can see, which is never so in the path of a bus cycle.
set_source_files_properties(src/arbitration/bus_arbiter.cpp src/protocol/system_bus.cpp PROPERTIES
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-devirtualize-speculatively>)
vp68k_precompile(vp68k_interconnect)
vp68k_unite(vp68k_interconnect)
