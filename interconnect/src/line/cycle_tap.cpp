#include <vp68k/interconnect/cycle_tap.hpp>

#include <utility>

namespace vp68k {

cycle_tap::cycle_tap(const sc_core::sc_module_name& name, const clock_domain& clock)
    : pass_through{name}, monitors{clock} {}

bool cycle_tap::begin_cycle(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay) {
    const bool is_new = request_ == never;
    if (is_new)
        request_ = simcontext()->time_stamp().value() + delay.value();
    if (monitors.empty())
        return true;
    const monitored_cycle& cycle = monitored_.emplace(monitors.describe(payload, request_));
    if (!is_new || !monitors.begin(cycle))
        return true;
    payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    return false;
}

void cycle_tap::end_cycle(const tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay) {
    const tick request = std::exchange(request_, never);
    if (const auto cycle = std::exchange(monitored_, std::nullopt))
        monitors.end(*cycle, payload, current_tick() + delay.value() - request);
}

void cycle_tap::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (begin_cycle(payload, delay))
        onward->b_transport(payload, delay);
    end_cycle(payload, delay);
}

tlm::tlm_sync_enum cycle_tap::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                              sc_core::sc_time& delay) {
    if (phase != tlm::BEGIN_REQ)
        return onward->nb_transport_fw(payload, phase, delay);
    const tlm::tlm_sync_enum status =
        begin_cycle(payload, delay) ? onward->nb_transport_fw(payload, phase, delay) : tlm::TLM_COMPLETED;
    if (status == tlm::TLM_COMPLETED || phase == tlm::BEGIN_RESP)
        end_cycle(payload, delay);
    return status;
}

tlm::tlm_sync_enum cycle_tap::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                              sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP)
        end_cycle(payload, delay);
    return socket->nb_transport_bw(payload, phase, delay);
}

} // namespace vp68k
