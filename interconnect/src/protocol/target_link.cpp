#include "target_link.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {

target_link::target_link(const sc_core::sc_module_name& name, tlm::tlm_base_target_socket_b<>& target,
                         sc_core::sc_event& progress, std::function<void(const target_link&)> on_invalidate)
    : sc_module{name}, target_{&target}, progress_{progress}, on_invalidate_{std::move(on_invalidate)} {
    socket.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    if (is_multi_socket(target))
        bind();
}

void target_link::bind() {
    if (!std::exchange(is_bound_, true))
        socket.bind(*target_);
}

tlm::tlm_base_target_socket_b<>& target_link::redirect(tlm::tlm_base_target_socket_b<>& target) {
    if (is_bound_)
        throw std::invalid_argument{"a multi-socket is bound as it is mapped, so nothing can come between any more"};
    return *std::exchange(target_, &target);
}

void target_link::end_of_elaboration() {
    forward_path_ = socket.operator->();
}

void target_link::note_return(tlm::tlm_generic_payload& payload, tlm::tlm_sync_enum status, const tlm::tlm_phase& phase,
                              tick moment) {
    current_ = &payload;
    state_ = state::sent;
    completes_at_once_ = completes_at_once_ && status == tlm::TLM_COMPLETED;
    if (status == tlm::TLM_COMPLETED)
        note_answer(state::completed, moment);
    else if (status == tlm::TLM_ACCEPTED)
        unaccepted_ = current_;
    else if (phase == tlm::BEGIN_RESP)
        note_answer(state::responding, moment);
}

void target_link::send_blocking(tick moment) {
    const tick now = current_tick();
    sc_core::sc_time delay = to_time(std::max(moment, now) - now);
    socket->b_transport(*current_, delay);
    note_answer(state::completed, current_tick() + delay.value());
}

void target_link::finish_open_request(tick moment) {
    if (state_ == state::sent) {
        current_->acquire(); // until the target answers at last
        ++abandoned_;
        return;
    }
    const tick now = current_tick();
    tlm::tlm_phase phase = tlm::END_RESP;
    sc_core::sc_time delay = to_time(std::max({moment, answer_time_, now}) - now);
    socket->nb_transport_fw(*current_, phase, delay);
}

tlm::tlm_sync_enum target_link::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                sc_core::sc_time& delay) {
    if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP)
        return tlm::TLM_ACCEPTED;
    if (&payload == unaccepted_)
        unaccepted_ = nullptr;
    progress_.notify();
    if (phase == tlm::END_REQ)
        return tlm::TLM_ACCEPTED;
    if (&payload == current_ && state_ == state::sent) {
        note_answer(state::responding, current_tick() + delay.value());
        return tlm::TLM_ACCEPTED;
    }
    payload.release(); // the late answer to an abandoned request
    --abandoned_;
    return tlm::TLM_COMPLETED;
}

void target_link::invalidate_direct_mem_ptr(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) {
    on_invalidate_(*this);
}

} // namespace vp68k::detail
