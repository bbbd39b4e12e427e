#include "bus_interface.hpp"

#include "interpreter/bus/fast_path.hpp"
#include "interpreter/processor.hpp"

#include <vp68k/interconnect/detail/saved_time.hpp>

#include <algorithm>

namespace vp68k::detail {
namespace {

bus_interface& interface_of(bus_unit& bus) {
    return static_cast<bus_interface&>(bus.bound_bus()); // NOLINT(cppcoreguidelines-pro-type-static-cast-downcast)
}

} // namespace

template <direction Dir>
[[gnu::always_inline]] inline bool bus_interface::access_port(bus_cycle& cycle) {
    if (cycle.start >= keeper.port_horizon() || !grants.access_port<Dir>(cycle))
        return false;
    peers.note_port_access();
    keeper.update_horizon();
    keeper.timers().follow_queue();
    return true;
}

/// In AT, each cycle that may run ahead of the kernel begins here, and nearly all end here too: those that plain
/// memory completes. For any other the core goes on to run_cycle(), which finds the transaction open.
struct bus_interface::by_transaction {
    static const cycle_path& fallback(const bus_unit& /*bus*/) { return slow_path; }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(bus_unit& bus, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        bus_interface& self = interface_of(bus);
        const clock_count start = bus.state().clock;
        if (start >= self.keeper.at_horizon()) [[unlikely]]
            return false;
        const std::optional<clock_count> wait = self.transactions.begin<Dir, Bytes>(fc, address, data, start);
        if (!wait) [[unlikely]]
            return false;
        bus.count_plain_cycle();
        if (*wait != 0) [[unlikely]]
            bus.lengthen_cycle(*wait, &delays::wait_states);
        return true;
    }
};

/// In LT, most cycles that are not in direct memory.
struct bus_interface::by_port {
    static const cycle_path& fallback(const bus_unit& /*bus*/) { return slow_path; }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(bus_unit& bus, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        bus_cycle cycle{.start = bus.state().clock,
                        .address = address,
                        .data = data & (Bytes == 1 ? 0xFFU : 0xFFFFU),
                        .bytes = Bytes,
                        .dir = Dir,
                        .fc = fc};
        if (bus.pass().is_recording() || !interface_of(bus).access_port<Dir>(cycle))
            return false;
        data = cycle.data;
        bus.note_cycle_to_device(Dir);
        bus.count_plain_cycle();
        if (cycle.clocks != shortest_bus_cycle)
            bus.lengthen_cycle(cycle.clocks - shortest_bus_cycle,
                               cycle.waited_for_e ? &delays::e_synchronisation : &delays::wait_states);
        return true;
    }
};

bus_interface::bus_interface(m68000& owner, const clock_domain& clock, const cpu_options& options)
    : cpu{*this, options.model},
      transactions{owner.socket, clock, options.model,
                   [this](sc_dt::uint64 first, sc_dt::uint64 last) { grants.revoke(first, last); }},
      peers{cpu, clock}, pins{"bus_control",
                              clock,
                              {owner.reset_n, owner.halt_n, owner.in_reset_n, owner.br_n, owner.bgack_n, owner.bg_n},
                              peers},
      keeper{cpu, clock, pins, peers, [this](bool was_lockstep) { visible.note_new_horizon(was_lockstep); }},
      observers{cpu}, grants{owner.socket, cpu, clock, transactions, keeper, pins, options.model.widths()},
      visible{cpu, keeper, clock}, clock_{clock}, kind_{options.bus}, model_{options.model} {
    if (kind_ == bus_kind::pins && model_.widths().has_dynamic_sizing())
        throw std::invalid_argument{"a 68020 cannot have a bus of pins"};
    set_mode(options.mode);
}

void bus_interface::start(const sc_core::sc_interface* ipl) {
    transactions.start();
    keeper.start();
    local_event_queue* queue = kind_ == bus_kind::system && ipl != nullptr ? grants.ask_for_interrupts() : nullptr;
    if (queue != nullptr && queue->open(ipl, [this](tick moment, interrupt_level level) { see_ipl(moment, level); }))
        keeper.timers().use(*queue);
}

void bus_interface::set_mode(timing_mode mode) {
    keeper.set_mode(kind_ == bus_kind::pins ? timing_mode::lt : mode);
    grants.revoke(0, model_.address_lines());
    if (kind_ == bus_kind::system)
        cpu.engine().bus.use_on_bus(mode == timing_mode::at ? fast_path_for<by_transaction>(cpu.engine().bus)
                                                            : fast_path_for<by_port>(cpu.engine().bus));
}

void bus_interface::see_ipl(tick moment, interrupt_level level) {
    cpu.set_ipl(sampling_clock(clock_, moment), model_.level_seen(std::min(level, highest_interrupt_level)));
}

wake_for bus_interface::purpose_of(const bus_cycle& cycle) const {
    return peers.has_peers() && !cycle.read_modify_write && cpu.has_grant(cycle) ? wake_for::own_memory
                                                                                 : wake_for::anything;
}

void bus_interface::set_monitoring(bus_monitor& monitor, std::optional<monitored> what) {
    std::erase_if(monitors_, [&](const auto& each) { return each.first == &monitor; });
    if (what)
        monitors_.emplace_back(&monitor, *what);
    grants.revoke(0, model_.address_lines());
}

void bus_interface::report(const bus_cycle& cycle) const {
    using enum monitored_cycle::result;
    const monitored_cycle seen{
        .start = cycle.start,
        .address = cycle.address,
        .bytes = static_cast<std::uint8_t>(cycle.bytes_moved()),
        .dir = cycle.dir,
        .fc = cycle.fc,
        .read_modify_write = cycle.read_modify_write,
        .operand_bytes = model_.widths().has_dynamic_sizing() ? cycle.bytes : std::uint8_t{0},
        .port_bytes = cycle.port_bytes,
        .data = cycle.dir == direction::read ? cycle.data : cycle.data >> 8 * (cycle.bytes - cycle.bytes_moved()),
        .clocks = cycle.clocks,
        .ending = cycle.ending == cycle_ending::dtack ? dtack
                  : cycle.ending == cycle_ending::vpa ? vpa
                                                      : berr};
    for (const auto& each : monitors_)
        each.first->cycle_ended(seen);
}

[[gnu::always_inline]] inline void bus_interface::make_cycle(bus_cycle& cycle) {
    if (transactions.has_open()) {
        stage_ = stage::awaiting_answer;
        const tick sent = keeper.now();
        conclude(cycle, transactions.finish_open(cycle), sent);
        return check_for_rerun(cycle);
    }
    const tick request = clock_.start_of(cycle.start + clocks_before_request);
    const bool was_speculative = peers.is_active();
    if (was_speculative)
        keeper.confirm(request - 1, purpose_of(cycle));
    if (!cycle.read_modify_write &&
        (cycle.dir == direction::read ? access_port<direction::read>(cycle) : access_port<direction::write>(cycle)))
        return;

    keeper.give_timers_back(cycle.start);
    if (cycle.start >= keeper.horizon() || kind_ != bus_kind::system || was_speculative || peers.has_active_peer() ||
        keeper.how() == quantum_keeper::decoupling::carrying)
        run_cycle_in_step(cycle);
    else
        transact(cycle, request);
    check_for_rerun(cycle);
}

void bus_interface::run_cycle(bus_cycle& cycle) {
    cycle_ = &cycle;
    stage_ = stage::asking_for_bus;
    make_cycle(cycle);
    stage_ = stage::between_steps;
}

void bus_interface::resume_cycle(bus_cycle& cycle) {
    cycle.start = restored_cycle_.start;
    cycle.halted = restored_cycle_.halted;
    if (stage_ != stage::awaiting_answer && stage_ != stage::sampling_halt)
        return run_cycle(cycle);
    cycle_ = &cycle;
    if (stage_ == stage::awaiting_answer) {
        transact(cycle, clock_.start_of(cycle.start + clocks_before_request));
    } else {
        cycle.ending = cycle_ending::berr;
        cycle.clocks = restored_cycle_.clocks;
        cycle.waited_for_e = restored_cycle_.waited_for_e;
        cycle.waited_for_bus = restored_cycle_.waited_for_bus;
    }
    check_for_rerun(cycle);
    stage_ = stage::between_steps;
}

void bus_interface::visit_state(state_visitor& state, bool is_at_break) {
    if (peers.is_active() || (stage_ == stage::in_observers && !is_at_break) ||
        (stage_ == stage::awaiting_answer && kind_ != bus_kind::system))
        state.refuse_for_now("a call to a model or a tool");
    state.bookkeeping("stage", stage_);
    state.require(stage_ <= stage::in_observers);
    const clock_count now = clock_.clock_at(current_tick());
    if (is_in_step() && stage_ <= stage::sampling_halt) {
        state.bookkeeping("start halted clocks waited_for_e waited_for_bus", cycle_->start, cycle_->halted,
                          cycle_->clocks, cycle_->waited_for_e, cycle_->waited_for_bus);
        state.require(is_within_reach(cycle_->start, now) && cycle_->clocks <= longest_instruction);
    }
    cpu.engine().visit_state(state, is_in_step());
    const core_state& own = cpu.state();
    state.require(is_within_reach(std::max({own.clock, own.ipl_sample_clock, own.resumed.clock}), now));
}

/// With the kernel caught up first, and once HALT and the other masters allow.
void bus_interface::run_cycle_in_step(bus_cycle& cycle) {
    const clock_count lead = kind_ == bus_kind::pins ? 0 : clocks_before_request;
    keeper.carry_kernel_towards(cycle.start + lead);
    if (cycle.continues_lock) // it has kept the bus
        pins.pass_time_until(clock_.start_of(cycle.start + lead));
    else
        pins.claim_bus(cycle, lead, purpose_of(cycle));

    if (kind_ == bus_kind::pins) {
        transact(cycle, clock_.start_of(cycle.start + clocks_before_request));
        cycle.clocks = clock_.first_clock_from(keeper.now()) - cycle.start;
    } else if (kind_ == bus_kind::foreign && cycle.fc == function_code::cpu_space) {
        const bool is_heard = !model_.widths().has_dynamic_sizing() || is_68020_acknowledge(cycle.address);
        cycle.ending = is_heard ? cycle_ending::vpa : cycle_ending::berr;
        cycle.clocks = route_timing{.on_e = model_.has_6800_interface}.end_of_cycle(cycle.start,
                                                                                    model_.widths().shortest_cycle()) -
                       cycle.start;
        report(cycle);
    } else if (pins.may_hold_from(cycle.start) || !cpu.access_directly(cycle)) {
        if (peers.has_active_peer())
            pins.sleep_until(keeper.now());
        transact(cycle, keeper.now());
    }
    if (cycle.start >= keeper.horizon() || peers.has_peers() || keeper.how() == quantum_keeper::decoupling::carrying)
        keeper.find_horizon();
}

void bus_interface::transact(bus_cycle& cycle, tick request) {
    const tick sent = keeper.now();
    stage_ = stage::awaiting_answer;
    conclude(cycle,
             keeper.mode() == timing_mode::lt ? transactions.transport_blocking(cycle, request)
                                              : transactions.transport_non_blocking(cycle, request),
             sent);
}

void bus_interface::conclude(const bus_cycle& cycle, transactor::hints offered, tick sent) {
    if (!monitors_.empty()) [[unlikely]] {
        report(cycle);
        offered.dmi = offered.dmi && std::ranges::none_of(monitors_, [](const auto& each) {
                          return each.second == monitored::all_cycles;
                      });
    }
    if (!offered.dmi || keeper.now() != sent) {
        pins.check_reset();
        keeper.find_horizon();
    } else {
        keeper.update_horizon(); // plain memory schedules nothing, but a monitor may
    }
    if (keeper.mode() != timing_mode::lt)
        return;
    if (offered.dmi)
        grants.ask_for_memory(cycle);
    else if (offered.port && kind_ == bus_kind::system)
        grants.ask_for_port(cycle);
}

void bus_interface::check_for_rerun(bus_cycle& cycle) {
    if (cycle.ending == cycle_ending::berr && pins.can_be_halted()) [[unlikely]] {
        stage_ = stage::sampling_halt;
        keeper.catch_up(cycle.start + cycle.clocks, wake_for::anything);
        if (pins.sees_halt(cycle.start + cycle.clocks))
            cycle.ending = cycle_ending::rerun;
    }
}

void bus_interface::catch_up(clock_count clock) {
    // A reset that has come later, while the processor waited for a tool, is for the next cycle to notice.
    if (!pins.reset_pending() || clock_.start_of(clock) > keeper.now())
        keeper.catch_up(clock, wake_for::own_memory);
}

void bus_interface::pulse_reset(clock_count from, clock_count to) {
    stage_ = stage::pulsing_reset;
    keeper.catch_up(from, wake_for::anything);
    pins.pulse_reset_until(clock_.start_of(to));
    keeper.find_horizon();
    stage_ = stage::between_steps;
}

void bus_interface::instruction_begins() {
    keeper.settle_peers();
    observers.instruction_begins();
}

void bus_interface::exception_taken(unsigned vector, std::uint32_t handler) {
    stage_ = stage::before_observers;
    keeper.settle_peers();
    // Observers are to see the requests as they were in the last cycle.
    if (const clock_count last_request = cpu.state().clock - model_.widths().shortest_cycle() + clocks_before_request;
        keeper.timers().next() < clock_.start_of(last_request))
        keeper.look_ahead(last_request);
    stage_ = stage::in_observers;
    observers.exception_taken(vector, handler);
    stage_ = stage::between_steps;
}

void bus_interface::resume_exception(unsigned vector, std::uint32_t handler) {
    if (std::exchange(stage_, stage::between_steps) == stage::before_observers)
        exception_taken(vector, handler);
}

void bus_interface::status_loaded() {
    keeper.settle_peers();
    observers.status_loaded();
}

void bus_interface::step_ended() {
    keeper.try_to_speculate();
    if (keeper.how() != quantum_keeper::decoupling::lockstep)
        return;
    visible.begin_pause_between_steps();
    keeper.wait_for_kernel();
    visible.end_pause_between_steps();
}

} // namespace vp68k::detail
