#include "cycle_runner.hpp"

namespace vp68k::detail {
namespace {

constexpr std::uint8_t floating_byte = 0xFF;

} // namespace

cycle_runner::cycle_runner(const clock_domain& clock, const bus_options& options, const address_map& map,
                           const interrupt_encoder& interrupts)
    : clock_{clock}, e_{clock}, unmapped_{options.unmapped},
      watchdog_{options.unmapped == unmapped_policy::hang ? never : options.timeout * clock.period()}, map_{map},
      interrupts_{interrupts} {}

void cycle_runner::select(const address_map::entry& where, std::uint32_t offset, unsigned first_byte, unsigned bytes) {
    target_link& link = link_of(where);
    bus_payload& request = link.new_request();
    request.prepare(payload_->get_command(), offset, bytes);
    request.signals.space = signals_ != nullptr ? signals_->space : function_code::supervisor_data;
    request.signals.read_modify_write = signals_ != nullptr && signals_->read_modify_write;
    if (payload_->is_write())
        std::copy_n(payload_->get_data_ptr() + first_byte, bytes, request.data.data());

    parts_[part_count_++] = {&link, &where, first_byte, bytes};
    wait_ = std::max(wait_, where.wait);
    vpa_ = vpa_ || where.ending == termination::vpa;
    synchronised_ = synchronised_ || vpa_ || where.timing == target_timing::synchronised;
}

void cycle_runner::decode_address() {
    const unsigned bytes = payload_->get_data_length();
    const address_map::entry* first = map_.find(address_);
    if (first != nullptr) {
        const std::uint32_t offset = first->offset_of(address_);
        if (bytes == 1 || (first->stride == 1 && address_ < first->last_address && offset + 1 < first->size))
            return select(*first, offset, 0, bytes);
        select(*first, offset, 0, 1);
    }
    // A target takes one request at a time, so it cannot be on both lanes separately.
    const address_map::entry* second = bytes == 2 ? map_.find(address_ + 1) : nullptr;
    if (second != nullptr && (first == nullptr || &link_of(*first) != &link_of(*second)))
        select(*second, second->offset_of(address_ + 1), 1, 1);
}

void cycle_runner::decode_acknowledge() {
    const interrupt_encoder::source* requester = interrupts_.requester(acknowledged_level(address_));
    const auto responder = requester != nullptr ? requester->vector_region : unclaimed_acknowledges_;
    if (responder) {
        select(map_.entries().at(*responder), address_, payload_->get_data_length() - 1, 1);
        vpa_ = false; // which would ask for the autovector
    } else if (requester != nullptr) {
        outcome_ = outcome::autovector;
    }
}

bool cycle_runner::answered() const {
    return part_count_ == 0 || (parts_[0].link->answered() && parts_[part_count_ - 1].link->answered());
}

const cycle_runner::window* cycle_runner::open_window(const tlm::tlm_generic_payload& payload) {
    const auto address = static_cast<bus_address>(payload.get_address());
    const address_map::entry* where = payload.get_address() <= address_mask ? map_.find(address) : nullptr;
    if (where == nullptr || where->timing != target_timing::annotated || !allows_dmi(*where))
        return nullptr;
    const bus_address first = address - where->offset_of(address);
    if (first % 2 != 0)
        return nullptr;
    windows_[window_index(payload)] = {first, std::min(where->size, where->last_address - first + 1) & ~1U,
                                       &link_of(*where), where->wait};
    return known_window(payload);
}

void cycle_runner::adopt(tlm::tlm_generic_payload& payload, const window& through, tick request) {
    payload_ = &payload;
    through_ = &through;
    request_ = request;
}

bool cycle_runner::begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind) {
    payload_ = &payload;
    request_ = request;
    through_ = open_window(payload);
    if (through_ == nullptr)
        return begin_in_parts();

    payload.set_address(payload.get_address() - through_->first);
    through_->link->pass_on(payload);
    if (kind == call::blocking)
        through_->link->send_blocking(request);
    else
        through_->link->send(request, now);
    return through_->link->answered();
}

tick cycle_runner::conclude() {
    return through_ != nullptr ? response_time(*payload_, *through_, request_, through_->link->answer_time())
                               : conclude_in_parts();
}

void cycle_runner::end(tick moment) {
    if (through_ != nullptr)
        return through_->link->finish(moment);
    for (const part& selected : parts())
        selected.link->finish(moment);
}

bool cycle_runner::begin_in_parts() {
    address_ = static_cast<bus_address>(payload_->get_address());
    signals_ = payload_->get_extension<bus_extension>();
    access_ = request_;
    part_count_ = wait_ = 0;
    vpa_ = synchronised_ = false;
    payload_->set_response_status(is_byte_or_aligned_word(*payload_) ? check_plain_access(*payload_, address_space_size)
                                                                     : tlm::TLM_BURST_ERROR_RESPONSE);
    outcome_ = payload_->is_response_ok() ? outcome::by_targets : outcome::refused;
    return outcome_ == outcome::refused;
}

void cycle_runner::await_answers() {
    if (through_ != nullptr) {
        for (target_link& link = *through_->link; !link.answered();
             link.send(std::max(request_, current_tick()), current_tick()))
            sc_core::wait(progress_);
        return;
    }

    if (function_code_of(*payload_) == function_code::cpu_space) {
        wait_until(request_);
        decode_acknowledge();
    } else {
        decode_address();
    }
    if (part_count_ == 0 && outcome_ == outcome::by_targets && unmapped_ == unmapped_policy::hang) {
        hung_address_ = address_;
        for (;;)
            sc_core::wait(progress_);
    }
    if (vpa_)
        access_ = e_.transfer_time(request_, wait_);
    if (synchronised_)
        wait_until(access_);

    for (tick now = current_tick();; now = current_tick()) {
        for (const part& selected : parts())
            selected.link->send(std::max(access_, now), now);
        if (answered() || (now > access_ && !in_time(now - access_)))
            return;
        // One tick more, so that an answer at the very moment of the time-out wins whatever the order of processes.
        if (watchdog_ == never)
            sc_core::wait(progress_);
        else
            sc_core::wait(to_time(access_ + watchdog_ + 1 - now), progress_);
    }
}

tick cycle_runner::end_with_vpa(tick latency, tick earliest) {
    if (signals_ != nullptr)
        signals_->vpa = true;
    tick response = e_.transfer_time(request_, wait_states(clock_, latency));
    while (response < earliest)
        response += e_.period();
    return response;
}

tick cycle_runner::time_out(tlm::tlm_generic_payload& payload, tick since, tlm::tlm_response_status status) const {
    payload.set_response_status(status);
    payload.set_dmi_allowed(false);
    return since + watchdog_;
}

tick cycle_runner::conclude_unanswered() {
    if (outcome_ == outcome::refused)
        return request_;
    if (payload_->is_read())
        std::fill_n(payload_->get_data_ptr(), payload_->get_data_length(), floating_byte);
    if (outcome_ == outcome::autovector || (part_count_ == 0 && unmapped_ == unmapped_policy::open)) {
        payload_->set_response_status(tlm::TLM_OK_RESPONSE);
        return outcome_ == outcome::autovector ? end_with_vpa(0, request_) : request_;
    }
    return time_out(*payload_, access_,
                    part_count_ == 0 ? tlm::TLM_ADDRESS_ERROR_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE);
}

tick cycle_runner::conclude_in_parts() {
    if (part_count_ == 0 || !answered())
        return conclude_unanswered();
    const tick answer = std::max(parts_[0].link->answer_time(), parts_[part_count_ - 1].link->answer_time());
    const tick latency = add_wait_states(clock_, answer - access_, wait_);
    if (!in_time(latency))
        return conclude_unanswered();

    const bool whole = parts_[0].bytes == payload_->get_data_length();
    if (!whole && payload_->is_read())
        std::fill_n(payload_->get_data_ptr(), 2, floating_byte);
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    for (const part& selected : parts()) {
        const bus_payload& reply = selected.link->answer();
        if (payload_->is_read())
            std::copy_n(reply.data.data(), selected.bytes, payload_->get_data_ptr() + selected.first_byte);
        if (!reply.is_response_ok())
            status = reply.get_response_status();
        vpa_ = vpa_ || reply.signals.vpa;
        if (reply.signals.rerun && signals_ != nullptr)
            signals_->rerun = true;
    }
    payload_->set_response_status(status);
    payload_->set_dmi_allowed(whole && parts_[0].link->answer().is_dmi_allowed() && allows_dmi(*parts_[0].where));
    if (vpa_ && status == tlm::TLM_OK_RESPONSE)
        return end_with_vpa(latency, answer);
    return std::max(request_ + latency, answer);
}

} // namespace vp68k::detail
