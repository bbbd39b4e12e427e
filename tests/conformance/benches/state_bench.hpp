#pragma once

#include "state_vector.hpp"

namespace vp68k::conformance {

/// Runs state vectors on a bare core.
class state_bench : private core_bus {
public:
    /// What is wrong with the end of the case.
    std::optional<std::string> check(const state_vector& vector);

private:
    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count /*from*/, clock_count /*to*/) override {}
    void exception_taken(unsigned vector, std::uint32_t /*handler*/) override { exceptions_.push_back(vector); }

    [[nodiscard]] std::string compare_memory(const state_vector& vector) const;

    core m68000_{*this, models::mc68000};
    core m68010_{*this, models::mc68010};
    std::map<bus_address, std::uint16_t> words_;
    std::map<bus_address, std::uint16_t> written_;
    std::vector<unsigned> exceptions_;
};

} // namespace vp68k::conformance
