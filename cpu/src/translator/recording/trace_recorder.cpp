#include "trace_recorder.hpp"

namespace vp68k::detail {
namespace {

// In instructions. Past the first, a trace ends at the next target of a branch, which other traces may share.
constexpr std::size_t usual_length = 40;
constexpr std::size_t greatest_length = 64;
/// A short loop is recorded several times over, up to this.
constexpr std::size_t unrolled_length = 24;
constexpr std::uint32_t longest_instruction = 10; ///< in bytes
/// That leaves room for the largest instruction, and for what a schedule adds.
constexpr std::size_t most_nodes = expression_graph::capacity / 2;

} // namespace

void trace_recorder::take_inputs(const core_state& state) {
    const auto input = [this](unsigned index, unsigned bits, std::uint32_t sample) {
        return term{cpu_, trace_.inputs.at(index) = trace_.graph.input(index, bits, sample)};
    };
    const auto flag = [&](unsigned index, bool sample) { return truth{input(index, 1, sample ? 1 : 0)}; };
    recorded_state& now = cpu_.state();
    for (unsigned index = 0; index < variable::registers; ++index)
        now.r.at(index) = input(index, 32, state.r.at(index));
    now.flags = {flag(variable::n, state.flags.n()), flag(variable::z, state.flags.z()),
                 flag(variable::v, state.flags.v), flag(variable::c, state.flags.c), flag(variable::x, state.flags.x)};
    now.address = trace_.start.address;
    now.carry = trace_.start.carry;
}

trace_recorder::bookmark trace_recorder::mark() {
    return {cpu_.exit_from(cpu_.state()), trace_.steps.size(), trace_.instructions.size(), trace_.latest_start};
}

void trace_recorder::note_for_tools(std::uint32_t address, const instruction_recorder::outcome& done,
                                    const code_range& function, std::size_t first_step) {
    if (std::uint64_t* counter = probes_.counter_of(address)) {
        // An exit at the instruction's end comes before this step, so it needs one of its own.
        for (std::size_t index = first_step; index < trace_.steps.size(); ++index)
            if (const auto& exit = trace_.steps[index].exit)
                if (trace_exit& other = trace_.exits[*exit];
                    other.counts[instruction_lane] > trace_.instructions.size())
                    other.counter = counter;
        memory_.add_step({.what = steps::count_execution{counter}});
    }
    if (!probes_.follows_range())
        return;
    const trace_exit end = cpu_.exit_from(cpu_.state());
    if (done.jumped || trace_.graph[end.target].sample - function.first >= function.size)
        memory_.add_step({.what = steps::note_crossing{address, done.jumped, end.counts[instruction_lane]},
                          .operands = {end.target, end.values[variable::registers - 1], end.clocks}});
}

std::optional<instruction_recorder::outcome> trace_recorder::add_instruction(std::uint32_t address) {
    if (!cpu_.settle())
        return std::nullopt;
    const clock_count start = trace_.graph[cpu_.state().clocks.node_in(trace_.graph)].most;
    if (start >= given_.budget || probes_.is_breakpoint(address))
        return std::nullopt;
    // A target that has not stayed the same leads to a trace that begins with the jump.
    const bool is_first = trace_.instructions.empty();
    instruction_recorder::wishes wanted{.follows_calls = !is_first,
                                        .follows_returns = open_calls_ != 0,
                                        .checks_pages = given_.checks_pages,
                                        .allows_dram = !probes_.follows_range()}; // a crossing has to know its clock
    if (probes_.follows_range())
        wanted.within = probes_.function_around(address);
    const std::size_t first_step = trace_.steps.size();
    const auto done = cpu_.record(wanted);
    if (!done)
        return std::nullopt;
    note_for_tools(address, *done, wanted.within, first_step);
    open_calls_ += done->jumped == jump::cause::call ? 1 : 0;
    open_calls_ -= done->jumped == jump::cause::return_from_call && open_calls_ != 0 ? 1 : 0;
    trace_.instructions.push_back(address);
    trace_.latest_start = start;
    return done;
}

/// The sample may have been the one run that leaves the loop.
bool trace_recorder::turn_into_loop(const instruction_recorder::outcome& done, bookmark& last) {
    if (!done.branch)
        return false;
    trace_step& branch = trace_.steps[*done.branch];
    trace_exit& other = trace_.exits[*branch.exit];
    if (other.target != trace_.graph.constant(trace_.start.address) ||
        std::holds_alternative<steps::note_crossing>(trace_.steps.back().what))
        return false;
    std::swap(other, last.end);
    std::swap(other.counter, last.end.counter);
    branch.operands[0] = trace_.graph.negation(branch.operands[0]);
    return true;
}

bool trace_recorder::record(const core_state& state) {
    take_inputs(state);
    bookmark last = mark();
    std::optional<bookmark> at_start_again;
    std::size_t loop_length = 0;
    for (std::uint32_t address = trace_.start.address;;) {
        const auto done = add_instruction(address);
        if (!done)
            break;
        last = mark();
        const std::uint32_t from = std::exchange(address, trace_.graph[last.end.target].sample);
        const std::size_t length = last.instructions;
        if (!trace_.graph.is_constant(last.end.target) || trace_.graph.size() > most_nodes)
            break;
        if (address == trace_.start.address) {
            at_start_again = last;
            loop_length = loop_length != 0 ? loop_length : length;
            if (length + loop_length > unrolled_length)
                break;
        } else if (turn_into_loop(*done, last)) {
            at_start_again = last;
            break;
        } else if ((!done->jumped && address <= from) || length >= greatest_length ||
                   (length >= usual_length && address - from > longest_instruction)) {
            break;
        }
    }
    last = at_start_again.value_or(last);
    trace_.steps.resize(last.steps);
    trace_.instructions.resize(last.instructions);
    trace_.latest_start = last.latest_start;
    trace_.exits.push_back(last.end);
    return last.instructions != 0;
}

} // namespace vp68k::detail
