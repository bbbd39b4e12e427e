#pragma once

#include <vp68k/interconnect/types.hpp>

#include <tlm>

namespace vp68k {

/// The 68000's signals that the generic payload lacks. Ignorable: a transaction without it is a supervisor data access.
struct bus_extension : tlm::tlm_extension<bus_extension> {
    // Set by the initiator.
    function_code space = function_code::supervisor_data;
    bool read_modify_write = false; ///< either half of TAS, or any cycle of a 68020's with RMC
    /// A 68020's SIZ1 and SIZ0: what is left of its operand, of which the payload has all up to the end of the long
    /// word. 0 from a master that knows no dynamic bus sizing.
    std::uint8_t operand_bytes = 0;
    /// Another write of the same read-modify-write follows this one. A bus sets it too, if the port leaves some bytes.
    bool keeps_bus = false;

    /// Set by the target or the bus: the cycle ends with VPA. In an acknowledge cycle, that asks for the autovector.
    bool vpa = false;
    /// Set by the target with an error response: HALT comes with BERR, so the master is to run the cycle again.
    bool rerun = false;
    /// Set by the target with a good response: BERR follows DTACK by a clock, as after a failed parity check. Only a
    /// 68010 takes notice.
    bool late_error = false;

    /// Set by the target or the bus, if there are `operand_bytes`: DSACK1 and DSACK0. See bytes_moved().
    std::uint8_t port_bytes = 4;
    /// Set by an arbiter: the master's number, from 1. The processor that owns the bus is 0.
    std::uint16_t master = 0;

    [[nodiscard]] clock_count shortest_cycle() const {
        return operand_bytes != 0 ? shortest_68020_cycle : shortest_bus_cycle;
    }

    void visit_state(auto& state) {
        state("space read_modify_write vpa rerun late_error master", space, read_modify_write, vpa, rerun, late_error,
              master);
        state("operand_bytes keeps_bus port_bytes", operand_bytes, keeps_bus, port_bytes);
    }

    [[nodiscard]] tlm::tlm_extension_base* clone() const override { return new bus_extension{*this}; }
    void copy_from(const tlm::tlm_extension_base& other) override { *this = dynamic_cast<const bus_extension&>(other); }
};

inline direction direction_of(const tlm::tlm_generic_payload& payload) {
    return payload.is_write() ? direction::write : direction::read;
}

inline function_code function_code_of(const tlm::tlm_generic_payload& payload) {
    const auto* extension = payload.get_extension<bus_extension>();
    return extension != nullptr ? extension->space : function_code::supervisor_data;
}

inline clock_count shortest_cycle_of(const tlm::tlm_generic_payload& payload) {
    const auto* extension = payload.get_extension<bus_extension>();
    return extension != nullptr ? extension->shortest_cycle() : shortest_bus_cycle;
}

/// Of a cycle that still has its master's address.
inline unsigned bytes_moved(const tlm::tlm_generic_payload& payload) {
    const auto* extension = payload.get_extension<bus_extension>();
    return extension != nullptr && extension->operand_bytes != 0
               ? bytes_moved(payload.get_address(), payload.get_data_length(), extension->port_bytes)
               : payload.get_data_length();
}

} // namespace vp68k
