#pragma once

#include <vp68k/interconnect/payload_pool.hpp>

#include <functional>

namespace vp68k::detail {

/// The bus's end of the base protocol with one target.
class target_link : public sc_core::sc_module, private tlm::tlm_bw_transport_if<> {
public:
    tlm::tlm_initiator_socket<> socket{"socket"};

    /// `progress` is notified whenever the target calls back.
    target_link(const sc_core::sc_module_name& name, tlm::tlm_base_target_socket_b<>& target,
                sc_core::sc_event& progress, std::function<void(const target_link&)> on_invalidate);

    /// Until elaboration ends. Returns the target that it had.
    tlm::tlm_base_target_socket_b<>& redirect(tlm::tlm_base_target_socket_b<>& target);
    /// It serves before the link is bound, too.
    tlm::tlm_fw_transport_if<>& target() { return is_bound_ ? *socket.operator->() : target_->get_base_interface(); }

    [[nodiscard]] bool leads_to(const tlm::tlm_base_target_socket_b<>& target) const { return &target == target_; }

    /// The next request, to fill in. It is the link's own, so the watchdog can end the cycle while the target holds it.
    bus_payload& new_request() {
        own_ = &pool_.next();
        pass_on(*own_);
        return *own_;
    }

    bus_payload& request() { return *own_; }

    /// Makes somebody else's payload the next request. It cannot be abandoned.
    void pass_on(tlm::tlm_generic_payload& payload) {
        current_ = &payload;
        state_ = state::unsent;
    }

    /// Sends BEGIN_REQ, unless that has been done or the target has yet to accept an abandoned one.
    void send(tick moment, tick now) {
        if (state_ != state::unsent || unaccepted_ != nullptr)
            return;
        tlm::tlm_phase phase = tlm::BEGIN_REQ;
        sc_core::sc_time delay = to_time(moment - now);
        const tlm::tlm_sync_enum status = forward(*current_, phase, delay);
        note_return(*current_, status, phase, now + delay.value());
    }

    /// The bare call. Unless it completes the transaction, note_return() must follow.
    tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        return forward_path_->nb_transport_fw(payload, phase, delay);
    }
    void note_return(tlm::tlm_generic_payload& payload, tlm::tlm_sync_enum status, const tlm::tlm_phase& phase,
                     tick moment);
    [[nodiscard]] tlm::tlm_fw_nonblocking_transport_if<>* forward_path() const { return forward_path_; }
    /// True until the target first fails to complete a request at once.
    [[nodiscard]] bool completes_at_once() const { return completes_at_once_; }
    [[nodiscard]] bool is_ready() const { return unaccepted_ == nullptr; }

    [[nodiscard]] bool has_abandoned_request() const { return abandoned_ != 0; }
    [[nodiscard]] bool has_sent() const { return state_ != state::idle && state_ != state::unsent; }

    void send_blocking(tick moment);

    [[nodiscard]] bool answered() const { return state_ == state::responding || state_ == state::completed; }
    [[nodiscard]] bool is_complete() const { return state_ == state::completed; }
    [[nodiscard]] tick answer_time() const { return answer_time_; }
    /// The payload of the last new_request(), as the target has answered it.
    [[nodiscard]] const bus_payload& answer() const { return *own_; }

    /// AS is negated. A request that is still unanswered is abandoned.
    void finish(tick moment) {
        if (state_ == state::responding || state_ == state::sent)
            finish_open_request(moment);
        state_ = state::idle;
    }

private:
    enum class state : std::uint8_t { idle, unsent, sent, responding, completed };

    void note_answer(state next, tick moment) {
        state_ = next;
        answer_time_ = moment;
    }
    void finish_open_request(tick moment);
    void bind();
    void before_end_of_elaboration() override { bind(); }
    void end_of_elaboration() override;

    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

    tlm::tlm_base_target_socket_b<>* target_;
    tlm::tlm_fw_nonblocking_transport_if<>* forward_path_ = nullptr; ///< the socket's, without its look-up in each call
    sc_core::sc_event& progress_;
    std::function<void(const target_link&)> on_invalidate_;
    payload_pool pool_;
    bus_payload* own_ = nullptr;
    tlm::tlm_generic_payload* current_ = nullptr;
    const tlm::tlm_generic_payload* unaccepted_ = nullptr; ///< awaits END_REQ, so nothing else may be sent
    state state_ = state::idle;
    unsigned abandoned_ = 0;
    bool is_bound_ = false;
    bool completes_at_once_ = true;
    tick answer_time_ = 0;
};

} // namespace vp68k::detail
