#include "translator_bench.hpp"

#include <fmt/ranges.h>

#include <algorithm>

namespace vp68k::conformance {
namespace {

/// What it has done since `before`, beside changing its registers.
auto doings_of(const core& processor, const core_state& before) {
    const core_state& now = processor.state();
    const std::uint64_t jumps = now.jumps.count - before.jumps.count;
    const jump last = jumps != 0 ? now.jumps.before_last(0) : jump{};
    return std::tuple{now.clock,
                      now.ipl_sample_clock,
                      now.instructions - before.instructions,
                      now.bus_cycles - before.bus_cycles,
                      jumps,
                      last.from,
                      last.to,
                      static_cast<unsigned>(last.why)};
}

auto run_one(core& processor, const register_set& registers, unsigned steps) {
    processor.restart(registers, 0);
    const core_state before = processor.state();
    for (; steps != 0; --steps)
        processor.run(processor.state().clock + 1);
    return doings_of(processor, before);
}

} // namespace

translator_bench::translator_bench(const cpu_model& model)
    : on_bus_{*this, model}, translating_{*this, model}, model_{model},
      storage_{static_cast<std::uint8_t*>(std::calloc(model.widths().address_count(), 1)), &std::free},
      memory_{storage_.get(), model.widths().address_count()} {
    const clock_count clocks = model.widths().shortest_cycle();
    translating_.set_translation(translation::eager);
    translating_.set_horizon(never);
    for (const direction dir : {direction::read, direction::write})
        for (unsigned code = 0; code < 8; ++code)
            translating_.grant({0,
                                model.address_lines(),
                                memory_.data(),
                                static_cast<function_code>(code),
                                dir,
                                clocks,
                                clocks,
                                {},
                                clocks});
}

std::uint16_t translator_bench::word_at(bus_address address) const {
    return static_cast<std::uint16_t>(memory_[address] << 8U | memory_[address + 1]);
}

void translator_bench::set_word(bus_address address, std::uint16_t value) {
    memory_[address] = static_cast<std::uint8_t>(value >> 8U);
    memory_[address + 1] = static_cast<std::uint8_t>(value);
}

void translator_bench::run_cycle(bus_cycle& cycle) {
    cycle.clocks = model_.widths().shortest_cycle();
    const bool reads = cycle.dir == direction::read;
    if (reads)
        cycle.data = 0;
    for (unsigned index = 0; index < cycle.bytes_moved(); ++index) {
        const bus_address address = cycle.address + index;
        if (reads) {
            cycle.data = cycle.data << 8U | memory_[address];
        } else {
            overwritten_.push_back({address & ~1U, word_at(address & ~1U)});
            memory_[address] = static_cast<std::uint8_t>(cycle.data >> 8 * (cycle.bytes - 1 - index));
        }
    }
}

/// Nothing is translated unless memory has what the queue has, which a case need not say.
void translator_bench::load(const test_case& test) {
    for (const memory_word& word : test.final_memory)
        set_word(word.address, test.other_memory);
    set_word(test.initial.pc & model_.address_lines() & ~1U, test.initial.prefetch[0]);
    set_word((test.initial.pc + 2) & model_.address_lines() & ~1U, test.initial.prefetch[1]);
    for (const memory_word& word : test.memory)
        set_word(word.address, word.value);
}

std::optional<std::string> translator_bench::check(const test_case& test, unsigned steps) {
    register_set other = test.initial;
    std::rotate(other.d.begin(), other.d.begin() + 1, other.d.end());
    other.sr ^= 0x1F;
    for (core* each : {&translating_, &on_bus_}) { // both, since it fills a 68020's cache
        load(test);
        run_one(*each, other, steps);
    }

    load(test);
    overwritten_.clear();
    auto expected = run_one(on_bus_, test.initial, steps);
    std::vector<memory_word> written = overwritten_;
    for (memory_word& each : written)
        each.value = word_at(each.address);
    std::for_each(overwritten_.rbegin(), overwritten_.rend(),
                  [this](auto each) { set_word(each.address, each.value); });

    const std::uint64_t before = translating_.translated().instructions;
    const auto found = run_one(translating_, test.initial, steps);
    translated_ += translating_.translated().instructions - before;
    if (translating_.registers() != on_bus_.registers())
        return "the registers differ";
    if (model_.has_master_stack()) // a 68020 looks at IPL between instructions, and has no use for that clock
        std::get<1>(expected) = std::get<1>(found);
    if (found != expected)
        return fmt::format("the clocks, the counts and the history are {}, not {}", found, expected);
    for (const memory_word& each : written)
        if (word_at(each.address) != each.value)
            return fmt::format("the word at {:06X} differs", each.address);
    return std::nullopt;
}

std::optional<std::string> translator_bench::compare_with_recording(const test_case& test) const {
    register_set found = translating_.registers();
    found.pc = translating_.state().fetch_address;
    const bool has_memory =
        std::ranges::all_of(test.final_memory, [this](auto each) { return word_at(each.address) == each.value; });
    if (found != test.final || translating_.state().clock != test.clocks || !has_memory)
        return "it does not end as recorded";
    return std::nullopt;
}

std::optional<std::string> translator_bench::check_recording(const test_case& test) {
    if ((test.initial.sr & test.final.sr & sr_trace) != 0) {
        test_case untraced = test;
        untraced.initial.sr ^= sr_trace;
        untraced.final.sr ^= sr_trace;
        const std::size_t before = translated_;
        if (auto found = check(untraced))
            return found;
        if (translated_ != before)
            return compare_with_recording(untraced);
    }
    const auto found = check(test);
    return found ? found : compare_with_recording(test);
}

} // namespace vp68k::conformance
