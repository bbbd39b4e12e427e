#include "scanner.hpp"

#include <fmt/format.h>

namespace vp68k::detail {

scanner::scanner(const processor_view& view, std::optional<past_event>& last)
    : view_{view}, last_{last},
      cycles_{view, [this](const watchpoint& hit, const monitored_cycle& cycle) { note_cycle(hit, cycle); }} {}

void scanner::start(const replay_request& task) {
    task_ = &task;
    m68000& cpu = view_.cpu();
    if (task.what == replay_request::kind::seek)
        return cpu.observe(*this, task.to.phase == moment_of_instruction().phase ? observed::exceptions_and_instructions
                                                                                 : observed::nothing);
    cpu.observe(*this, steps()                         ? observed::exceptions_and_instructions
                       : task.conditions.vectors.any() ? observed::exceptions
                                                       : observed::nothing);
    cpu.observe_instructions_at(*this, task.conditions.all_breakpoints());
    cycles_.watch(task.conditions.watchpoints);
    if (cpu.is_at_break() && !cpu.is_in_step()) // the copy was made there
        note_instruction();
}

void scanner::stop() {
    task_ = nullptr;
    view_.cpu().observe(*this, observed::nothing);
    view_.cpu().observe_instructions_at(*this, {});
    cycles_.watch({});
}

moment scanner::moment_of_instruction() const {
    return {view_.processor().clock.start_of(view_.state().clock),
            moment::of_instructions + static_cast<unsigned>(view_.index())};
}

tick scanner::start_of_step() const {
    return view_.processor().clock.start_of(view_.cpu().core().start_of_step().value().clock);
}

void scanner::note(past_event event) {
    if (task_->from <= event.when && event.when < task_->to && (!last_ || last_->when < event.when))
        last_ = std::move(event);
}

void scanner::note_instruction() {
    const moment now = moment_of_instruction();
    const auto* breakpoint = task_->conditions.breakpoint_at(view_.state().instruction_address);
    if (breakpoint != nullptr || steps())
        note({now, {view_.index(), {.reason = breakpoint != nullptr ? breakpoint->reason : ""}}, now.time, now.time});
}

void scanner::instruction_begins() {
    if (task_ == nullptr)
        return;
    if (task_->what == replay_request::kind::scan)
        note_instruction();
    else if (moment_of_instruction() == task_->to)
        view_.cpu().break_here();
}

void scanner::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    if (task_ == nullptr || task_->what != replay_request::kind::scan || !task_->conditions.vectors.test(vector))
        return;
    const stop_event event{.message = fmt::format("vp68k: {}{} (vector {}) at clock {}\n", view_.subject(),
                                                  name_of_vector(vector), vector, view_.state().clock)};
    note({{moment_of_instruction().time}, {view_.index(), event}, start_of_step(), start_of_step()});
}

void scanner::note_cycle(const watchpoint& hit, const monitored_cycle& cycle) {
    const clock_domain& clock = view_.processor().clock;
    stop_event event{.reason = hit.reason_for(cycle)};
    if (cycle.master != 0)
        event.message = fmt::format("vp68k: another bus master {} ${:06X} at clock {}\n",
                                    cycle.dir == direction::read ? "reads" : "writes", cycle.address, cycle.start);
    note({{clock.start_of(cycle.start + cycle.clocks)},
          {view_.index(), event},
          cycle.master == 0 ? start_of_step() : never,
          clock.start_of(cycle.start)});
}

} // namespace vp68k::detail
