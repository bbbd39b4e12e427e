#pragma once

#include <vp68k/interconnect/pass_through.hpp>

namespace vp68k::detail {

/// In front of a target that sets no response status: each answer that has none becomes TLM_OK_RESPONSE.
class status_filler : public pass_through {
public:
    status_filler(const sc_core::sc_module_name& name, tlm::tlm_base_target_socket_b<>& target);

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
};

} // namespace vp68k::detail
