#pragma once

// One path through the firmware, as the recorder leaves it for a back end: straight code with exits.

#include "expression.hpp"
#include "translator/carry_over.hpp"

#include <vp68k/cpu/core_state.hpp>

#include <variant>

namespace vp68k::detail {

/// What traces hand to one another. 0 to 15 are the registers.
namespace variable {

inline constexpr unsigned registers = 16;
inline constexpr unsigned n = 16;
inline constexpr unsigned z = 17;
inline constexpr unsigned v = 18;
inline constexpr unsigned c = 19;
inline constexpr unsigned x = 20;
/// A trace begins with those above.
inline constexpr unsigned inputs = 21;
/// What N, Z, V and C can be worked out from, while they are deferred.
inline constexpr unsigned first_flag_operand = 21;
inline constexpr unsigned flag_operands = 4;
// For a link, if they are not constants.
inline constexpr unsigned target = 25;
inline constexpr unsigned since_sample = 26;
/// See core_state::previous_instruction.
inline constexpr unsigned previous_instruction = 27;
inline constexpr unsigned count = 28;

} // namespace variable

/// Counts that a run adds up: its instructions in lane 0, and in each other the accesses to an assumed region.
inline constexpr unsigned lane_count = 64;
inline constexpr unsigned instruction_lane = 0;
using lane_counts = std::array<std::uint16_t, lane_count>;
using lane_set = std::uint64_t;

/// A trace that cannot do its first instruction has the next variant try, which has been recorded in such a case.
inline constexpr unsigned variant_count = 4;
/// Is never translated.
inline constexpr unsigned interpreted_variant = variant_count;

/// Where a trace begins.
struct trace_start {
    std::uint32_t address = 0;
    bool supervisor = false;
    carry_over carry = 0;
    unsigned variant = 0;

    bool operator==(const trace_start&) const = default;
};

/// A cycle to dynamic RAM. A trace takes no stall for it, and the translator adds those after the run.
struct dram_cycle {
    node_id varying = zero_node;
    std::uint8_t lane = 0;
    std::uint32_t fixed = 0;  ///< with `varying`, the clocks until it reaches the RAM
    std::uint32_t clocks = 0; ///< from then on
};

/// The state between two instructions, at which a trace is left.
struct trace_exit {
    std::array<node_id, variable::inputs> values{};
    node_id target = zero_node;
    carry_over carry = 0;
    unsigned variant = 0;
    node_id clocks = zero_node;
    node_id since_sample = zero_node; ///< the clocks since IPL was looked at
    lane_counts counts{};
    std::vector<dram_cycle> dram_cycles = {};
    std::uint32_t last_instruction = 0; ///< if `counts` has any
    std::uint64_t* counter = nullptr;   ///< of that instruction's executions, if no step has added to it
};

/// Host memory at `origin` plus the value of a node.
struct host_place {
    std::uintptr_t origin = 0;
    unsigned bytes = 0;
};

/// The steps of a trace, beside computing. Each says what its operands are.
namespace steps {

/// Leaves unless its operand is 1.
struct guard {};
/// Leaves unless each access from this base lies in its assumed region, and no write reaches translated code.
struct check_base {
    std::uint32_t lowest = 0;
    std::uint32_t highest = low_mask(32);
    std::uint32_t alignment = 1; ///< it lies a multiple of this above `lowest`
    std::vector<host_place> code_marks;
};
/// Leaves unless the page of a base and this offset is open for writing, and so has been journalled.
struct check_page {
    std::uint32_t offset = 0;
    unsigned lane = 0;
};
/// A base, and a value in the host's byte order.
struct store {
    host_place place;
};
/// The target.
struct note_jump {
    std::uint32_t from = 0;
    jump::cause why = jump::cause::jump;
};
struct count_execution {
    std::uint64_t* counter = nullptr;
};
/// The target, the stack pointer and the clocks so far.
struct note_crossing {
    std::uint32_t from = 0;
    std::optional<jump::cause> why;
    unsigned instructions = 0;
};

} // namespace steps

struct trace_step {
    std::variant<steps::guard, steps::check_base, steps::check_page, steps::store, steps::note_jump,
                 steps::count_execution, steps::note_crossing>
        what;
    std::array<node_id, 3> operands{};
    std::optional<std::size_t> exit = {};
    node_id nodes_before = 0;
};

/// A word of the firmware, as the trace has taken it to be.
struct code_word {
    const std::uint8_t* host = nullptr;
    std::array<std::uint8_t, 2> bytes{};

    auto operator<=>(const code_word&) const = default;
};

struct trace {
    trace_start start;
    expression_graph graph;
    std::array<node_id, variable::inputs> inputs{};
    std::vector<trace_step> steps;
    std::vector<host_place> loads;
    /// The last is the end of the trace.
    std::vector<trace_exit> exits;
    lane_set lanes = 0;

    std::vector<std::uint32_t> instructions;  ///< their addresses
    std::vector<code_word> decoded;           ///< opcodes and extension words
    std::vector<const std::uint8_t*> fetched; ///< those, and the words that only pass through the queue
    clock_count latest_start = 0;             ///< of any instruction, from that of the first
    clock_count longest_instruction = 0;
};

} // namespace vp68k::detail
