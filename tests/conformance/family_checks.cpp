#include "family_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

namespace vp68k::conformance {
namespace {

constexpr std::size_t no_cycle = ~std::size_t{0};
constexpr std::uint16_t rte = 0x4E73;
constexpr std::uint8_t interrupt_vector = 64;
/// The longest push, and a frame below that.
constexpr bus_address reach_of_frame = 64 + 58;

bool is_same(const bus_cycle& one, const bus_cycle& other) {
    return one.address == other.address && one.data == other.data && one.bytes == other.bytes && one.dir == other.dir &&
           one.fc == other.fc;
}

/// An instruction, and the exception that has to follow it.
void finish(core& processor) {
    const core_state& state = processor.state();
    if (state.activity != core_activity::halted && state.trace_pending)
        processor.run(state.clock + 1);
}

} // namespace

std::uint8_t family_checks::byte_at(bus_address address) const {
    const auto found = bytes_.find(address);
    return found != bytes_.end() ? found->second : 0;
}

void family_checks::begin(core& processor, const test_case& test, std::size_t failing) {
    bytes_.clear();
    for (const memory_word& word : test.memory) {
        bytes_[word.address] = static_cast<std::uint8_t>(word.value >> 8U);
        bytes_[word.address + 1] = static_cast<std::uint8_t>(word.value);
    }
    cycles_.clear();
    failing_ = failing;
    cycles_before_abort_ = no_cycle;
    resets_ = 0;
    constexpr clock_count start = interrupt_input::latency;
    processor.restart(test.initial, start);
    for (const pin_change& each : test.stimulus)
        processor.set_ipl(0, each.value);
    processor.run(start + 1);
}

void family_checks::cycle_aborted(const bus_cycle& /*cycle*/) {
    cycles_before_abort_ = std::min(cycles_before_abort_, cycles_.size());
}

void family_checks::run_cycle(bus_cycle& cycle) {
    if (cycles_.size() == failing_) {
        failing_ = no_cycle;
        is_handling_ = is_taking_fault_ = true;
        cycle.ending = cycle_ending::berr;
        return;
    }
    if (cycle.fc == function_code::cpu_space) {
        cycle.data = interrupt_vector;
    } else if (uses_host_memory_) { // TAS
        cycle.data = cycle.dir == direction::read ? host_memory_[cycle.address]
                                                  : host_memory_[cycle.address] = static_cast<std::uint8_t>(cycle.data);
    } else if (cycle.dir == direction::write) {
        bytes_[cycle.address] = static_cast<std::uint8_t>(cycle.data >> 8U);
        bytes_[cycle.address + cycle.bytes - 1] = static_cast<std::uint8_t>(cycle.data);
    } else if (is_taking_fault_) {
        cycle.data = 0; // the vector of the bus error, which the case may have made odd
    } else {
        cycle.data = byte_at(cycle.address);
        if (cycle.bytes == 2)
            cycle.data = static_cast<std::uint16_t>(cycle.data << 8U | byte_at(cycle.address + 1));
    }
    if (!is_handling_)
        cycles_.push_back(cycle);
}

std::optional<std::string> family_checks::compare_end(const core& processor, const test_case& test,
                                                      std::uint16_t own_flags) const {
    register_set found = processor.registers();
    found.sr = static_cast<std::uint16_t>((found.sr & ~own_flags) | (test.final.sr & own_flags));
    found.pc = processor.state().fetch_address;
    if (found != test.final)
        return "the registers differ";
    for (const memory_word& word : test.final_memory)
        if (byte_at(word.address) * 256U + byte_at(word.address + 1) != word.value)
            return fmt::format("the word at {:06X} differs", word.address);
    return std::nullopt;
}

std::optional<std::string> family_checks::on_8_bit_bus(const test_case& test) {
    begin(narrow_, test, no_cycle);
    clock_count late = interrupt_input::latency;
    std::size_t next = 0;
    for (const recorded_cycle& whole : test.cycles) {
        for (unsigned byte = 0; byte < whole.bytes && !whole.aborted; ++byte, ++next) {
            late += byte * shortest_bus_cycle;
            const auto data = static_cast<std::uint16_t>(whole.data >> (8 * (whole.bytes - 1 - byte)) & 0xFFU);
            if (next == cycles_.size() || cycles_[next].start != whole.start + late ||
                !is_same(cycles_[next], {.address = whole.address + byte,
                                         .data = whole.data_mask == 0 ? cycles_[next].data : data,
                                         .bytes = 1,
                                         .dir = whole.dir,
                                         .fc = whole.fc}))
                return fmt::format("cycle {} differs", next);
        }
    }
    if (next != cycles_.size() || narrow_.state().clock != test.clocks + late)
        return "the clocks differ";
    return compare_end(narrow_, test);
}

std::optional<std::string> family_checks::on_68010(const test_case& test) {
    const std::uint64_t jumps_before = first_.state().jumps.count;
    begin(first_, test, no_cycle);
    const jump_history& jumps = first_.state().jumps;
    if (jumps.count != jumps_before && jumps.before_last(0).why >= jump::cause::exception)
        return std::nullopt;
    constexpr std::uint16_t overflow = 2;
    constexpr std::uint16_t negative = 8;
    const bool is_divu = (test.initial.prefetch[0] & 0xF1C0U) == 0x80C0U;
    return compare_end(first_, test, is_divu && (test.final.sr & overflow) != 0 ? negative : 0);
}

std::optional<std::string> family_checks::in_direct_memory(const test_case& test) {
    const bool is_first = host_memory_.empty();
    host_memory_.resize(address_space_of_68000);
    for (const auto& [stepped, direct] : {std::pair{&narrow_, &direct_narrow_}, {&first_, &direct_68010_}}) {
        for (unsigned kind = 0; is_first && kind < 16; ++kind)
            direct->grant({0, models::mc68000.address_lines(), host_memory_.data(),
                           static_cast<function_code>(kind % 8), kind < 8 ? direction::read : direction::write});
        direct->set_horizon(never);
        const std::uint64_t cycles_before = stepped->state().bus_cycles - direct->state().bus_cycles;
        begin(*stepped, test, no_cycle);
        const auto bytes = bytes_;
        for (const memory_word& word : test.memory) {
            host_memory_[word.address] = static_cast<std::uint8_t>(word.value >> 8U);
            host_memory_[word.address + 1] = static_cast<std::uint8_t>(word.value);
        }
        uses_host_memory_ = true;
        begin(*direct, test, no_cycle);
        uses_host_memory_ = false;

        bool is_same = direct->registers() == stepped->registers() && direct->state().clock == stepped->state().clock &&
                       stepped->state().bus_cycles - direct->state().bus_cycles == cycles_before &&
                       direct->state().ipl_sample_clock == stepped->state().ipl_sample_clock;
        for (const auto& [address, value] : bytes)
            is_same = std::exchange(host_memory_[address], 0) == value && is_same;
        if (!is_same)
            return fmt::format("the {} ends differently", direct == &direct_68010_ ? "68010" : "68HC001");
    }
    return std::nullopt;
}

std::optional<std::string> family_checks::with_each_cycle_failing(const test_case& test) {
    begin(first_, test, no_cycle);
    const std::size_t own_cycles = cycles_.size();
    finish(first_);
    const std::vector<bus_cycle> calm = cycles_;
    const register_set registers = first_.registers();
    const auto bytes = bytes_;
    const unsigned resets = resets_;
    const auto depth = [](bus_address address, bus_address ssp) {
        return (ssp - address) & models::mc68000.address_lines();
    };
    const auto reads_under = [&](bus_address ssp) {
        return std::ranges::any_of(calm, [&](const bus_cycle& each) {
            return each.dir == direction::read && depth(each.address, ssp) - 1 < reach_of_frame;
        });
    };
    const std::size_t count = std::min(calm.size(), cycles_before_abort_);
    if (test.initial.ssp % 2 != 0 || registers.ssp % 2 != 0 || reads_under(test.initial.ssp) ||
        first_.state().activity == core_activity::halted) {
        ++cases_left_out_;
        return std::nullopt;
    }

    for (std::size_t failing = 0; failing < count; ++failing) {
        if (calm[failing].fc == function_code::cpu_space)
            continue;
        begin(first_, test, failing);
        if (failing >= own_cycles)
            finish(first_);
        register_set in_handler = first_.registers();
        in_handler.prefetch = {rte, rte};
        is_taking_fault_ = false;
        second_.restart(in_handler, 0);
        second_.run(1);
        is_handling_ = false;
        if (calm[failing].read_modify_write && calm[failing].dir == direction::write)
            cycles_.pop_back(); // TAS reads again
        second_.run(second_.state().clock + 1);
        finish(second_);

        const auto is_lost = [&](const auto& each) {
            return byte_at(each.first) != each.second && depth(each.first, registers.ssp) - 1 >= reach_of_frame &&
                   depth(each.first, test.initial.ssp) - 1 >= reach_of_frame;
        };
        // What ends up below SSP is any exception's to overwrite.
        const auto is_overwritten = [&](const bus_cycle& each) {
            return each.dir == direction::write && depth(each.address, test.initial.ssp) <= 64 &&
                   depth(each.address, registers.ssp) - 1 >= reach_of_frame &&
                   byte_at(each.address) != bytes.at(each.address);
        };
        const char* wrong = !std::ranges::equal(cycles_, calm, is_same) || resets_ != resets ? "cycles"
                            : second_.registers() != registers                               ? "registers"
                            : std::ranges::any_of(bytes, is_lost) || std::ranges::any_of(calm, is_overwritten)
                                ? "bytes"
                                : nullptr;
        if (wrong != nullptr)
            return fmt::format("after a bus error in cycle {}, the {} differ", failing, wrong);
        ++faults_continued_;
    }
    return std::nullopt;
}

} // namespace vp68k::conformance
