#pragma once

#include "test_case.hpp"

namespace vp68k::conformance {

/// Runs a case's instruction as translated code. It is translated in a run with other data and the opposite flags, so
/// the case finds code that was not recorded from its own values, and mostly a branch that went the other way.
class translator_bench : private core_bus {
public:
    explicit translator_bench(const cpu_model& model);

    /// What differs from a core that makes each cycle on the bus. That has the clock at which IPL is looked at, too.
    std::optional<std::string> check(const test_case& test, unsigned steps = 1);
    /// The same, and what differs from the case's recording. That ends before any trace exception, so a traced case is
    /// first tried without the trace bit, which would keep it in the interpreter.
    std::optional<std::string> check_recording(const test_case& test);
    /// Of the cases, those that have not been left to the interpreter.
    [[nodiscard]] std::size_t translated() const { return translated_; }

private:
    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count /*from*/, clock_count /*to*/) override {}

    void load(const test_case& test);
    [[nodiscard]] std::optional<std::string> compare_with_recording(const test_case& test) const;
    [[nodiscard]] std::uint16_t word_at(bus_address address) const;
    void set_word(bus_address address, std::uint16_t value);

    core on_bus_;
    core translating_;
    cpu_model model_;
    /// From calloc(), so that only the pages that are used cost memory.
    std::unique_ptr<std::uint8_t, decltype(&std::free)> storage_;
    std::span<std::uint8_t> memory_;
    std::vector<memory_word> overwritten_;
    std::size_t translated_ = 0;
};

} // namespace vp68k::conformance
