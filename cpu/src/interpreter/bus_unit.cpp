// Bus cycles, one at a time: in direct memory or on the bus, with their counts and their faults.

#include "cycle_paths.hpp"

#include <boost/endian/conversion.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::uint8_t cycle_width(operand_size size) {
    return size == operand_size::byte ? 1 : 2;
}

} // namespace

struct in_direct_memory {
    static const cycle_makers& fallback(const engine& cpu) { return *cpu.makers_on_bus_; }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(engine& cpu, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        direct_memory::granted_region& region = cpu.memory_.guess(address, fc, Dir);
        const std::uint32_t offset = address - region.first_word;
        const bool is_granted = Bytes == 1 ? offset < region.single_bytes : offset / 2 < region.words;
        if (cpu.clock >= cpu.horizon_ || !is_granted || (Dir == direction::write && cpu.is_watching_))
            return false;
        cpu.clock += region.clocks_for(Bytes);
        ++(Bytes == 1 ? region.uncounted_bytes : region.uncounted_words);
        cpu.memory_.note_use();
        using unit = std::conditional_t<Bytes == 1, std::uint8_t, std::uint16_t>;
        using boost::endian::order;
        if constexpr (Dir == direction::read)
            data = boost::endian::endian_load<unit, Bytes, order::big>(region.host_of_words + offset);
        else
            boost::endian::endian_store<unit, Bytes, order::big>(region.host_of_words + offset,
                                                                 static_cast<unit>(data));
        return true;
    }
};

void engine::raise_fault(access_fault fault, fault_site site) const {
    switch (site) {
    case fault_site::last_cycle: fault.stacked_pc = fetch_address - 2; break;
    case fault_site::lag_by_model: fault.stacked_pc = fetch_address - (model_.is_68010() ? 2 : 0); break;
    case fault_site::after_opcode: fault.stacked_pc = instruction_address + 2; break;
    default: fault.stacked_pc = fetch_address - static_cast<unsigned>(site);
    }
    fault.stacked_opcode = site == fault_site::last_cycle ? ir : ird;
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference)
}

void engine::count_cycle(const bus_cycle& cycle) {
    const clock_count end = cycle.start + cycle.clocks;
    if (end != clock + shortest_bus_cycle)
        count_delay(cycle);
    clock = end;
    ++bus_cycles;
}

void engine::run_once(bus_cycle& cycle) {
    cycle.start = clock;
    outside().run_cycle(cycle);
    count_cycle(cycle);
}

void engine::count_delay(const bus_cycle& cycle) {
    delayed.halted += cycle.halted;
    delayed.bus_lost += cycle.start - clock - cycle.halted;
    slow_cycle_ = {.end = cycle.start + cycle.clocks,
                   .cause = cycle.ending == cycle_ending::vpa || cycle.waited_for_e ? &delays::e_synchronisation
                                                                                    : &delays::wait_states,
                   .more = cycle.clocks - shortest_bus_cycle - cycle.waited_for_bus,
                   .bus_lost = cycle.waited_for_bus};
    delayed.*slow_cycle_.cause += slow_cycle_.more;
    delayed.bus_lost += slow_cycle_.bus_lost;
}

void engine::add_to_counters(const direct_region& region, std::uint64_t cycles, clock_count wait_states) {
    if (region.counters != nullptr)
        *region.counters += {cycles, wait_states - cycles * region.uncounted_wait_states};
}

void engine::count_regions() {
    for (direct_memory::granted_region& each : memory_.regions()) {
        if ((each.uncounted_words | each.uncounted_bytes) == 0)
            continue;
        const std::uint64_t of_words = std::exchange(each.uncounted_words, 0) * (model_.data_bits == 8 ? 2 : 1);
        const std::uint64_t of_bytes = std::exchange(each.uncounted_bytes, 0);
        const std::uint64_t cycles = of_words + of_bytes;
        const clock_count wait_states =
            of_words * each.word_clocks + of_bytes * each.byte_clocks - cycles * shortest_bus_cycle;
        bus_cycles += cycles;
        delayed.wait_states += wait_states;
        each.counted_cycles += cycles;
        each.counted_wait_states += wait_states;
        add_to_counters(each, cycles, wait_states);
    }
}

void engine::rerun(bus_cycle& cycle) {
    // TAS would have to let go of the bus for that, so it takes the bus error.
    while (cycle.ending == cycle_ending::rerun && !cycle.read_modify_write) {
        idle(bus_error_recovery);
        cycle.ending = cycle_ending::dtack;
        cycle.halted = cycle.waited_for_bus = 0;
        run_once(cycle);
    }
    if (cycle.ending == cycle_ending::rerun)
        cycle.ending = cycle_ending::berr;
}

void engine::run_on_bus(bus_cycle& cycle) {
    run_once(cycle);
    rerun(cycle);
}

void engine::grant(direct_region region) {
    region.last = std::min(region.last, address_lines);
    if (model_.data_bits == 8)
        region.word_clocks = region.byte_clocks;
    if (region.first <= region.last)
        memory_.grant(region, 16 / model_.data_bits);
    choose_path();
    attention_clock_ = 0;
}

void engine::use_on_bus(const cycle_makers& makers) {
    makers_on_bus_ = &makers;
    choose_path();
}

void engine::choose_path() {
    makers_ = memory_.empty() ? *makers_on_bus_ : cycles_by<in_direct_memory>(model_);
}

[[gnu::always_inline]] inline void engine::move_data(const direct_region& region, bus_cycle& cycle) {
    std::uint8_t* host = region.host + (cycle.address - region.first);
    if (cycle.dir == direction::write && is_watching_)
        pass_.note_write(host, cycle.bytes);
    if (cycle.dir == direction::read)
        cycle.data = cycle.bytes == 1 ? *host : boost::endian::load_big_u16(host);
    else if (cycle.bytes == 1)
        *host = static_cast<std::uint8_t>(cycle.data);
    else
        boost::endian::store_big_u16(host, cycle.data);
}

[[gnu::always_inline]] inline bool engine::transfer_directly(bus_cycle& cycle) {
    if (memory_.empty() || cycle.read_modify_write)
        return false;
    direct_memory::granted_region* region =
        clock < horizon_ ? memory_.find(cycle.address, cycle.bytes, cycle.fc, cycle.dir) : nullptr;
    if (region == nullptr)
        return false;
    clock += region->clocks_for(cycle.bytes);
    ++(cycle.bytes == 1 ? region->uncounted_bytes : region->uncounted_words);
    memory_.note_use();
    move_data(*region, cycle);
    return true;
}

bool engine::access_for_bus(bus_cycle& cycle) {
    const direct_region* region =
        cycle.read_modify_write ? nullptr : memory_.find(cycle.address, cycle.bytes, cycle.fc, cycle.dir);
    if (region == nullptr)
        return false;
    cycle.clocks = region->clocks_for(cycle.bytes);
    add_to_counters(*region, 1, cycle.clocks - shortest_bus_cycle);
    move_data(*region, cycle);
    return true;
}

std::uint16_t engine::transfer_once(bus_cycle& cycle, std::uint32_t address, fault_site site) {
    cycle.address = address & address_lines;
    cycle.start = clock;
    if (cycle.bytes == 2 && (address & 1U) != 0) [[unlikely]] {
        outside().cycle_aborted(cycle);
        idle(shortest_bus_cycle);
        raise_fault({.why = access_fault::cause::address_error, .dir = cycle.dir, .fc = cycle.fc, .address = address},
                    site);
    }
    if (transfer_directly(cycle))
        return cycle.data;
    cycle.asks_if_repeatable = is_watching_;
    outside().run_cycle(cycle);
    note_cycle_to_device(cycle.dir);
    if (is_watching_)
        pass_.note_cycle(cycle);
    count_cycle(cycle);
    rerun(cycle);
    if (cycle.ending == cycle_ending::berr)
        raise_fault({.dir = cycle.dir, .fc = cycle.fc, .address = address}, site);
    return cycle.data;
}

/// The high byte goes first.
std::uint16_t engine::transfer_in_bytes(const bus_cycle& whole, std::uint32_t address, fault_site site) {
    bus_cycle part = whole;
    if (whole.bytes == 1 || (address & 1U) != 0)
        return transfer_once(part, address, site);
    part.bytes = 1;
    part.data = whole.data >> 8U;
    const unsigned high = transfer_once(part, address, site);
    part = whole;
    part.bytes = 1;
    part.data = whole.data & 0xFFU;
    return static_cast<std::uint16_t>(high << 8U | transfer_once(part, address + 1, site));
}

std::uint16_t engine::transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why) {
    if (model_.data_bits == 8)
        return transfer_in_bytes(cycle, address, site);
    if (!model_.is_68010())
        return transfer_once(cycle, address, site);
    if (why != purpose::prefetch || !loop.active)
        return continuable_transfer(cycle, address, site, why);
    if (clock > horizon_) // a real prefetch would have let the outside catch up, and noticed a reset
        attention_clock_ = 0;
    return loop_displacement;
}

struct by_general_way {
    static void fetch(engine& cpu, std::uint32_t address, fault_site site) {
        bus_cycle cycle{.fc = cpu.space_code(address_space::program)};
        cpu.irc = cpu.transfer(cycle, address, site, engine::purpose::prefetch);
        cpu.fetch_address = address + 2;
    }

    template <std::uint8_t Bytes>
    static std::uint32_t read(engine& cpu, std::uint32_t address, fault_site site) {
        bus_cycle cycle{.bytes = Bytes, .fc = cpu.space_code(address_space::data)};
        return cpu.transfer(cycle, address, site);
    }

    template <std::uint8_t Bytes>
    static void write(engine& cpu, std::uint32_t address, std::uint32_t value, fault_site site) {
        bus_cycle cycle{.data = static_cast<std::uint16_t>(Bytes == 1 ? value & 0xFFU : value),
                        .bytes = Bytes,
                        .dir = direction::write,
                        .fc = cpu.space_code(address_space::data)};
        cpu.transfer(cycle, address, site);
    }
};

constexpr cycle_makers general_cycles{&by_general_way::fetch,
                                      {&by_general_way::read<1>, &by_general_way::read<2>},
                                      {&by_general_way::write<1>, &by_general_way::write<2>}};

std::uint32_t engine::read_in(function_code fc, std::uint32_t address, operand_size size, fault_site site) {
    std::uint32_t value = 0;
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        bus_cycle cycle{.bytes = cycle_width(size), .fc = fc};
        value = value << 16U | transfer(cycle, address + offset, site);
    }
    return value;
}

void engine::write_in(function_code fc, std::uint32_t address, std::uint32_t value, operand_size size,
                      fault_site site) {
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        const std::uint32_t part = size == operand_size::longword && offset == 0 ? value >> 16U : value;
        bus_cycle cycle{.data = static_cast<std::uint16_t>(size == operand_size::byte ? part & 0xFFU : part),
                        .bytes = cycle_width(size),
                        .dir = direction::write,
                        .fc = fc};
        transfer(cycle, address + offset, site);
    }
}

std::uint32_t engine::read(std::uint32_t address, operand_size size, address_space space, fault_site site) {
    return read_in(space_code(space), address, size, site);
}

std::uint8_t engine::locked_cycle(direction dir, std::uint32_t address, std::uint8_t value, fault_site site) {
    bus_cycle cycle{
        .data = value, .bytes = 1, .dir = dir, .fc = space_code(address_space::data), .read_modify_write = true};
    return static_cast<std::uint8_t>(transfer(cycle, address, site));
}

void engine::pulse_reset(clock_count clocks) {
    if (!saved.progress.replaying)
        outside().pulse_reset(clock, clock + clocks);
    idle(clocks);
}

void engine::revoke(bus_address first, bus_address last) {
    count_direct_cycles();
    memory_.revoke(first, last);
    pass_.spoil();
    choose_path();
}

} // namespace vp68k::detail
