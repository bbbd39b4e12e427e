#include <vp68k/interconnect/bus_shortcut.hpp>

#include "protocol/cycle_runner.hpp"

namespace vp68k::detail {
namespace {

constexpr unsigned floating_lanes = 0xFFFF;

/// Of a read that reaches these parts. Nothing is steady unless all of them may be asked.
steadiness steadiness_of(const chip_route& route, const std::array<steadiness, 2>& lanes) {
    const cycle_part& first = route.parts().front();
    const cycle_part& last = route.parts().back();
    const steadiness& high = lanes.at(first.first_byte);
    const steadiness& low = lanes.at(last.first_byte);
    if (!first.where->may_skip_reads || !last.where->may_skip_reads || high.reads != low.reads)
        return {};
    return {std::min(high.until, low.until), high.reads};
}

} // namespace

void bus_shortcut::lead_through(system_bus& bus) {
    runner_ = bus.cycle_.get();
}

[[gnu::flatten]] bool bus_shortcut::run_early(early_cycle& cycle) {
    if (cycle.fc == function_code::cpu_space)
        return runner_->autovector_early(cycle);
    return cycle.dir == direction::read ? runner_->reach_chips<direction::read>(cycle)
                                        : runner_->reach_chips<direction::write>(cycle);
}

inline void cycle_runner::end_early(early_cycle& cycle, clock_count end, bool with_vpa) {
    cycle.clocks = end - cycle.start;
    if (cycle.counters != nullptr) {
        ++cycle.counters->cycles;
        (with_vpa ? cycle.counters->e_synchronisation : cycle.counters->wait_states) +=
            cycle.clocks - shortest_bus_cycle;
    }
}

inline bool cycle_runner::autovector_early(early_cycle& cycle) {
    if (!decoder_.can_go_unseen() || acknowledged_level(cycle.address) == 0)
        return false;
    interrupts_.alarms().ring_before(clock_.start_of(cycle.start + clocks_before_request));
    const interrupt_encoder::source* requester = interrupts_.acknowledge(acknowledged_level(cycle.address));
    if (requester == nullptr || requester->vector_region)
        return false;
    cycle.vpa = true;
    cycle.counters = decoder_.counters_of(cycle.fc, std::nullopt);
    end_early(cycle, has_6800_interface_ ? end_of_vpa_cycle(cycle.start) : cycle.start + shortest_bus_cycle, true);
    return true;
}

template <direction Dir>
bool cycle_runner::reach_chips(early_cycle& cycle) {
    const chip_route* known = decoder_.known_route({cycle.address, cycle.bytes, Dir, cycle.fc});
    if (known == nullptr)
        return false;
    const chip_route& route = *known; // a chip may change the map, but that only clears the route's key
    const clock_count end =
        route.vpa ? end_of_vpa_cycle(cycle.start + route.wait) : cycle.start + shortest_bus_cycle + route.wait;
    const tick access = route.vpa ? e_.transfer_before(end) : clock_.start_of(cycle.start + clocks_before_request);
    if (access >= cycle.quiet_until)
        return false;

    const unsigned last_byte = cycle.bytes - 1U;
    unsigned data = Dir == direction::read ? floating_lanes >> (8 - 8 * last_byte) : cycle.data;
    std::array<steadiness, 2> steady{};
    interrupts_.alarms().begin_access(access);
    for (const cycle_part& each : route.parts()) {
        const unsigned shift = 8 * (last_byte - each.first_byte);
        byte_registers& target = *each.link->registers();
        if constexpr (Dir == direction::read) {
            const unsigned byte =
                target.read_early(each.offset, access, cycle.asks_if_steady ? &steady.at(each.first_byte) : nullptr);
            data &= ~(0xFFU << shift) | byte << shift;
        } else {
            target.write_early(each.offset, static_cast<std::uint8_t>(data >> shift), access);
        }
    }
    interrupts_.alarms().end_access(access);

    cycle.data = static_cast<std::uint16_t>(data);
    (has_6800_interface_ ? cycle.vpa : cycle.waited_for_e) = route.vpa;
    cycle.counters = route.counters;
    if (cycle.asks_if_steady)
        cycle.steady = steadiness_of(route, steady);
    end_early(cycle, end, route.vpa);
    return true;
}

} // namespace vp68k::detail
