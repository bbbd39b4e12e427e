// The shortcuts of a processor that is bound straight to a system_bus.

#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"
#include "core/shortcuts.hpp"

#include <vp68k/interconnect/system_bus.hpp>

namespace vp68k {

/// Nearly every cycle in AT.
struct detail::to_own_memory {
    template <direction Way, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(engine& cpu, function_code space, bus_address address,
                                                std::uint32_t& data) {
        auto& owner = static_cast<m68000&>(cpu.bus()); // NOLINT(cppcoreguidelines-pro-type-static-cast-downcast)
        const memory_window* through = owner.shortcut_.window_for<Way>(address, space);
        if (cpu.clock >= owner.usual_until_ || through == nullptr) [[unlikely]]
            return false;
        const tick delay = owner.clock_.start_of(cpu.clock) + owner.delay_of_clock_zero_;
        if (!owner.shortcut_.transfer<Way, Bytes>(*through, address, space, delay, data)) [[unlikely]]
            return false;
        cpu.count_plain_cycle();
        if (through->has_waits_or_route) [[unlikely]]
            if (const clock_count wait = bus_shortcut::count<Way>(*through, space); wait != 0)
                cpu.add_wait_states(wait);
        return true;
    }
};

void m68000::open_shortcut() {
    is_alone_with_bus_ = typeid(*forward_path_) == typeid(system_bus);
    if (!is_alone_with_bus_)
        return;
    shortcut_.lead_through(*static_cast<system_bus*>(dynamic_cast<void*>(forward_path_))); // a private base
    core_.engine_->use_on_bus(detail::cycles_by<detail::to_own_memory>(model()));
}

void m68000::finish_shortcut(bus_cycle& cycle) {
    finish_unusual_cycle(cycle, shortcut_.unfinished_payload(), shortcut_.follow(phase_, delay_));
    shortcut_.renew_payload();
}

bool m68000::run_early(bus_cycle& cycle) {
    if (!is_alone_with_bus_ || options_.mode != timing_mode::lt || cycle.read_modify_write)
        return false;
    detail::early_cycle early{.start = cycle.start,
                              .quiet_until = quiet_until_,
                              .address = cycle.address,
                              .data = cycle.data,
                              .bytes = cycle.bytes,
                              .way = cycle.way,
                              .space = cycle.space,
                              .asks_if_steady = cycle.asks_if_repeatable && cycle.way == direction::read};
    if (!shortcut_.run_early(early))
        return false;
    cycle.data = early.data;
    cycle.clocks = early.clocks;
    cycle.ending = early.vpa ? cycle_ending::vpa : cycle_ending::dtack;
    cycle.waited_for_e = early.waited_for_e;
    if (early.steady_until != 0) {
        promise_ = {clock_.clock_at(early.steady_until), early.tally, early.steady_reads};
        cycle.repeatable = &promise_;
    }
    control_->check_reset();
    find_horizon();
    return true;
}

} // namespace vp68k
