#include "observation.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::conformance {
namespace {

using difference = std::optional<std::string>;

std::string describe(const recorded_cycle& cycle) {
    return fmt::format("clock {}+{} {}{}{} FC{} ${:06X} {} ${:X}", cycle.start, cycle.clocks,
                       cycle.aborted ? "aborted " : "", cycle.read_modify_write.value_or(false) ? "locked " : "",
                       cycle.dir == direction::read ? "read" : "write", static_cast<unsigned>(cycle.fc), cycle.address,
                       cycle.bytes == 1 ? "byte" : "word", cycle.data);
}

bool matches(const recorded_cycle& expected, const recorded_cycle& actual) {
    const bus_address address_bits = expected.aborted ? ~1U : ~0U; // A0 is no pin, and no strobe stands for it
    return expected.start == actual.start && expected.clocks == actual.clocks && expected.dir == actual.dir &&
           expected.fc == actual.fc && ((expected.address ^ actual.address) & address_bits) == 0 &&
           expected.bytes == actual.bytes && expected.aborted == actual.aborted &&
           ((expected.data ^ actual.data) & expected.data_mask) == 0 &&
           (!expected.read_modify_write || expected.read_modify_write == actual.read_modify_write);
}

difference compare_cycles(const test_case& expected, const observation& actual) {
    if (actual.seen == visibility::no_cycles)
        return std::nullopt;
    auto ours = actual.cycles.begin();
    for (const recorded_cycle& cycle : expected.cycles) {
        if (cycle.aborted && actual.seen == visibility::strobed_cycles)
            continue;
        if (ours == actual.cycles.end())
            return fmt::format("missing cycle: {}", describe(cycle));
        if (!matches(cycle, *ours))
            return fmt::format("cycle is {}, not {}", describe(*ours), describe(cycle));
        ++ours;
    }
    if (ours != actual.cycles.end())
        return fmt::format("extra cycle: {}", describe(*ours));
    return std::nullopt;
}

difference compare_state(const test_case& expected, const observation& actual) {
    difference found;
    const auto check = [&](std::string_view name, std::optional<std::size_t> index, std::uint64_t wanted,
                           std::uint64_t got) {
        if (wanted != got && !found)
            found =
                fmt::format("{}{} is ${:X}, not ${:X}", name, index ? fmt::format("{:X}", *index) : "", got, wanted);
    };
    const register_set& wanted = expected.final;
    const register_set& got = actual.registers;
    if (expected.compare_registers) {
        for (std::size_t index = 0; index < wanted.d.size(); ++index)
            check("D", index, wanted.d.at(index), got.d.at(index));
        for (std::size_t index = 0; index < wanted.a.size(); ++index)
            check("A", index, wanted.a.at(index), got.a.at(index));
        check("USP", {}, wanted.usp, got.usp);
        check("SSP", {}, wanted.ssp, got.ssp);
    }
    const unsigned sr_bits = expected.compare_ccr ? 0xFFFF : 0xFF00;
    check("SR", {}, wanted.sr & sr_bits, got.sr & sr_bits);
    if (expected.compare_prefetch) {
        check("the prefetch address", {}, wanted.pc, actual.state.fetch_address);
        for (std::size_t index = 0; index < wanted.prefetch.size(); ++index)
            check("prefetch word ", index, wanted.prefetch.at(index), got.prefetch.at(index));
    }
    for (const memory_word& word : expected.final_memory)
        check("the word at $", word.address, word.value, actual.memory(word.address));
    return found;
}

difference compare_ending(const test_case& expected, const observation& actual) {
    if (expected.final_activity && expected.final_activity != actual.state.activity)
        return "it does not end running, stopped or halted as the chip does";
    // A recording of a processor that no longer runs ends at an arbitrary clock.
    const bool at_rest = expected.final_activity.value_or(core_activity::running) != core_activity::running;
    if (!at_rest && actual.clocks != expected.clocks)
        return fmt::format("it took {} clocks, not {}", actual.clocks, expected.clocks);
    if (expected.final_activity && expected.reset_out != actual.reset_out)
        return "RESET is not driven as the chip drives it";
    if (expected.grants != actual.grants)
        return fmt::format("BG comes at clock [{}], not [{}]", fmt::join(actual.grants, ", "),
                           fmt::join(expected.grants, ", "));
    return std::nullopt;
}

} // namespace

std::optional<std::string> find_difference(const test_case& expected, const observation& actual) {
    for (const auto compare : {compare_cycles, compare_state, compare_ending})
        if (difference found = compare(expected, actual))
            return found;
    return std::nullopt;
}

} // namespace vp68k::conformance
