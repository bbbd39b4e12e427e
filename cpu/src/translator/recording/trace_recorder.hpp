#pragma once

#include "instruction_recorder.hpp"
#include "interpreter/instruction_probes.hpp"

namespace vp68k::detail {

/// Chooses the instructions of a trace: the way that the processor is about to go, through calls and returns, until
/// it comes round a loop.
class trace_recorder {
public:
    struct conditions {
        bool checks_pages = false;
        clock_count budget = never; ///< no instruction may begin this late
    };

    trace_recorder(trace& made, trace_memory& memory, instruction_recorder& cpu, const instruction_probes& probes,
                   const conditions& given)
        : trace_{made}, memory_{memory}, cpu_{cpu}, probes_{probes}, given_{given} {}

    /// From that state, which it leaves as it is. False if not even the first instruction can be translated.
    bool record(const core_state& state);

private:
    /// A place between instructions, at which the trace could end.
    struct bookmark {
        trace_exit end;
        std::size_t steps = 0;
        std::size_t instructions = 0;
        clock_count latest_start = 0;
    };

    void take_inputs(const core_state& state);
    bookmark mark();
    std::optional<instruction_recorder::outcome> add_instruction(std::uint32_t address);
    void note_for_tools(std::uint32_t address, const instruction_recorder::outcome& done, const code_range& function,
                        std::size_t first_step);
    bool turn_into_loop(const instruction_recorder::outcome& done, bookmark& last);

    trace& trace_;
    trace_memory& memory_;
    instruction_recorder& cpu_;
    const instruction_probes& probes_;
    conditions given_;
    unsigned open_calls_ = 0;
};

} // namespace vp68k::detail
