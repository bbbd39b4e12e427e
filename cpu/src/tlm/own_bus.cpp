// The shortcuts in LT of a processor that is bound straight to a system_bus.

#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"
#include "interpreter/cycle_paths.hpp"

#include <vp68k/interconnect/system_bus.hpp>

namespace vp68k {

[[gnu::always_inline]] inline bool m68000::run_early(detail::early_cycle& cycle) {
    if (cycle.start >= early_until_ || !shortcut_.run_early(cycle))
        return false;
    if (next_activity(*simcontext()) != quiet_until_)
        find_horizon();
    expect_next_alarm();
    return true;
}

/// In LT, most cycles that are not in direct memory.
struct detail::to_own_chips {
    static const cycle_makers& fallback(const engine& /*cpu*/) { return general_cycles; }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(engine& cpu, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        auto& owner = static_cast<m68000&>(cpu.bus()); // NOLINT(cppcoreguidelines-pro-type-static-cast-downcast)
        early_cycle cycle{.start = cpu.clock,
                          .quiet_until = owner.quiet_until_,
                          .address = address,
                          .data = static_cast<std::uint16_t>(Bytes == 1 ? data & 0xFFU : data),
                          .bytes = Bytes,
                          .dir = Dir,
                          .fc = fc,
                          .asks_if_steady = false};
        if (cpu.is_watching_loop() || !owner.run_early(cycle))
            return false;
        data = cycle.data;
        cpu.note_cycle_to_device(Dir);
        cpu.count_plain_cycle();
        if (cycle.clocks != shortest_bus_cycle)
            cpu.lengthen_cycle(cycle.clocks - shortest_bus_cycle,
                               cycle.vpa || cycle.waited_for_e ? &delays::e_synchronisation : &delays::wait_states);
        return true;
    }
};

void m68000::open_shortcuts() {
    if (typeid(*forward_path_) != typeid(system_bus))
        return;
    is_alone_with_bus_ = true;
    // NOLINTNEXTLINE(bugprone-casting-through-void): no other cast leads from a private, virtual base
    system_bus& bus = *static_cast<system_bus*>(dynamic_cast<void*>(forward_path_));
    shortcut_.lead_through(bus);
    choose_shortcut();
    if (options_.bus == bus_kind::system && ipl.size() != 0 && ipl[0] == &bus.interrupts.ipl) {
        alarms_ = &bus.interrupts.alarms();
        alarms_->on_change_of_ipl = [this](tick moment, interrupt_level level) { see_ipl(moment, level); };
    }
}

void m68000::choose_shortcut() {
    if (options_.bus != bus_kind::system)
        return;
    core_.engine_->use_on_bus(options_.mode == timing_mode::at ? cycles_by_transaction()
                              : is_alone_with_bus_             ? detail::cycles_by<detail::to_own_chips>(model())
                                                               : detail::general_cycles);
}

bool m68000::run_early(bus_cycle& cycle) {
    if (options_.mode != timing_mode::lt || !is_alone_with_bus_ || options_.bus != bus_kind::system ||
        cycle.read_modify_write)
        return false;
    detail::early_cycle early{.start = cycle.start,
                              .quiet_until = quiet_until_,
                              .address = cycle.address,
                              .data = cycle.data,
                              .bytes = cycle.bytes,
                              .dir = cycle.dir,
                              .fc = cycle.fc,
                              .asks_if_steady = cycle.asks_if_repeatable && cycle.dir == direction::read};
    if (!run_early(early))
        return false;
    cycle.data = early.data;
    cycle.clocks = early.clocks;
    cycle.ending = early.vpa ? cycle_ending::vpa : cycle_ending::dtack;
    cycle.waited_for_e = early.waited_for_e;
    if (early.steady.until != 0) {
        promise_ = {clock_.clock_at(early.steady.until), early.counters, early.steady.reads};
        cycle.repeatable = &promise_;
    }
    return true;
}

void m68000::borrow_alarms() {
    if (alarms_ == nullptr || options_.mode != timing_mode::lt || decoupling_ != decoupling::free ||
        control_->may_hold_from(core_.state().clock))
        return;
    while (quiet_until_ > now() && quiet_until_ < lead_until_ && alarms_->borrow(quiet_until_))
        quiet_until_ = next_activity(*simcontext());
    expect_next_alarm();
}

void m68000::expect_next_alarm() {
    if (alarms_ == nullptr || alarms_->next() == expected_alarm_)
        return;
    expected_alarm_ = alarms_->next();
    core_.engine_->expect_ipl(expected_alarm_ == never ? never : clock_.clock_at(expected_alarm_) + 1);
}

void m68000::look_ahead(clock_count clock) {
    alarms_->ring_before(std::min(clock_.start_of(clock), quiet_until_));
    expect_next_alarm();
}

bool m68000::ring_alarm_in_stop() {
    if (expected_alarm_ == never || core_.state().activity != core_activity::stopped ||
        clock_.clock_at(expected_alarm_) >= std::min(horizon_, until_))
        return false;
    rung_in_stop_ = expected_alarm_;
    alarms_->ring_before(rung_in_stop_ + 1);
    expect_next_alarm();
    return true;
}

/// Those before that clock ring first, unless the kernel has something earlier.
void m68000::return_alarms(clock_count clock) {
    if (alarms_ == nullptr || !alarms_->has_borrowed())
        return;
    look_ahead(clock);
    quiet_until_ = std::min(quiet_until_, alarms_->next());
    alarms_->return_all();
    expect_next_alarm();
    set_horizon();
}

} // namespace vp68k
