#include "step_log.hpp"

#include "interpreter/saved_core.hpp"

#include <utility>

namespace vp68k::detail {

void step_log::copy_circumstances(const core_state& from, core_state& to) {
    to.outside_instruction = from.outside_instruction;
    to.instruction_address = from.instruction_address;
    to.saved = from.saved;
    to.resumed = from.resumed;
}

void step_log::begin(step_kind begun, const core_state& state) {
    begin_instruction(state, true);
    copy_circumstances(state, start_);
    kind = begun;
}

void step_log::visit_state(state_visitor& state) {
    std::vector<std::uint32_t> answers{answers_.begin(), answers_.begin() + count_};
    state("kind level fault start answers", kind, level, fault, start_, answers);
    state.require(kind <= step_kind::resumption && level <= highest_interrupt_level &&
                  answers.size() < answers_.size());
    for (const std::uint32_t each : answers)
        state.require(each >> ending_shift <= static_cast<unsigned>(cycle_ending::berr));
    std::ranges::copy(answers, answers_.begin());
    count_ = static_cast<std::uint8_t>(answers.size());
}

step_replay::step_replay(step_log& log, core_state& state, core_bus& outside, std::function<void()> on_end)
    : log_{log}, state_{state}, outside_{outside}, on_end_{std::move(on_end)}, saved_{state},
      answered_{std::exchange(log.count_, 0)} {
    step_log::copy_registers(log.start_, state);
    step_log::copy_68010_registers(log.start_, state);
    if (log.kind != step_kind::instruction)
        step_log::copy_circumstances(log.start_, state);
}

void step_replay::end() {
    if (!on_end_)
        return;
    state_ = saved_;
    std::exchange(on_end_, nullptr)();
}

bool step_replay::has_answer() {
    if (log_.count_ < answered_)
        return true;
    end();
    return false;
}

// The bus unit adds each answer to the log again, which moves on to the next.
void step_replay::run_cycle(bus_cycle& cycle) {
    if (!has_answer()) {
        cycle.start = state_.clock;
        return outside_.resume_cycle(cycle);
    }
    const std::uint32_t answer = log_.answers_[log_.count_];
    cycle.data = static_cast<std::uint16_t>(answer);
    cycle.ending = static_cast<cycle_ending>(answer >> step_log::ending_shift);
}

void step_replay::pulse_reset(clock_count from, clock_count to) {
    if (!has_answer())
        outside_.pulse_reset(state_.clock, state_.clock + (to - from));
}

void step_replay::exception_taken(unsigned vector, std::uint32_t handler) {
    if (!has_answer())
        outside_.resume_exception(vector, handler);
}

} // namespace vp68k::detail
