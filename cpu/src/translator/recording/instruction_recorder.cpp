#include "instruction_recorder.hpp"

#include <boost/endian/conversion.hpp>

namespace vp68k::detail {

trace_exit instruction_recorder::exit_from(const recorded_state& state) const {
    trace_exit made{.target = node_of(state.address),
                    .carry = state.carry,
                    .clocks = node_of(state.clocks),
                    .since_sample = node_of(state.since_sample),
                    .counts = state.counts,
                    .dram_cycles = state.dram_cycles,
                    .last_instruction = state.last_instruction};
    unsigned index = 0;
    for (const term each : state.r)
        made.values[index++] = node_of(each);
    for (const truth each : {state.flags.n(), state.flags.z(), state.flags.v, state.flags.c, state.flags.x})
        made.values[index++] = node_of(each.number());
    return made;
}

std::uint32_t instruction_recorder::decode(const trace_memory::access& word) const {
    trace_.decoded.push_back({word.host(), {word.host()[0], word.host()[1]}});
    return boost::endian::load_big_u16(word.host());
}

void instruction_recorder::note_jump(term /*target*/, jump::cause why) {
    pass_.jumped = why;
    if (pass_.flipped)
        side_exit();
}

void instruction_recorder::require(truth condition) {
    const node_id id = node_of(condition.number());
    if (graph()[id].sample == 0)
        side_exit();
    else if (!graph().is_constant(id))
        memory_.add_step({.what = steps::guard{}, .operands = {id}, .exit = exit_before_});
}

bool instruction_recorder::follows_jump() const {
    return (pass_.jumped == jump::cause::call && wanted_.follows_calls) ||
           (pass_.jumped == jump::cause::return_from_call && wanted_.follows_returns);
}

bool instruction_recorder::may_access(direction dir) {
    if (pass_.flipped && (dir == direction::write || pass_.accesses >= decisions_[*pass_.flipped].accesses_before))
        side_exit();
    return !pass_.has_failed;
}

term instruction_recorder::load_from(term address, const trace_memory::access& place) {
    if (!pass_.flipped) {
        if (!held_stores_.empty()) // it would be done before them
            side_exit();
        loaded_.push_back(memory_.load(node_of(address), place, exit_before_));
    }
    return {*this, loaded_[pass_.accesses++]};
}

void instruction_recorder::hold_store(term address, const trace_memory::access& place, term value) {
    const auto step = memory_.prepare_store(node_of(address), place, node_of(value), exit_before_);
    if (!step)
        return side_exit();
    held_stores_.push_back(*step);
    if (wanted_.checks_pages) {
        // Only the interpreter opens a page, so another variant would be of no use.
        trace_.exits.push_back(trace_.exits[exit_before_]);
        trace_.exits.back().variant = interpreted_variant;
        memory_.require_open_page(node_of(address), place, trace_.exits.size() - 1);
    }
}

bool instruction_recorder::decide(node_id condition) {
    const bool sample = graph()[condition].sample != 0;
    if (graph().is_constant(condition) || pass_.has_failed)
        return sample;
    const std::size_t index = pass_.decisions++;
    if (pass_.flipped) {
        if (index > *pass_.flipped)
            side_exit();
        return sample != (index == *pass_.flipped);
    }
    decisions_.push_back({sample, trace_.steps.size(), pass_.accesses});
    require(truth{term{*this, sample ? condition : graph().negation(condition)}});
    return sample;
}

void instruction_recorder::begin_steps() {
    pass_ = {};
    decisions_.clear();
    loaded_.clear();
    held_stores_.clear();
    exit_before_ = trace_.exits.size();
    trace_exit& before = trace_.exits.emplace_back(exit_from(now_));
    const bool is_at_start = now_.counts[instruction_lane] == 0 && now_.carry == trace_.start.carry;
    before.variant = is_at_start ? trace_.start.variant + 1 : 0;
    before.since_sample = zero_node; // no interrupt is due before an instruction that a trace has begun
}

void instruction_recorder::add_held_stores() {
    for (trace_step& each : held_stores_)
        memory_.add_step(std::move(each));
    held_stores_.clear();
}

void instruction_recorder::run(const recorded_state& start, std::optional<std::size_t> flipped) {
    now_ = start;
    pass_ = {.flipped = flipped};
    now_.last_instruction = sample_of(start.address);
    run_text(now_.last_instruction);
    ++now_.counts[instruction_lane];

    // The instruction's own clocks are the difference of the bounds, since the clocks of a trace are a sum.
    const std::uint32_t most = graph()[node_of(now_.clocks)].most;
    if (most == low_mask(32))
        side_exit();
    if (!pass_.has_failed)
        trace_.longest_instruction =
            std::max<clock_count>(trace_.longest_instruction, most - graph()[node_of(start.clocks)].most);
}

std::optional<instruction_recorder::outcome> instruction_recorder::record(const wishes& wanted) {
    const recorded_state start = now_;
    const std::uint32_t address = sample_of(start.address);
    if (!prepare(address))
        return std::nullopt;
    wanted_ = wanted;
    begin_steps();
    run(start, std::nullopt);
    if (pass_.has_failed)
        return std::nullopt;

    const recorded_state end = now_;
    outcome done{.jumped = pass_.jumped, .branch = {}};
    add_held_stores();
    if (done.jumped)
        memory_.add_step({.what = steps::note_jump{address, *done.jumped}, .operands = {node_of(end.address)}});

    for (std::size_t index = 0; index < decisions_.size(); ++index) {
        run(start, index);
        if (pass_.has_failed || sample_of(now_.address) - wanted_.within.first >= wanted_.within.size)
            continue;
        const std::size_t step = decisions_[index].step;
        trace_.steps[step].exit = trace_.exits.size();
        trace_.exits.push_back(exit_from(now_));
        done.branch = step + 1 == trace_.steps.size() ? std::optional{step} : std::nullopt;
    }
    now_ = end;
    return done;
}

} // namespace vp68k::detail
