#include <vp68k/peripherals/write_buffer.hpp>

#include <vp68k/interconnect/memory_view.hpp>

#include <fmt/format.h>

namespace vp68k {

write_buffer::write_buffer(const sc_core::sc_module_name& name, const clock_domain& clock, std::uint32_t depth,
                           write_filter may_post)
    : inline_model{name, clock}, depth_{depth}, may_post_{std::move(may_post)} {
    declare_counter("posted", writes_);
    declare_counter("stalls", stalls_);
    declare_counter("greatest_depth", greatest_depth_);
    declare_counter("lost", lost_);
    SC_THREAD(drain);
    SC_METHOD(show_loss);
    sensitive << loss_changed_;
}

device_type write_buffer::type() {
    const auto make = [](const device_context& board) {
        return make_inline_model<write_buffer>(
            board, board.clock, board.number("depth"),
            [&memories = board.memories()](const tlm::tlm_generic_payload& payload) {
                const auto found = memories.find(payload.get_address(), function_code_of(payload), direction::write);
                return found && found->is_ram && found->is_permitted && !found->is_overlaid;
            });
    };
    return {.name = "write_buffer",
            .make = make,
            .keys = {key_spec::number("depth", "1", greatest_depth), "covers"},
            .interrupts = {},
            .has_address = false,
            .stands_in_line = true};
}

bool write_buffer::can_post(tlm::tlm_generic_payload& payload) const {
    const bus_extension* signals = signals_of(payload);
    return depth_ != 0 && payload.is_write() &&
           fits_port(payload, signals != nullptr && signals->operand_bytes != 0 ? 4 : 2) &&
           check_plain_access(payload, ~bus_address{0}) == tlm::TLM_OK_RESPONSE &&
           (signals == nullptr || (!signals->read_modify_write && signals->space != function_code::cpu_space)) &&
           may_post_(payload);
}

tick write_buffer::post(tlm::tlm_generic_payload& payload, tick request) {
    const tick taken = queue_.size() + 1 == depth_ ? std::max(request, free_at_) : request;
    posted_write& added =
        queue_.emplace_back(posted_write{.at = taken,
                                         .address = static_cast<bus_address>(payload.get_address()),
                                         .bytes = static_cast<std::uint8_t>(payload.get_data_length()),
                                         .fc = function_code_of(payload)});
    std::copy_n(payload.get_data_ptr(), added.bytes, added.data.begin());
    ++writes_;
    stalls_ += taken > request ? 1 : 0;
    greatest_depth_ = std::max<std::uint64_t>(greatest_depth_, queue_.size() + (taken < free_at_ ? 1 : 0));
    posted_.notify();
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    return taken + free_latency(clock());
}

std::optional<tick> write_buffer::answer_at_once(tlm::tlm_generic_payload& payload, tick request) {
    return queue_.size() < depth_ && can_post(payload) ? std::optional{post(payload, request)} : std::nullopt;
}

tick write_buffer::answer(tlm::tlm_generic_payload& payload, tick request) {
    is_passing_ = is_passing_ || !can_post(payload);
    while (queue_.size() >= (is_passing_ ? 1 : depth_))
        sc_core::wait(drained_);
    const tick response = is_passing_ ? forward(payload, std::max(request, free_at_)) : post(payload, request);
    is_passing_ = false;
    return response;
}

void write_buffer::drain() {
    for (;;) {
        while (queue_.empty())
            sc_core::wait(posted_);
        const posted_write& oldest = queue_.front();
        bus_payload& cycle = pool_.next();
        cycle.prepare(tlm::TLM_WRITE_COMMAND, oldest.address, oldest.bytes);
        cycle.data = oldest.data;
        cycle.signals.space = oldest.fc;
        const tick request = std::max(oldest.at, free_at_);
        const tick response = forward(cycle, request);
        free_at_ = next_request(cycle, request, response);
        if (cycle.signals.rerun)
            continue;
        if (!cycle.is_response_ok())
            lose(oldest.address);
        queue_.pop_front();
        drained_.notify();
    }
}

void write_buffer::lose(bus_address address) {
    if (lost_++ == 0)
        SC_REPORT_WARNING(
            "/vp68k/write_buffer",
            fmt::format("a bus error has lost a posted write to ${:06X}", address % address_space_of_68000).c_str());
    loss_shown_until_ = current_tick() + clock().start_of(shortest_bus_cycle);
    loss_changed_.notify();
}

void write_buffer::show_loss() {
    lost_write_n.drive(current_tick() >= loss_shown_until_);
    if (current_tick() < loss_shown_until_)
        loss_changed_.notify(to_time(loss_shown_until_ - current_tick()));
}

/// A debugger sees memory as it will be, and its own writes are not overtaken.
unsigned write_buffer::transport_dbg(tlm::tlm_generic_payload& payload) {
    const sc_dt::uint64 address = payload.get_address();
    const unsigned moved = onward->transport_dbg(payload);
    for (posted_write& each : queue_) {
        for (unsigned byte = 0; byte < each.bytes; ++byte) {
            const sc_dt::uint64 place = each.address + byte - address;
            if (place < moved && payload.is_read())
                payload.get_data_ptr()[place] = each.data.at(byte);
            else if (place < moved && payload.is_write())
                each.data.at(byte) = payload.get_data_ptr()[place];
        }
    }
    return moved;
}

void write_buffer::visit_state(state_visitor& state) {
    inline_model::visit_state(state);
    state("queue free_at loss_shown_until", queue_, free_at_, loss_shown_until_);
    state.bookkeeping("is_passing", is_passing_);
    state.require(queue_.size() <= depth_);
}

} // namespace vp68k
