#pragma once

#include <vp68k/interconnect/bus_pins.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/pin.hpp>

#include <tlm_utils/simple_initiator_socket.h>

namespace vp68k {

struct pin_target_options {
    /// The address lines that reach the target.
    bus_address lines = ~bus_address{0};
    /// Whether it ends cycles itself, with the wait states that the target's latency comes to. If not, that is left
    /// to other logic on the pins, and it only moves the data.
    bool terminates = true;
};

/// Turns the cycles on the pins into transactions, whichever master makes them.
class pins_to_tlm : public sc_core::sc_module {
public:
    tlm_utils::simple_initiator_socket<pins_to_tlm> socket{"socket"};
    /// Its chip select. Unconnected, it takes every cycle.
    input_pin select_n{"select", unconnected_level::low};

    pins_to_tlm(const sc_core::sc_module_name& name, bus_pins& pins, const pin_target_options& options = {});

private:
    SC_HAS_PROCESS(pins_to_tlm);

    [[nodiscard]] bool is_strobed() const;
    void run();
    void serve();
    void terminate(const bus_payload& answer, tick strobe, tick latency);

    bus_pins& pins_;
    pin_target_options options_;
    payload_pool pool_;
};

} // namespace vp68k
