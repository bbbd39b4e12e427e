#pragma once

#include "instructions/encoder.hpp"

#include <vp68k/cpu/core.hpp>

#include <map>

namespace vp68k::assembly {

/// Finds how long an instruction takes with no wait states, by running it on the core with its extreme operands.
class clock_meter : private core_bus {
public:
    struct range {
        clock_count least = never;
        clock_count most = 0;
    };

    explicit clock_meter(instruction_set set);

    range measure(matched_instruction matched, line_context& context);
    /// A 68020 minds no address. Its time is that from its cache, and without what its coprocessor does meanwhile.
    range measure(const machine_code& code);

private:
    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count /*from*/, clock_count /*to*/) override {}
    void exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) override { has_trapped_ = true; }
    range try_all();

    core core_;
    std::map<machine_code, range> known_;
    machine_code code_;
    std::uint16_t memory_word_ = 0;
    bool has_cache_;
    bool has_trapped_ = false;
};

} // namespace vp68k::assembly
