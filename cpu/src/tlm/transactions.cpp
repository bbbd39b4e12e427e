// A bus cycle as a transaction on the processor's socket.

#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"
#include "interpreter/cycle_paths.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <boost/endian/conversion.hpp>

#include <utility>

namespace vp68k {
namespace {

constexpr std::size_t kind_of(direction dir, unsigned bytes) {
    return 2 * static_cast<std::size_t>(dir) + bytes - 1;
}

std::uint16_t data_in(const bus_payload& payload, bool is_word) {
    return is_word ? boost::endian::load_big_u16(payload.data.data()) : payload.data[0];
}

void put_data(bus_payload& payload, bool is_word, std::uint32_t data) {
    boost::endian::store_big_u16(payload.data.data(), static_cast<std::uint16_t>(is_word ? data : data << 8U));
}

} // namespace

[[gnu::always_inline]] inline tlm::tlm_sync_enum m68000::begin_request(bus_payload& payload, tick request) {
    phase_ = tlm::BEGIN_REQ;
    delay_ = to_time(sent_delay_ = request - now());
    return forward_path_->nb_transport_fw(payload, phase_, delay_);
}

/// In AT, each cycle that may run ahead of the kernel begins here, and nearly all end here too: those that plain
/// memory completes. For any other the core goes on to run_cycle(), which finds the transaction open.
struct detail::by_transaction {
    static const cycle_makers& fallback(const engine& /*cpu*/) { return general_cycles; }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(engine& cpu, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        auto& owner = static_cast<m68000&>(cpu.bus()); // NOLINT(cppcoreguidelines-pro-type-static-cast-downcast)
        if (cpu.clock >= owner.at_until_) [[unlikely]]
            return false;
        bus_payload& payload = *owner.ready_[kind_of(Dir, Bytes)];
        payload.reset();
        payload.set_address(address);
        payload.set_dmi_allowed(false);
        payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
        payload.signals.space = fc;
        if constexpr (Dir == direction::write)
            put_data(payload, Bytes == 2, data);
        const tlm::tlm_sync_enum status =
            owner.begin_request(payload, owner.clock_.start_of(cpu.clock + clocks_before_request));
        if (status != tlm::TLM_COMPLETED || !payload.is_dmi_allowed() || !payload.is_response_ok() ||
            payload.signals.vpa || payload.signals.late_error || payload.get_ref_count() != 1) [[unlikely]] {
            owner.open_ = {kind_of(Dir, Bytes), status};
            return false;
        }
        if constexpr (Dir == direction::read)
            data = data_in(payload, Bytes == 2);
        cpu.count_plain_cycle();
        if (owner.delay_.value() > owner.sent_delay_) [[unlikely]]
            if (const clock_count wait = wait_states(owner.clock_, owner.delay_.value() - owner.sent_delay_); wait != 0)
                cpu.lengthen_cycle(wait, &delays::wait_states);
        return true;
    }
};

const detail::cycle_makers& m68000::cycles_by_transaction() {
    for (std::size_t kind = 0; kind < ready_.size(); ++kind)
        if (ready_.at(kind) == nullptr)
            renew_payload(kind);
    return detail::cycles_by<detail::by_transaction>(model());
}

void m68000::renew_payload(std::size_t kind) {
    ready_.at(kind) = &pools_.at(kind).next();
    ready_.at(kind)->prepare(kind < kind_of(direction::write, 1) ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, 0,
                             kind % 2 == 0 ? 1 : 2);
}

void m68000::finish_open_transaction(bus_cycle& cycle, open_transaction open) {
    bus_payload& payload = *ready_.at(open.kind);
    const tick sent = now();
    cycle.clocks = end_response(payload, clock_.start_of(cycle.start + clocks_before_request), open.status);
    read_answer(cycle, payload);
    const bool is_plain_memory = payload.is_dmi_allowed();
    renew_payload(open.kind); // before a reset can end the cycle
    conclude(cycle, is_plain_memory, sent);
}

bus_payload& m68000::payload_for(const bus_cycle& cycle) {
    bus_payload& payload = pool_.next();
    payload.prepare(cycle.dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, cycle.address,
                    cycle.bytes);
    payload.signals.space = cycle.fc;
    payload.signals.read_modify_write = cycle.read_modify_write;
    if (cycle.dir == direction::write)
        put_data(payload, cycle.bytes == 2, cycle.data);
    return payload;
}

clock_count m68000::transport_blocking(bus_payload& payload, tick request) {
    sc_core::sc_time delay = to_time(request - now());
    socket->b_transport(payload, delay);
    return cycle_length(clock_, std::max<tick>(now() + delay.value(), request) - request, payload.is_response_ok());
}

tick m68000::await_response() {
    while (response_time_ == never)
        sc_core::wait(responded_);
    return std::exchange(response_time_, never);
}

clock_count m68000::end_response(bus_payload& payload, tick request, tlm::tlm_sync_enum status) {
    const tick response =
        phase_ == tlm::BEGIN_RESP || status == tlm::TLM_COMPLETED ? now() + delay_.value() : await_response();
    const clock_count clocks = cycle_length(clock_, std::max(response, request) - request, payload.is_response_ok());
    if (status != tlm::TLM_COMPLETED) {
        phase_ = tlm::END_RESP;
        delay_ = to_time(request + strobe_length(clock_, clocks) - now());
        forward_path_->nb_transport_fw(payload, phase_, delay_);
    }
    return clocks;
}

tlm::tlm_sync_enum m68000::nb_transport_bw(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase,
                                           sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP) {
        response_time_ = now() + delay.value();
        responded_.notify();
    }
    return tlm::TLM_ACCEPTED;
}

void m68000::transact(bus_cycle& cycle, tick request) {
    const tick sent = now();
    bus_payload& payload = payload_for(cycle);
    payload.signals.asks_if_steady =
        cycle.asks_if_repeatable && cycle.dir == direction::read && options_.bus == bus_kind::system;
    payload.signals.steady_until = 0;
    payload.signals.may_be_early =
        options_.bus == bus_kind::system && decoupling_ == decoupling::free && !detail::is_stopping(*simcontext());
    cycle.clocks = options_.mode == timing_mode::lt ? transport_blocking(payload, request)
                                                    : end_response(payload, request, begin_request(payload, request));
    read_answer(cycle, payload);
    conclude(cycle, payload.is_dmi_allowed(), sent);
}

void m68000::read_answer(bus_cycle& cycle, bus_payload& payload) {
    bus_extension& signals = payload.signals;
    cycle.data = data_in(payload, cycle.bytes == 2);
    if (!payload.is_response_ok() || (signals.late_error && model().is_68010()))
        cycle.ending = signals.rerun ? cycle_ending::rerun : cycle_ending::berr;
    else if (signals.vpa)
        cycle.ending = cycle_ending::vpa;
    if (std::exchange(signals.asks_if_steady, false) && signals.steady_until != 0) {
        promise_ = {clock_.clock_at(signals.steady_until), signals.counters, signals.steady_reads};
        cycle.repeatable = &promise_;
    }
    cycle.waited_for_e = signals.waited_for_e;
    if (signals.waited_for_bus != 0)
        cycle.waited_for_bus = static_cast<std::uint32_t>(std::min(
            clock_.first_clock_from(std::exchange(signals.waited_for_bus, 0)), cycle.clocks - shortest_bus_cycle));
}

/// Only an access to plain memory is sure to have scheduled nothing.
void m68000::conclude(bus_cycle& cycle, bool is_plain_memory, tick sent) {
    if (!is_plain_memory || now() != sent) {
        control_->check_reset();
        find_horizon();
    }
    if (is_plain_memory)
        ask_for_dmi(cycle);
}

void m68000::run_cycle(bus_cycle& cycle) {
    if (const auto open = std::exchange(open_, std::nullopt)) {
        finish_open_transaction(cycle, *open);
        return check_for_rerun(cycle);
    }
    if (run_early(cycle))
        return;
    return_alarms(cycle.start);
    if (cycle.start >= horizon_ || options_.bus != bus_kind::system || decoupling_ == decoupling::carrying)
        run_cycle_in_step(cycle);
    else
        transact(cycle, clock_.start_of(cycle.start + clocks_before_request));
    check_for_rerun(cycle);
}

void m68000::check_for_rerun(bus_cycle& cycle) {
    if (cycle.ending == cycle_ending::berr && halt_n.connected()) [[unlikely]] {
        catch_up(cycle.start + cycle.clocks);
        if (control_->sees_halt(cycle.start + cycle.clocks))
            cycle.ending = cycle_ending::rerun;
    }
}

/// With the kernel caught up first, and once HALT and the other masters allow.
void m68000::run_cycle_in_step(bus_cycle& cycle) {
    const clock_count lead = options_.bus == bus_kind::pins ? 0 : clocks_before_request;
    carry_kernel_towards(cycle.start + lead);
    if (cycle.read_modify_write && cycle.dir == direction::write) // TAS has kept the bus
        control_->pass_time_until(clock_.start_of(cycle.start + lead));
    else
        cycle.start = control_->claim_bus(cycle.start, lead, cycle.halted);

    if (options_.bus == bus_kind::pins) {
        transact(cycle, clock_.start_of(cycle.start + clocks_before_request));
        cycle.clocks = clock_.first_clock_from(now()) - cycle.start;
    } else if (options_.bus == bus_kind::foreign && cycle.fc == function_code::cpu_space) {
        cycle.ending = cycle_ending::vpa;
        cycle.clocks = model().has_6800_interface ? end_of_vpa_cycle(cycle.start) - cycle.start : shortest_bus_cycle;
    } else if (direct_margin_ != 0 || control_->may_hold_from(cycle.start) || !core_.access_directly(cycle)) {
        transact(cycle, now());
    }
    if (cycle.start >= horizon_ || decoupling_ == decoupling::carrying)
        find_horizon();
}

} // namespace vp68k
