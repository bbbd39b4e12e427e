#pragma once

#include <vp68k/interconnect/types.hpp>

#include <tlm>

namespace vp68k {

/// The 68000's signals that the generic payload lacks. Ignorable: a transaction without it is a supervisor data access.
struct bus_extension : tlm::tlm_extension<bus_extension> {
    // Set by the initiator.
    function_code space = function_code::supervisor_data;
    bool read_modify_write = false; ///< either half of TAS

    /// Set by the target or the bus: the cycle ends with VPA. In an acknowledge cycle, that asks for the autovector.
    bool vpa = false;
    /// Set by the target with an error response: HALT comes with BERR, so the master is to run the cycle again.
    bool rerun = false;
    /// Set by the target with a good response: BERR follows DTACK by a clock, as after a failed parity check. Only a
    /// 68010 takes notice.
    bool late_error = false;

    /// Set by an arbiter: the master's number, from 1. The processor that owns the bus is 0.
    std::uint16_t master = 0;

    void visit_state(auto& state) {
        state("space read_modify_write vpa rerun late_error master", space, read_modify_write, vpa, rerun, late_error,
              master);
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

} // namespace vp68k
