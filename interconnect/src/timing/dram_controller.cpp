#include <vp68k/interconnect/dram_controller.hpp>

#include <vp68k/interconnect/access_time.hpp>
#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/detail/saved_time.hpp>

#include <utility>

namespace vp68k {

dram_controller::dram_controller(const clock_domain& clock, const dram_timing& timing, const bus_widths& bus)
    : clock_{clock}, timing_{timing}, free_delay_{free_select_time(clock, bus)}, shortest_cycle_{bus.shortest_cycle()},
      banks_(timing.banks) {
    declare_counter("page_hits", page_hits_);
    declare_counter("page_misses", page_misses_);
    declare_counter("precharge_waits", precharge_waits_);
    declare_counter("refresh_waits", refresh_waits_);
}

clock_count dram_controller::wait_for(tick delay) const {
    return clock_.first_clock_from(std::max(delay, free_delay_) - free_delay_);
}

/// Returns the time from AS to the data.
tick dram_controller::open_row(bank& own, std::uint32_t row, tick strobe) {
    if (own.open_row == row) {
        ++page_hits_;
        return timing_.cas;
    }
    const tick precharging = own.open_row ? timing_.precharge : std::max(own.precharged_at, strobe) - strobe;
    precharge_waits_ += wait_for(precharging + timing_.ras) > wait_for(timing_.ras) ? 1 : 0;
    if (timing_.page != 0) {
        ++page_misses_;
        own.open_row = row;
    }
    return precharging + timing_.ras;
}

clock_count dram_controller::begin_access(std::uint32_t offset, clock_count start, clock_count wait,
                                          dram_refresh* refresh) {
    if (refresh != nullptr && start >= refresh->next_due()) // which closes each row, and has its own precharge
        std::ranges::fill(banks_, bank{});
    const std::uint32_t turn = offset / timing_.interleave;
    const std::uint32_t offset_in_bank = turn / timing_.banks * timing_.interleave + offset % timing_.interleave;
    bank& own = banks_[turn % timing_.banks];
    const tick strobe = clock_.start_of(start + clocks_before_request);
    wait += wait_for(open_row(own, offset_in_bank / std::max(timing_.page, 1U), strobe));

    const clock_count stall = refresh != nullptr ? refresh->begin_access(start, shortest_cycle_ + wait) : 0;
    refresh_waits_ += stall != 0 ? 1 : 0;
    own.precharged_at = strobe + strobe_length(clock_, shortest_cycle_ + wait + stall) + timing_.precharge;
    return wait + stall;
}

void dram_controller::visit_state(state_visitor& state) {
    state("banks", banks_);
    state.require(banks_.size() == timing_.banks);
    for (const bank& each : banks_)
        state.require(detail::is_within_reach(clock_.clock_at(each.precharged_at), clock_.clock_at(current_tick())));
    visit_counters(state);
}

} // namespace vp68k
