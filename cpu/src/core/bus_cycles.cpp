// Bus cycles that the sequencer cannot do inline: filling the caches of direct memory, calling the bus, and raising
// faults.

#include "engine.hpp"

#include <boost/endian/conversion.hpp>

namespace vp68k::detail {
namespace {

constexpr std::uint8_t cycle_width(operand_size size) {
    return size == operand_size::byte ? 1 : 2;
}

} // namespace

void engine::raise_fault(access_fault fault, fault_site site) const {
    const bool last_cycle = site == fault_site::last_cycle;
    fault.stacked_pc = fetch_address - static_cast<unsigned>(last_cycle ? fault_site::lag_2 : site);
    fault.stacked_opcode = last_cycle ? ir : ird;
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference)
}

[[gnu::always_inline]] inline void engine::run_once(bus_cycle& cycle) {
    cycle.start = clock;
    bus_.run_cycle(cycle);
    clock = cycle.start + cycle.clocks;
    ++bus_cycles;
}

void engine::rerun(bus_cycle& cycle) {
    // TAS would have to let go of the bus for that, so it takes the bus error.
    while (cycle.ending == cycle_ending::rerun && !cycle.read_modify_write) {
        idle(bus_error_recovery);
        cycle.ending = cycle_ending::dtack;
        run_once(cycle);
    }
    if (cycle.ending == cycle_ending::rerun)
        cycle.ending = cycle_ending::berr;
}

void engine::run_on_bus(bus_cycle& cycle) {
    run_once(cycle);
    rerun(cycle);
}

bool engine::transfer_directly(bus_cycle& cycle, std::uint32_t address) {
    const direct_region* region = memory_.find(cycle.address, cycle.bytes, cycle.space, cycle.way);
    if (region == nullptr || clock >= horizon_ || cycle.read_modify_write)
        return false;

    memory_.cache_page(*region, cycle.address);
    if (cycle.space == space_code(address_space::program)) {
        // Whole words only, so that the window's one comparison covers both bytes of a prefetch.
        const bus_address first = (region->first + 1) & ~1U;
        const bus_address end = (region->last + 1) & ~1U;
        const std::uint32_t base = (address & ~address_mask) | first;
        code_ = {base, end - first, reinterpret_cast<std::uintptr_t>(region->host + (first - region->first)) - base,
                 region->cycle_clocks};
        prefetch_limit_ = 0;
    }

    std::uint8_t* host = region->host + (cycle.address - region->first);
    if (cycle.way == direction::read)
        cycle.data = cycle.bytes == 1 ? *host : boost::endian::load_big_u16(host);
    else if (cycle.bytes == 1)
        *host = static_cast<std::uint8_t>(cycle.data);
    else
        boost::endian::store_big_u16(host, cycle.data);
    clock += region->cycle_clocks;
    ++bus_cycles;
    return true;
}

[[gnu::always_inline]] inline std::uint16_t engine::transfer(bus_cycle& cycle, std::uint32_t address, fault_site site) {
    cycle.address = address & address_mask;
    if (cycle.bytes == 2 && (address & 1U) != 0) {
        cycle.start = clock;
        bus_.cycle_aborted(cycle);
        idle(shortest_bus_cycle);
        raise_fault(
            {.why = access_fault::cause::address_error, .way = cycle.way, .space = cycle.space, .address = address},
            site);
    }
    if (memory_.empty() || !transfer_directly(cycle, address))
        run_once(cycle);
    if (cycle.ending != cycle_ending::dtack) [[unlikely]] {
        rerun(cycle);
        if (cycle.ending == cycle_ending::berr)
            raise_fault({.way = cycle.way, .space = cycle.space, .address = address}, site);
    }
    return cycle.data;
}

void engine::fetch(std::uint32_t address, fault_site site) {
    bus_cycle cycle{.space = space_code(address_space::program)};
    irc = transfer(cycle, address, site);
    fetch_address = address + 2;
    prefetch_limit_ = 0;
    if (fetch_address - code_.base < code_.size)
        limit_prefetches(fetch_address - code_.base, clock);
}

std::uint32_t engine::read(std::uint32_t address, operand_size size, address_space space, fault_site site) {
    std::uint32_t value = 0;
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        bus_cycle cycle{.bytes = cycle_width(size), .space = space_code(space)};
        value = value << 16U | transfer(cycle, address + offset, site);
    }
    return value;
}

void engine::write(std::uint32_t address, std::uint32_t value, operand_size size, fault_site site) {
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        const std::uint32_t part = size == operand_size::longword && offset == 0 ? value >> 16U : value;
        bus_cycle cycle{.data = static_cast<std::uint16_t>(size == operand_size::byte ? part & 0xFFU : part),
                        .bytes = cycle_width(size),
                        .way = direction::write,
                        .space = space_code(address_space::data)};
        transfer(cycle, address + offset, site);
    }
}

std::uint8_t engine::locked_cycle(direction way, std::uint32_t address, std::uint8_t value, fault_site site) {
    bus_cycle cycle{
        .data = value, .bytes = 1, .way = way, .space = space_code(address_space::data), .read_modify_write = true};
    return static_cast<std::uint8_t>(transfer(cycle, address, site));
}

void engine::pulse_reset(clock_count clocks) {
    bus_.pulse_reset(clock, clock + clocks);
    idle(clocks);
}

void engine::revoke(bus_address first, bus_address last) {
    memory_.revoke(first, last);
    close_code_window();
}

void engine::close_code_window() {
    code_ = {};
    prefetch_limit_ = 0;
}

} // namespace vp68k::detail
