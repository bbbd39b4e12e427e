#include "state_bench.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::conformance {
namespace {

/// What the makers of the vectors vouch for. On an address error their own sources differ.
constexpr clock_count usual_tolerance = 2;
constexpr clock_count tolerance_of_address_error = 4;
constexpr unsigned address_error = 3;
constexpr unsigned most_steps_in_a_loop = 2 * 0x10000 + 2;

std::string compare_registers(const register_set& found, const state_vector& vector) {
    std::string wrong;
    const register_set& expected = vector.states.final;
    const auto compare = [&](const std::string& name, std::uint32_t own, std::uint32_t other) {
        if (own != other)
            wrong += fmt::format("{} is {:X}, not {:X}; ", name, own, other);
    };
    for (std::size_t number = 0; number < found.d.size(); ++number)
        compare(fmt::format("D{}", number), found.d.at(number), expected.d.at(number));
    for (std::size_t number = 0; number < found.a.size(); ++number)
        compare(fmt::format("A{}", number), found.a.at(number), expected.a.at(number));
    compare("USP", found.usp, expected.usp);
    compare("SSP", found.ssp, expected.ssp);
    compare("PC", found.pc, expected.pc);
    compare("SR", found.sr & ~vector.sr_mask, expected.sr & ~vector.sr_mask);
    compare("VBR", found.vbr, expected.vbr);
    compare("SFC", found.sfc, expected.sfc);
    compare("DFC", found.dfc, expected.dfc);
    return wrong;
}

} // namespace

void state_bench::run_cycle(bus_cycle& cycle) {
    if (cycle.fc == function_code::cpu_space)
        return;
    const unsigned shift = cycle.bytes == 1 && cycle.address % 2 == 0 ? 8 : 0;
    const unsigned lanes = (cycle.bytes == 1 ? 0xFFU : 0xFFFFU) << shift;
    std::uint16_t& word = words_[cycle.address & ~1U];
    if (cycle.dir == direction::read)
        cycle.data = static_cast<std::uint16_t>((word & lanes) >> shift);
    else
        written_[cycle.address & ~1U] = word =
            static_cast<std::uint16_t>((word & ~lanes) | (cycle.data << shift & lanes));
}

std::string state_bench::compare_memory(const state_vector& vector) const {
    std::string wrong;
    std::map<bus_address, std::uint16_t> unexpected = written_;
    const auto place_of = [&](bus_address address) {
        const bus_address offset = (address - vector.states.final.ssp) & models::mc68000.address_lines();
        return offset < 64 ? fmt::format("SSP+{}", offset) : fmt::format("{:06X}", address);
    };
    for (const auto& [address, expected] : vector.states.final_memory) {
        const auto masked = vector.memory_masks.find(address);
        const unsigned compared = masked != vector.memory_masks.end() ? 0xFFFFU & ~masked->second : 0xFFFFU;
        if (unexpected.erase(address) == 0 && compared != 0)
            wrong += fmt::format("the word at {} is not written; ", place_of(address));
        else if (compared != 0 && ((written_.at(address) ^ expected) & compared) != 0)
            wrong +=
                fmt::format("the word at {} is {:X}, not {:X}; ", place_of(address), written_.at(address), expected);
    }
    for (const auto& [address, value] : unexpected)
        if (!vector.memory_masks.contains(address))
            wrong += fmt::format("the word at {} is written; ", place_of(address));
    return wrong;
}

std::optional<std::string> state_bench::check(const state_vector& vector) {
    core& processor = vector.model.value_or(cpu_model{}).is_68010() ? m68010_ : m68000_;
    const core_state& state = processor.state();
    words_.clear();
    written_.clear();
    exceptions_.clear();
    for (const memory_word& word : vector.states.memory)
        words_[word.address] = word.value;
    processor.restart(vector.states.initial, 0);
    const auto goes_on = [&] {
        return state.trace_pending || (vector.until && exceptions_.empty() && processor.registers().pc != vector.until);
    };
    unsigned steps = 0;
    do
        processor.run(state.clock + 1);
    while (goes_on() && ++steps < most_steps_in_a_loop);

    std::string wrong = compare_registers(processor.registers(), vector) + compare_memory(vector);
    if (exceptions_ != vector.exceptions)
        wrong += fmt::format("the vectors are [{}], not [{}]; ", fmt::join(exceptions_, ","),
                             fmt::join(vector.exceptions, ","));
    if (vector.is_stopped != (state.activity == core_activity::stopped))
        wrong += vector.is_stopped ? "it has not stopped; " : "it has stopped; ";
    const clock_count tolerance =
        std::ranges::count(vector.exceptions, address_error) != 0 ? tolerance_of_address_error : usual_tolerance;
    if (vector.clocks && (state.clock > *vector.clocks + tolerance || state.clock + tolerance < *vector.clocks))
        wrong += fmt::format("it takes {} clocks, not {}; ", state.clock, *vector.clocks);
    return wrong.empty() ? std::nullopt : std::optional{wrong.substr(0, wrong.size() - 2)};
}

} // namespace vp68k::conformance
