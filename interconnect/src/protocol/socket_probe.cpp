#include <vp68k/interconnect/socket_probe.hpp>

#include <vp68k/interconnect/grants.hpp>

namespace vp68k {

socket_probe::socket_probe(const sc_core::sc_module_name& name) : sc_module{name} {
    from_initiator.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    to_target.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
}

void socket_probe::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    on_call({tlm_call::method::b_transport, false, &payload, {}, delay.value()});
    to_target->b_transport(payload, delay);
    on_call({tlm_call::method::b_transport, true, &payload, {}, delay.value(), tlm::TLM_COMPLETED});
}

tlm::tlm_sync_enum socket_probe::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                 sc_core::sc_time& delay) {
    on_call({tlm_call::method::nb_transport_fw, false, &payload, phase, delay.value()});
    const tlm::tlm_sync_enum status = to_target->nb_transport_fw(payload, phase, delay);
    on_call({tlm_call::method::nb_transport_fw, true, &payload, phase, delay.value(), status});
    return status;
}

tlm::tlm_sync_enum socket_probe::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                 sc_core::sc_time& delay) {
    on_call({tlm_call::method::nb_transport_bw, false, &payload, phase, delay.value()});
    const tlm::tlm_sync_enum status = from_initiator->nb_transport_bw(payload, phase, delay);
    on_call({tlm_call::method::nb_transport_bw, true, &payload, phase, delay.value(), status});
    return status;
}

bool socket_probe::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    on_call({tlm_call::method::get_dmi, false, &payload});
    const bool granted = to_target->get_direct_mem_ptr(payload, dmi);
    if (auto* request = payload.get_extension<grant_request>())
        request->pass_on(to_target, from_initiator);
    on_call({.called = tlm_call::method::get_dmi,
             .has_returned = true,
             .payload = &payload,
             .status = granted ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED,
             .first = dmi.get_start_address(),
             .last = dmi.get_end_address()});
    return granted;
}

void socket_probe::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    on_call({.called = tlm_call::method::invalidate_dmi, .first = first, .last = last});
    from_initiator->invalidate_direct_mem_ptr(first, last);
}

} // namespace vp68k
