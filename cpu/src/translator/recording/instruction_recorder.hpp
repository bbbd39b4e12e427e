#pragma once

#include "trace_memory.hpp"
#include "translator/ir/term.hpp"

namespace vp68k::detail {

/// A processor between two instructions of a trace.
struct recorded_state {
    std::array<term, variable::registers> r;
    term_flags flags;
    term address; ///< of the next instruction
    carry_over carry = 0;
    term clocks;
    term since_sample;
    lane_counts counts{};
    std::vector<dram_cycle> dram_cycles;
    std::uint32_t last_instruction = 0;
};

/// Runs an instruction's text on terms, and so adds it to a trace. Each processor has its own steps on top of this.
///
/// Each term has a sample value, which settles the instruction's decisions. The text is then run again for the other
/// answer to each. If that only computes, the trace is left at the instruction's end. Otherwise it is left before the
/// instruction, as it is by an access that misses. So the writes come last.
///
/// What a trace has prefetched always equals memory, since no write of a trace reaches a word that any trace has
/// fetched.
class instruction_recorder : public term_context {
public:
    /// What an instruction has done, beside changing the state.
    struct outcome {
        std::optional<jump::cause> jumped;
        /// The step of its last decision, if the other answer comes to an end as well, and nothing follows that step.
        std::optional<std::size_t> branch;
    };
    /// What the trace wants of one instruction.
    struct wishes {
        bool follows_calls = false; ///< to a computed target, as long as that stays the same
        bool follows_returns = false;
        bool checks_pages = false;
        bool allows_dram = true;
        /// Where the other answer to a decision may lead.
        code_range within = {0, low_mask(32)};
    };

    /// Before each instruction: does what the last has left undone. False if that is for the interpreter.
    virtual bool settle() { return true; }
    /// The one at the state's address. Nothing if it is for the interpreter; the state and the steps are then unusable.
    std::optional<outcome> record(const wishes& wanted);
    [[nodiscard]] trace_exit exit_from(const recorded_state& state) const;
    recorded_state& state() { return now_; }

    expression_graph& graph() final { return trace_.graph; }
    bool decide(node_id condition) final;

    /// Unlike a direct handler's, it returns. What follows is ignored.
    void side_exit() { pass_.has_failed = true; }
    void note_jump(term target, jump::cause why);

protected:
    /// One run through the instruction's text.
    struct pass {
        std::optional<std::size_t> flipped = {}; ///< the decision that gets its other answer
        std::size_t decisions = 0;
        std::size_t accesses = 0;
        bool has_failed = false;
        std::optional<jump::cause> jumped = {};
    };

    instruction_recorder(trace& made, trace_memory& memory) : trace_{made}, memory_{memory} {}

    /// False if the instruction there is for the interpreter.
    virtual bool prepare(std::uint32_t address) = 0;
    /// It leaves the state at the next instruction.
    virtual void run_text(std::uint32_t address) = 0;

    /// The guards from here on leave the trace in the state that it has now, and its stores are held back.
    void begin_steps();
    void add_held_stores();
    void require(truth condition);
    /// Whether the trace is to assume that the computed target of this jump stays the same.
    [[nodiscard]] bool follows_jump() const;
    std::uint32_t decode(const trace_memory::access& word) const; // NOLINT(modernize-use-nodiscard)
    /// Before an access. With the other answer to a decision, a pass has only the reads that came before that.
    bool may_access(direction dir);
    term load_from(term address, const trace_memory::access& place);
    void hold_store(term address, const trace_memory::access& place, term value);
    [[nodiscard]] node_id node_of(term value) const { return value.node_in(trace_.graph); }
    [[nodiscard]] std::uint32_t sample_of(term value) const { return trace_.graph[node_of(value)].sample; }

    trace& trace_;
    trace_memory& memory_;
    recorded_state now_;
    wishes wanted_;
    pass pass_;
    // Of the instruction under way.
    std::size_t exit_before_ = 0;
    std::vector<node_id> loaded_; ///< for each access
    std::vector<trace_step> held_stores_;

private:
    struct decision {
        bool answer = false;
        std::size_t step = 0;
        std::size_t accesses_before = 0;
    };

    void run(const recorded_state& start, std::optional<std::size_t> flipped);

    std::vector<decision> decisions_;
};

} // namespace vp68k::detail
