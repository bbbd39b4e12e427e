#include "bus_controller.hpp"

namespace vp68k::detail::m68020 {

void bus_controller::begin_log(const step& next) {
    log_.start = state_;
    log_.begun = next;
    log_.answers.clear();
}

void bus_controller::begin_replay() {
    saved_ = std::exchange(state_, log_.start);
    replayed_ = 0;
}

void bus_controller::end_replay() {
    if (saved_)
        state_ = *std::exchange(saved_, std::nullopt);
}

const step_log::answer* bus_controller::next_answer() {
    return saved_ && replayed_ < log_.answers.size() ? &log_.answers[replayed_++] : nullptr;
}

void bus_controller::run_with_log(bus_cycle& cycle) {
    if (const step_log::answer* known = next_answer()) {
        cycle.data = known->data;
        cycle.ending = known->ending;
        cycle.port_bytes = known->port_bytes;
        cycle.clocks = known->clocks;
        state_.clock = known->end;
        return;
    }
    const bool was_under_way = saved_.has_value();
    end_replay();
    was_under_way ? bus_.resume_sized_cycle(cycle) : bus_.run_sized_cycle(cycle);
    log_.answers.push_back({cycle.data, cycle.ending, cycle.port_bytes, cycle.clocks, state_.clock});
}

void bus_controller::run(bus_cycle& cycle) {
    bus_.logs_steps() || saved_ ? run_with_log(cycle) : bus_.run_sized_cycle(cycle);
    clocks_of_last_cycle_ = cycle.clocks;
}

void bus_controller::announce_exception(unsigned vector, std::uint32_t handler) {
    if (next_answer() != nullptr)
        return;
    const bool was_under_way = saved_.has_value();
    end_replay();
    was_under_way ? bus_.outside().resume_exception(vector, handler) : bus_.outside().exception_taken(vector, handler);
    if (bus_.logs_steps())
        log_.answers.emplace_back();
}

void bus_controller::pulse_reset(clock_count clocks) {
    if (next_answer() != nullptr)
        return;
    end_replay();
    bus_.outside().pulse_reset(state_.clock, state_.clock + clocks);
    if (bus_.logs_steps())
        log_.answers.emplace_back();
}

cycle_ending bus_controller::move(transfer& operand) {
    while (operand.bytes != 0) {
        bus_cycle cycle{.address = operand.address & bus_.address_lines(),
                        .data = operand.dir == direction::write ? low_bytes(operand.data, operand.bytes) : 0,
                        .bytes = static_cast<std::uint8_t>(operand.bytes),
                        .dir = operand.dir,
                        .fc = operand.fc,
                        .read_modify_write = operand.is_locked,
                        .continues_lock = std::exchange(holds_lock_, operand.is_locked) && operand.is_locked,
                        .keeps_bus = operand.keeps_bus,
                        .clocks = shortest_68020_cycle};
        run(cycle);
        if (cycle.ending == cycle_ending::rerun) {
            holds_lock_ = false; // HALT holds the next back, as it does any other
            continue;
        }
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
    const std::uint32_t tag = instruction_cache::tag_of(address, state_.supervisor);
    if (cache.is_enabled() && entry.tag == tag)
        return entry.data;
    transfer words{.fc = state_.program_space(), .address = address};
    if (move(words) != cycle_ending::dtack)
        return std::nullopt;
    if (cache.takes_misses()) {
        entry = {tag, words.data};
        bus_.pass().mark_unrepeatable();
    }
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
