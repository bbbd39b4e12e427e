#pragma once

#include "handlers.hpp"
#include "interpreter/bus/direct_memory.hpp"
#include "interpreter/instruction_probes.hpp"

#include <csetjmp>

namespace vp68k::detail {

/// Runs instructions in direct memory, as handlers that jump to one another, for as long as nothing else can happen.
/// Its static functions are handlers too, and find it in the engine.
class threaded_interpreter {
public:
    explicit threaded_interpreter(const cpu_model& model);

    /// Runs up to the first boundary between instructions from `until`, or less, and makes no cycle from `horizon` on.
    /// From `jumps_until` on, it stops at the first target of a branch or a jump. False if the next instruction is one
    /// for its bus handler.
    bool run(engine& cpu, clock_count until, clock_count jumps_until, clock_count horizon);
    /// Whether its last run has ended for that reason, and nothing has run since.
    [[nodiscard]] bool has_stopped_at_jump(const core_state& state) const { return state.clock == stopped_at_jump_; }
    /// After the probes have changed.
    void reset_probes(const instruction_probes& probes);

    /// Ends the run before an instruction that has to begin again in its bus handler, and jumps to `on_side_exit`.
    [[noreturn]] static void side_exit(engine& cpu, raw_word opcode, packed_counters done, const std::uint8_t* next,
                                       raw_word irc);
    /// The same by a plain return. It is the direct handler of an instruction that has only a bus handler.
    static void decline(engine& cpu, raw_word opcode, packed_counters done, const std::uint8_t* next, raw_word irc);
    /// `after_sample` has the prefetches since the last instruction looked at IPL, and its other clocks.
    static void end(engine& cpu, raw_word opcode, packed_counters done, const std::uint8_t* next, raw_word irc,
                    packed_counters after_sample);

    [[nodiscard]] std::uint32_t address_of(const std::uint8_t* host) const {
        return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(host) - host_minus_address_);
    }
    [[nodiscard]] const std::uint8_t* host_of(std::uint32_t address) const {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        return reinterpret_cast<const std::uint8_t*>(host_minus_address_ + address);
    }

    // What the handlers read, for the run under way.
    packed_counters limit = 0;
    packed_counters limit_of_jumps = 0;
    packed_counters horizon = 0; ///< less the longest ordinary instruction
    std::array<packed_counters, 8> cost_with_prefetches{};
    const direct_memory::page_tables* pages = nullptr;
    direct_memory::region* code = nullptr;
    std::uint32_t code_base = 0; ///< with the PC's upper bits
    /// From code_base, the targets of jumps that leave room for the rest of the run.
    std::uint32_t reachable_words = 0;
    bus_address address_lines;
    /// The caller of run() sets it.
    std::jmp_buf on_side_exit{};
    /// By raw_word. A probe stands in for a handler that must be looked at first.
    std::array<direct_handler, 0x10000> handlers{};

private:
    static void decode_and_execute(engine& cpu, raw_word opcode, packed_counters done, const std::uint8_t* next,
                                   raw_word irc);
    template <bool Counts, bool FollowsRange, bool HasBreakpoints>
    static void probe(engine& cpu, raw_word opcode, packed_counters done, const std::uint8_t* next, raw_word irc);
    bool prepare_probes(engine& cpu);
    [[nodiscard]] std::uint64_t& count_of(const std::uint8_t* next) const;

    std::uintptr_t host_minus_address_ = 0;
    instruction_set set_;
    bool has_declined_ = false;
    clock_count stopped_at_jump_ = never;
    /// The handlers that probes stand in for. Empty while there are no probes.
    std::vector<direct_handler> unprobed_;
    std::uintptr_t count_base_ = 0;
};

} // namespace vp68k::detail
