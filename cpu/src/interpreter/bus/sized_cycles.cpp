// The bus_unit's cycles for a 68020, in which the port decides how many bytes move.
#include "bus_unit.hpp"

namespace vp68k::detail {

/// Moves the data and sets the cycle's port and clocks, but counts nothing. Null if no region holds the cycle.
direct_memory::region* bus_unit::access_sized_directly(bus_cycle& cycle) {
    direct_memory::region* region =
        cycle.read_modify_write ? nullptr : memory_.find_sized(cycle.address, cycle.bytes, cycle.fc, cycle.dir);
    if (region == nullptr)
        return nullptr;
    const unsigned moved = bytes_moved(cycle.address, cycle.bytes, region->port_bytes);
    const clock_count clocks = region->clocks_of_sized_cycle(moved);

    cycle.port_bytes = region->port_bytes;
    cycle.clocks = clocks;
    if (region->terms.refresh != nullptr) {
        cycle.clocks += refresh_stall(*region, cycle.start, clocks);
        pass_.mark_unrepeatable();
    }
    region->terms.note_end_of_cycle(cycle.start + cycle.clocks);

    std::uint8_t* host = region->host + (cycle.address - region->first);
    if (cycle.dir == direction::read) {
        cycle.data = 0;
        for (unsigned byte = 0; byte < moved; ++byte)
            cycle.data = cycle.data << 8U | host[byte];
    } else {
        memory_.prepare_access(*region, cycle.address, moved);
        if (pass_.is_recording())
            pass_.note_write(host, moved);
        for (unsigned byte = 0; byte < moved; ++byte)
            host[byte] = static_cast<std::uint8_t>(cycle.data >> 8 * (cycle.bytes - 1 - byte));
    }
    if (announces_data_cycles_ && !is_program(cycle.fc))
        outside_.direct_cycle_ended(cycle, host);
    return region;
}

void bus_unit::run_sized_cycle(bus_cycle& cycle) {
    cycle.start = state_.clock;
    const clock_count direct_until = sends_last_cycles_to_bus_ ? direct_horizon_ : control_.horizon;
    if (auto* region = !memory_.empty() && cycle.start < direct_until ? access_sized_directly(cycle) : nullptr) {
        state_.clock += cycle.clocks;
        if (cycle.clocks != shortest_cycle_)
            slow_cycle_ = {.end = state_.clock, .more = cycle.clocks - shortest_cycle_};
        region->count_sized_cycles(1, cycle.clocks);
        return memory_.note_use();
    }
    cycle.asks_if_repeatable = pass_.is_recording();
    outside().run_cycle(cycle);
    note_cycle_on_bus(cycle);
}

void bus_unit::resume_sized_cycle(bus_cycle& cycle) {
    cycle.start = state_.clock;
    outside().resume_cycle(cycle);
    note_cycle_on_bus(cycle);
}

} // namespace vp68k::detail
