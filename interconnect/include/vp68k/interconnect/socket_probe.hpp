#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

#include <tlm>

#include <functional>

namespace vp68k {

/// A call through a socket, as it is made or as it returns.
struct tlm_call {
    enum class method : std::uint8_t { b_transport, nb_transport_fw, nb_transport_bw, get_dmi, invalidate_dmi };

    method called;
    bool has_returned = false;
    const tlm::tlm_generic_payload* payload = nullptr; ///< null for invalidate_dmi
    tlm::tlm_phase phase = {};
    tick delay = 0;
    tlm::tlm_sync_enum status = tlm::TLM_ACCEPTED; ///< TLM_COMPLETED also stands for a grant of DMI
    std::uint64_t first = 0;                       ///< the range of DMI
    std::uint64_t last = 0;
};

/// Sits between an initiator socket and a target socket, and passes everything on unchanged. Debug transport is not
/// shown.
class socket_probe : public sc_core::sc_module, private tlm::tlm_fw_transport_if<>, private tlm::tlm_bw_transport_if<> {
public:
    tlm::tlm_target_socket<> from_initiator{"from_initiator"};
    tlm::tlm_initiator_socket<> to_target{"to_target"};
    std::function<void(const tlm_call&)> on_call = [](const tlm_call&) {};

    explicit socket_probe(const sc_core::sc_module_name& name);

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override { return to_target->transport_dbg(payload); }
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
};

} // namespace vp68k
