#include <vp68k/interconnect/master_port.hpp>

#include <vp68k/interconnect/bus_arbiter.hpp>
#include <vp68k/interconnect/detail/saved_time.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

/// A TAS asserts AS for its write within six clocks of the answer to its read, unless a reset has come between.
constexpr clock_count longest_pause_in_tas = 16;

sc_dt::uint64 address_of(const tlm::tlm_generic_payload& payload, unsigned byte) {
    return payload.get_address() + offset_of_byte(payload, byte);
}

/// A processor's cycle may become several, and it has none of their data when it sends that again after a restore.
bool is_kept_whole(const tlm::tlm_generic_payload& payload) {
    return payload.get_data_length() <= 4 && payload.get_byte_enable_ptr() == nullptr;
}

} // namespace

master_port::master_port(const sc_core::sc_module_name& name, bus_arbiter& arbiter, std::uint16_t number,
                         const master_options& options)
    : sc_module{name}, arbiter_{arbiter}, number_{number}, options_{options},
      longest_lock_{options.clock.value_or(arbiter.clock_).start_of(longest_pause_in_tas)} {
    socket.register_b_transport(this, &master_port::transport);
    socket.register_transport_dbg(this, &master_port::inspect);
}

unsigned master_port::inspect(tlm::tlm_generic_payload& payload) {
    return arbiter_.to_bus->transport_dbg(payload);
}

std::unique_lock<sc_core::sc_mutex> master_port::take_turn() {
    ++waiting_callers_;
    std::unique_lock turn{one_at_a_time_};
    --waiting_callers_;
    return turn;
}

void master_port::win_bus() {
    if (std::exchange(parked_until_, never) != never && arbiter_.owner_ == this && !arbiter_.sees_request())
        return arbiter_.release_at(never);
    ask_for_bus();
}

void master_port::ask_for_bus() {
    asked_at_ = current_tick();
    arbiter_.note_request();
    await_bus();
}

void master_port::make_way(const tlm::tlm_generic_payload& payload) {
    const auto* signals = payload.get_extension<bus_extension>();
    const bool is_locked = signals != nullptr && signals->read_modify_write && (payload.is_write() || last_.was_locked);
    if (last_.request != never || is_locked || !options_.obeys_bus_clear || !arbiter_.clears_bus())
        return;
    give_up_bus(0);
    parked_until_ = never;
    ask_for_bus();
}

void master_port::await_bus() {
    sc_core::wait(granted_);
    next_start_ = arbiter_.clock_.clock_at(current_tick());
}

void master_port::give_up_bus(clock_count earliest) {
    if (std::exchange(is_aside_, false))
        return;
    const clock_count clock = std::max({earliest, next_start_, arbiter_.first_clock_after(current_tick())});
    if (options_.releases_on_request)
        parked_until_ = clock;
    if (!options_.releases_on_request || arbiter_.has_request())
        arbiter_.release_at(clock);
}

void master_port::acquire() {
    const auto turn = take_turn();
    if (!std::exchange(acquired_, true))
        win_bus();
    else if (asked_at_ != never)
        await_bus();
}

void master_port::release() {
    const auto turn = take_turn();
    if (std::exchange(acquired_, false))
        give_up_bus(0);
}

tick master_port::next_strobe() const {
    const clock_domain& clock = arbiter_.clock_;
    return clock.start_of(std::max(next_start_ + clocks_before_request, clock.first_clock_from(current_tick())));
}

unsigned master_port::bytes_in_cycle(const tlm::tlm_generic_payload& payload, unsigned first) const {
    const sc_dt::uint64 address = address_of(payload, first);
    const unsigned most = bytes_moved(address, payload.get_data_length() - first, options_.data_bits / 8);
    unsigned bytes = 1;
    while (bytes < most && is_byte_enabled(payload, first + bytes) &&
           address_of(payload, first + bytes) == address + bytes)
        ++bytes;
    return bytes;
}

unsigned master_port::run_cycle(tlm::tlm_generic_payload& payload, sc_dt::uint64 address, unsigned first,
                                unsigned bytes) {
    const clock_domain& clock = arbiter_.clock_;
    auto* signals = payload.get_extension<bus_extension>();
    bus_payload& cycle = pool_.next();
    cycle.prepare(payload.get_command(), 0, bytes);
    cycle.set_address(address);
    cycle.signals.space = function_code_of(payload);
    cycle.signals.read_modify_write = signals != nullptr && signals->read_modify_write;
    cycle.signals.keeps_bus =
        cycle.signals.read_modify_write && (signals->keeps_bus || first + bytes < payload.get_data_length());
    cycle.signals.master = number_;
    cycle.signals.operand_bytes = static_cast<std::uint8_t>(options_.data_bits == 32 ? bytes : 0);
    if (payload.is_write())
        std::copy_n(payload.get_data_ptr() + first, bytes, cycle.data.data());

    const tick request = last_.request = last_.request != never ? last_.request : next_strobe();
    const clock_count strobe = clock.clock_at(request);
    wait_until(request);
    sc_core::sc_time delay;
    is_aside_ ? options_.transport_aside(cycle, delay) : arbiter_.to_bus->b_transport(cycle, delay);
    const tick latency = std::max<tick>(current_tick() + delay.value() - request, free_latency(clock));
    next_start_ = strobe - clocks_before_request +
                  cycle_length(clock, latency, cycle.is_response_ok(), cycle.signals.shortest_cycle());

    last_.request = never;
    last_.response = request + latency;
    last_.status = cycle.get_response_status();
    std::copy_n(cycle.data.data(), bytes, last_.data.data() + (is_kept_whole(payload) ? first : 0));
    last_.signals = cycle.signals;
    last_.waited_for_e = cycle.signals.vpa || cycle.details.waited_for_e;
    const unsigned moved = options_.data_bits == 32 ? bytes_moved(address, bytes, cycle.signals.port_bytes) : bytes;
    pass_answer_on(payload, first, moved);
    return moved;
}

void master_port::pass_answer_on(tlm::tlm_generic_payload& payload, unsigned first, unsigned bytes) const {
    if (payload.is_read() && is_kept_whole(payload))
        std::copy_n(last_.data.data(), first + bytes, payload.get_data_ptr());
    else if (payload.is_read())
        std::copy_n(last_.data.data(), bytes, payload.get_data_ptr() + first);
    payload.set_response_status(last_.status);
    if (auto* signals = payload.get_extension<bus_extension>()) {
        // The latency holds the wait for E already. Only in an acknowledge does VPA say more.
        signals->vpa = last_.signals.vpa && signals->space == function_code::cpu_space;
        signals->rerun = last_.signals.rerun;
        signals->late_error = last_.signals.late_error;
    }
    if (auto* details = payload.get_extension<response_details>()) {
        details->waited_for_e = last_.waited_for_e;
        details->waited_for_bus = last_.waited_for_bus;
    }
}

void master_port::begin_transaction(tick asked) {
    if (!std::exchange(busy_, true)) {
        last_.asked = asked;
        last_.done = 0;
        last_.was_locked = current_tick() < arbiter_.clock_.start_of(std::exchange(locked_until_, 0));
        if (last_.was_locked) {
            parked_until_ = never;
            arbiter_.release_at(never);
        } else if (!acquired_) {
            win_bus();
        }
    } else if (asked_at_ != never) {
        await_bus();
    }
}

void master_port::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const tick asked = current_tick() + delay.value();
    // The socket holds an answer to nb_transport back until its time, and a checkpoint may have come meanwhile.
    if (std::exchange(restored_at_, never) == asked && !busy_ && asked < last_.response) {
        pass_answer_on(payload, 0, std::min(payload.get_data_length(), 4U));
        delay = to_time(last_.response - current_tick());
        return;
    }
    wait_until(asked);
    const auto turn = take_turn();
    begin_transaction(asked);
    if (std::exchange(has_timed_out_, false)) {
        busy_ = false;
        payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
        delay = to_time(std::max(last_.asked + options_.timeout, current_tick()) - current_tick());
        return;
    }

    const auto* signals = payload.get_extension<bus_extension>();
    last_.response = current_tick();
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    const unsigned length = payload.get_command() == tlm::TLM_IGNORE_COMMAND ? 0 : payload.get_data_length();
    for (std::uint32_t& byte = last_.done; byte < length && payload.is_response_ok(); ++byte) {
        if (!is_byte_enabled(payload, byte))
            continue;
        make_way(payload);
        if (last_.request == never && byte == 0)
            last_.waited_for_bus = next_strobe() - last_.asked;
        byte += run_cycle(payload, address_of(payload, byte), byte, bytes_in_cycle(payload, byte)) - 1;
    }

    if (!acquired_) {
        if (signals != nullptr && signals->read_modify_write && (payload.is_read() || signals->keeps_bus) &&
            payload.is_response_ok() && !is_aside_)
            locked_until_ = std::max(next_start_, arbiter_.first_clock_after(last_.response + longest_lock_));
        give_up_bus(locked_until_);
    }
    busy_ = false;
    delay = to_time(last_.response - current_tick());
}

void master_port::visit_state(state_visitor& state) {
    state("asked_at next_start locked_until acquired busy", asked_at_, next_start_, locked_until_, acquired_, busy_);
    state("parked_until is_aside done was_locked", parked_until_, is_aside_, last_.done, last_.was_locked);
    state.require(!is_aside_ || options_.transport_aside);
    if (waiting_callers_ != 0)
        state.refuse_for_now("two transactions of one master");
    int status = last_.status;
    state.bookkeeping("asked waited_for_bus request response status data signals waited_for_e", last_.asked,
                      last_.waited_for_bus, last_.request, last_.response, status, last_.data, last_.signals,
                      last_.waited_for_e);
    state.require(status >= tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE && status <= tlm::TLM_OK_RESPONSE);
    const clock_domain& clock = arbiter_.clock_;
    state.require(
        detail::is_within_reach(std::max(next_start_, clock.clock_at(last_.response)), clock.clock_at(current_tick())));
    last_.status = static_cast<tlm::tlm_response_status>(status);
    if (state.is_restoring())
        restored_at_ = current_tick();
}

} // namespace vp68k
