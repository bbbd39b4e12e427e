#include <vp68k/interconnect/inline_model.hpp>

#include <mutex>
#include <utility>

namespace vp68k {

inline_model::inline_model(const sc_core::sc_module_name& name, const clock_domain& clock)
    : sc_module{name}, clock_{clock} {
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    onward.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    SC_THREAD(serve_deferred_requests);
}

bool inline_model::try_at_once(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const tick now = simcontext()->time_stamp().value();
    const tick request = now + delay.value();
    if (open_request_ != never || (request != now && request >= next_activity(*simcontext())))
        return false;
    const std::optional<tick> response = answer_at_once(payload, request);
    if (response)
        delay = to_time(*response - now);
    return response.has_value();
}

sc_core::sc_time inline_model::serve(tlm::tlm_generic_payload& payload, tick request) {
    const std::scoped_lock guard{one_at_a_time_};
    if (open_request_ == never)
        open_request_ = std::max(request, current_tick());
    wait_until(open_request_);
    const tick response = answer(payload, open_request_);
    open_request_ = never;
    return to_time(std::max(response, current_tick()) - current_tick());
}

void inline_model::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (!try_at_once(payload, delay))
        delay = serve(payload, current_tick() + delay.value());
}

tlm::tlm_sync_enum inline_model::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                 sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ) {
        if (!is_response_open_ && try_at_once(payload, delay))
            return tlm::TLM_COMPLETED;
        deferred_ = &payload;
        deferred_at_ = current_tick() + delay.value();
    } else if (phase == tlm::END_RESP) {
        is_response_open_ = false;
        response_ends_at_ = current_tick() + delay.value();
    }
    if (deferred_ != nullptr)
        work_.notify();
    return phase == tlm::END_RESP ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
}

void inline_model::serve_deferred_requests() {
    for (;;) {
        while (deferred_ == nullptr || is_response_open_)
            sc_core::wait(work_);
        tlm::tlm_generic_payload& payload = *std::exchange(deferred_, nullptr);
        sc_core::sc_time delay = serve(payload, deferred_at_);
        if (current_tick() + delay.value() < response_ends_at_)
            delay = to_time(response_ends_at_ - current_tick());
        tlm::tlm_phase phase = tlm::BEGIN_RESP;
        is_response_open_ = socket->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED;
    }
}

bool inline_model::get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
    return refuse_dmi(dmi, tlm::tlm_dmi::DMI_ACCESS_READ_WRITE, 0, ~std::uint64_t{0});
}

tick inline_model::forward(tlm::tlm_generic_payload& payload, tick request) {
    wait_until(request);
    sc_core::sc_time delay;
    onward->b_transport(payload, delay);
    return std::max<tick>(current_tick() + delay.value(), request + free_latency(clock_));
}

void inline_model::visit_state(state_visitor& state) {
    state.bookkeeping("open_request", open_request_);
}

tick synchroniser::exchange_phases(bus_payload& sent) {
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_core::sc_time delay;
    const tlm::tlm_sync_enum status = onward->nb_transport_fw(sent, phase, delay);
    response_ = current_tick() + delay.value();
    if (status == tlm::TLM_COMPLETED)
        return response_;
    for (awaits_response_ = phase != tlm::BEGIN_RESP; awaits_response_;)
        sc_core::wait(responded_);
    phase = tlm::END_RESP;
    delay = to_time(response_ - current_tick());
    onward->nb_transport_fw(sent, phase, delay);
    return response_;
}

tick synchroniser::answer(tlm::tlm_generic_payload& payload, tick /*request*/) {
    bus_extension* signals = signals_of(payload);
    bus_payload& sent = pool_.next();
    sent.signals = signals != nullptr ? *signals : bus_extension{};
    sent.prepare(payload.get_command(), 0, payload.get_data_length());
    sent.set_address(payload.get_address());
    sent.set_data_ptr(payload.get_data_ptr());
    sent.set_streaming_width(payload.get_streaming_width());
    sent.set_byte_enable_ptr(payload.get_byte_enable_ptr());
    sent.set_byte_enable_length(payload.get_byte_enable_length());
    const tick response = exchange_phases(sent);
    payload.set_response_status(status_to_pass_on(sent));
    if (signals != nullptr)
        *signals = sent.signals;
    if (auto* details = payload.get_extension<response_details>()) {
        details->waited_for_e = sent.details.waited_for_e;
        details->waited_for_bus = sent.details.waited_for_bus;
    }
    return response;
}

tlm::tlm_sync_enum synchroniser::nb_transport_bw(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase,
                                                 sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP) {
        awaits_response_ = false;
        response_ = current_tick() + delay.value();
        responded_.notify();
    }
    return tlm::TLM_ACCEPTED;
}

void synchroniser::visit_state(state_visitor& state) {
    inline_model::visit_state(state);
    if (awaits_response_)
        state.refuse_for_now("a transaction with a model in line");
}

} // namespace vp68k
