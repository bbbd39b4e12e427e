#include "status_filler.hpp"

namespace vp68k::detail {
namespace {

void fill_status(tlm::tlm_generic_payload& payload) {
    if (payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE)
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

} // namespace

status_filler::status_filler(const sc_core::sc_module_name& name, tlm::tlm_base_target_socket_b<>& target)
    : pass_through{name} {
    onward.bind(target);
}

void status_filler::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    onward->b_transport(payload, delay);
    fill_status(payload);
}

tlm::tlm_sync_enum status_filler::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                  sc_core::sc_time& delay) {
    const bool is_request = phase == tlm::BEGIN_REQ;
    const tlm::tlm_sync_enum status = onward->nb_transport_fw(payload, phase, delay);
    if (is_request && (status == tlm::TLM_COMPLETED || (status == tlm::TLM_UPDATED && phase == tlm::BEGIN_RESP)))
        fill_status(payload);
    return status;
}

tlm::tlm_sync_enum status_filler::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                  sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP)
        fill_status(payload);
    return socket->nb_transport_bw(payload, phase, delay);
}

} // namespace vp68k::detail
