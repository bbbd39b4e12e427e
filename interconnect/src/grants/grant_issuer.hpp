#pragma once

#include "decoding/address_decoder.hpp"

#include <vp68k/interconnect/grants.hpp>

namespace vp68k::detail {

/// A system_bus's side of grants.hpp: it asks its targets, and adds its own decoding and timing to what they grant.
class grant_issuer {
public:
    grant_issuer(tlm::tlm_target_socket<>& socket, const clock_domain& clock, const bus_options& options,
                 address_decoder& decoder, interrupt_encoder& interrupts)
        : socket_{socket}, clock_{clock}, has_6800_interface_{options.has_6800_interface}, decoder_{decoder},
          interrupts_{interrupts} {}

    /// get_direct_mem_ptr().
    bool answer(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi);
    void revoke(bus_address first, bus_address last);
    /// All that leads to that target.
    void revoke(const target_link& link);

private:
    bool grant_memory(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi, grant_request* request);
    bool grant_port(tlm::tlm_generic_payload& payload, grant_request& request);
    bool grant_autovector(const tlm::tlm_generic_payload& payload, grant_request& request);
    static std::optional<port_route> port_of(const cycle_part& part, const tlm::tlm_generic_payload& payload);

    tlm::tlm_target_socket<>& socket_;
    clock_domain clock_;
    bool has_6800_interface_;
    address_decoder& decoder_;
    interrupt_encoder& interrupts_;
    /// Whether the initiator holds a grant, or remembers the refusal of a port.
    bool must_revoke_ = false;
};

} // namespace vp68k::detail
