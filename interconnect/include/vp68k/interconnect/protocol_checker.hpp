#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

#include <tlm>

#include <unordered_map>

namespace vp68k {

/// Sits between an initiator socket and a target socket, and passes everything on unchanged. When either side breaks a
/// rule of TLM-2.0's base protocol, it reports an SC_ERROR of type `report_type` that names the rule.
class protocol_checker : public sc_core::sc_module,
                         private tlm::tlm_fw_transport_if<>,
                         private tlm::tlm_bw_transport_if<> {
public:
    static constexpr const char* report_type = "/vp68k/protocol";

    tlm::tlm_target_socket<> from_initiator{"from_initiator"};
    tlm::tlm_initiator_socket<> to_target{"to_target"};

    explicit protocol_checker(const sc_core::sc_module_name& name);

private:
    using payload_type = tlm::tlm_generic_payload;

    /// A transaction that has begun and not yet ended.
    struct transaction {
        tlm::tlm_phase phase;
        tick time;
        tlm::tlm_command command;
        const unsigned char* data;
        unsigned length;
    };

    void b_transport(payload_type& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(payload_type& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(payload_type& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(payload_type& payload) override;
    tlm::tlm_sync_enum nb_transport_bw(payload_type& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

    void require(bool holds, const char* rule) const;
    void begin(const payload_type& payload, tick time);
    void advance(const payload_type& payload, const tlm::tlm_phase& phase, tick time);
    void complete(const payload_type& payload, tick time);
    [[nodiscard]] bool any_in(tlm::tlm_phase_enum phase) const;
    template <class Call>
    tlm::tlm_sync_enum pass_on(payload_type& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay, Call call);

    std::unordered_map<const payload_type*, transaction> open_;
    bool in_non_blocking_call_ = false;
};

} // namespace vp68k
