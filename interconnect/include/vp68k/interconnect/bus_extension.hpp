#pragma once

#include <vp68k/interconnect/traffic.hpp>

#include <tlm>

#include <array>

namespace vp68k {

/// The 68000's signals that the generic payload lacks. Ignorable: a transaction without it is a supervisor data access.
struct bus_extension : tlm::tlm_extension<bus_extension> {
    // Set by the initiator.
    function_code space = function_code::supervisor_data;
    bool read_modify_write = false; ///< either half of TAS

    /// Set by the target or the bus: the cycle ends with VPA. In an acknowledge cycle, that asks for the autovector.
    bool vpa = false;
    /// Set by the target with an error response: HALT comes with BERR, so the master is to run the cycle again.
    bool rerun = false;

    /// Set by an arbiter: the master's number, from 1. The processor that owns the bus is 0.
    std::uint16_t master = 0;

    /// Set with a DMI grant, by direction, and cleared by the initiator: see dmi_latency.hpp.
    std::array<std::uint64_t, 2> extra_byte_latency{};

    // For measurements. They change no timing.
    /// Set by an arbiter: the cycle was a 6800 cycle on the far side of it, where the latency has waited for E.
    bool waited_for_e = false;
    /// Set by an arbiter: how much of the latency went on winning the bus, in units of the time resolution.
    std::uint64_t waited_for_bus = 0;
    /// Set by a bus with a DMI grant, if it counts its traffic: where to count the cycles that the grant replaces.
    cycle_counters* counters = nullptr;
    /// Set with a DMI grant: the wait states that arise before the bus, which are not for its tally.
    clock_count uncounted_wait_states = 0;

    /// Set by the target with a good response: BERR follows DTACK by a clock, as after a failed parity check. Only a
    /// 68010 takes notice.
    bool late_error = false;

    /// Set by a processor that can have its answer ahead of the kernel.
    bool may_be_early = false;
    /// Set by a bus, for a region with `may_be_early`: the kernel has nothing to do up to the annotated time.
    bool is_early = false;

    // So that a loop that polls can be skipped. A bus passes the question on only to a region with `may_skip_reads`.
    /// Set by the initiator, with a read.
    bool asks_if_steady = false;
    /// Set by the target: before this time, or the kernel's next event, the same read gives the same and changes
    /// nothing. The bus then sets `counters` too.
    std::uint64_t steady_until = 0;
    /// Set with that, if the target counts such reads.
    std::uint64_t* steady_reads = nullptr;

    [[nodiscard]] tlm::tlm_extension_base* clone() const override { return new bus_extension{*this}; }
    void copy_from(const tlm::tlm_extension_base& other) override { *this = dynamic_cast<const bus_extension&>(other); }
};

inline function_code function_code_of(const tlm::tlm_generic_payload& payload) {
    const auto* extension = payload.get_extension<bus_extension>();
    return extension != nullptr ? extension->space : function_code::supervisor_data;
}

} // namespace vp68k
