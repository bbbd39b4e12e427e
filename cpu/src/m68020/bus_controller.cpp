#include "bus_controller.hpp"

namespace vp68k::detail::m68020 {

cycle_ending bus_controller::move(transfer& operand) {
    while (operand.bytes != 0) {
        bus_cycle cycle{.start = state_.clock,
                        .address = operand.address & address_lines_,
                        .data = operand.dir == direction::write ? low_bytes(operand.data, operand.bytes) : 0,
                        .bytes = static_cast<std::uint8_t>(operand.bytes),
                        .dir = operand.dir,
                        .fc = operand.fc,
                        .read_modify_write = operand.is_locked,
                        .clocks = shortest_cycle};
        outside_.run_cycle(cycle);
        state_.clock = cycle.start + cycle.clocks;
        ++state_.bus_cycles;
        if (cycle.ending == cycle_ending::rerun)
            continue;
        if (cycle.ending != cycle_ending::dtack)
            return cycle.ending;
        const unsigned moved = cycle.bytes_moved();
        if (operand.dir == direction::read)
            operand.data = joined(operand.data, cycle.data, moved);
        operand.address += moved;
        operand.bytes -= moved;
    }
    return cycle_ending::dtack;
}

std::optional<std::uint32_t> bus_controller::fetch_long_word(std::uint32_t address) {
    instruction_cache& cache = state_.cache;
    instruction_cache::entry& entry = cache.entry_for(address);
    if ((cache.cacr & instruction_cache::enable) != 0 && entry.is_valid && entry.address == address &&
        entry.supervisor == state_.supervisor)
        return entry.data;
    transfer words{.fc = state_.program_space(), .address = address};
    if (move(words) != cycle_ending::dtack)
        return std::nullopt;
    if (cache.cacr == instruction_cache::enable)
        entry = {address, words.data, state_.supervisor, true};
    return words.data;
}

void bus_controller::prefetch() {
    instruction_pipe& pipe = state_.pipe;
    const std::uint32_t address = pipe.address + 2 * pipe.length;
    const std::optional<std::uint32_t> words = fetch_long_word(address & ~3U);
    if (address % 4 == 0)
        pipe.stages.at(pipe.length++) = {static_cast<std::uint16_t>(words.value_or(0) >> 16U), !words};
    pipe.stages.at(pipe.length++) = {static_cast<std::uint16_t>(words.value_or(0)), !words};
}

} // namespace vp68k::detail::m68020
