#pragma once

#include "m68020/engine.hpp"
#include "test_case.hpp"

#include <nlohmann/json_fwd.hpp>

#include <map>

namespace vp68k::conformance {

/// Runs the state vectors of the 68020 and the 68881. Each check returns what is wrong.
class m68020_bench : private core_bus {
public:
    std::optional<std::string> check(const nlohmann::json& vector);
    /// With ports of each width, and each bus cycle in turn ending in a bus error whose handler is an RTE.
    std::optional<std::string> with_each_cycle_failing(const nlohmann::json& vector);
    /// Its initial registers and memory, with no tracing, and with a JMP before it that fills the pipe for the
    /// translator.
    test_case start_of(const nlohmann::json& vector);
    [[nodiscard]] std::size_t faults_continued() const { return faults_continued_; }

    struct outcome {
        std::map<std::string, std::uint32_t> registers;
        std::array<detail::fpu::extended, 8> fp;
        std::map<bus_address, std::uint8_t> written;
        std::vector<unsigned> exceptions;
        bool is_stopped = false;
        std::optional<unsigned> pending;
        /// Those that succeeded, since the last locked one, and but for prefetches.
        std::vector<std::tuple<direction, bus_address, unsigned, std::uint32_t>> operand_cycles;

        bool operator==(const outcome&) const = default;
    };

private:
    void load(const nlohmann::json& initial);
    const outcome& run(unsigned port_bytes, std::uint64_t failing);
    [[nodiscard]] bool is_in_handler() const;
    std::uint8_t& byte_for(const bus_cycle& cycle, bus_address address);

    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count /*from*/, clock_count /*to*/) override {}
    void exception_taken(unsigned vector, std::uint32_t handler) override;

    detail::m68020::engine alone_{*this, models::mc68020};
    detail::m68020::engine with_fpu_{*this, models::mc68020.with(fpu_model::mc68881)};
    detail::m68020::engine* cpu_ = &alone_;
    detail::m68020::state initial_;
    std::map<bus_address, std::uint8_t> initial_memory_;
    std::map<bus_address, std::uint8_t> memory_;
    std::map<bus_address, std::uint8_t> handlers_memory_;
    outcome outcome_;
    unsigned port_bytes_ = 4;
    std::uint64_t failing_ = never;
    std::size_t faults_continued_ = 0;
};

} // namespace vp68k::conformance
