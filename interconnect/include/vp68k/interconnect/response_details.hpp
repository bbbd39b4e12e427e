#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

#include <tlm>

namespace vp68k {

/// What a response tells that is no signal, and changes no timing. Ignorable, and cleared by the initiator.
struct response_details : tlm::tlm_extension<response_details> {
    /// Set by a target, like the DMI hint: it would grant a port for this cycle. See grants.hpp.
    bool port_allowed = false;
    /// For statistics: the latency has waited for E, although the initiator sees no VPA.
    bool waited_for_e = false;
    /// For statistics: how much of the latency went on winning a bus.
    tick waited_for_bus = 0;

    void clear() {
        port_allowed = waited_for_e = false;
        waited_for_bus = 0;
    }

    [[nodiscard]] tlm::tlm_extension_base* clone() const override { return new response_details{*this}; }
    void copy_from(const tlm::tlm_extension_base& other) override {
        *this = dynamic_cast<const response_details&>(other);
    }
};

} // namespace vp68k
