#include "debugged_cpu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

using namespace register_number;

constexpr std::uint16_t sr_after_reset = 0x2700;
/// Until the processor has seen its pins.
constexpr clock_count clocks_to_enter_reset = 4;

bool is_in_queue(std::uint32_t next_instruction, bus_address first, std::size_t count) {
    return first - next_instruction < 4 || next_instruction - first < count;
}

} // namespace

debugged_cpu::debugged_cpu(const processor_view& view, const stop_conditions& conditions, sc_core::sc_event& attention)
    : view_{view}, conditions_{conditions}, attention_{attention},
      cycles_{view, [this](const watchpoint& hit, const monitored_cycle& cycle) { note_watched_cycle(hit, cycle); }} {
    view.cpu().observe(*this, observed::nothing); // its place among the observers of instructions
}

void debugged_cpu::wire_reset() {
    restart_n_ = view_.target().tap(view_.processor().name + ".restart", "reset");
}

void debugged_cpu::begin() {
    awaits_reset_ = view_.state().instructions == 0 && view_.state().activity != core_activity::halted;
    observe_as_needed();
}

register_set debugged_cpu::unedited_registers() const {
    const core_state& state = view_.state();
    if (awaits_reset_) {
        register_set registers = view_.cpu().core().registers();
        registers.ssp = view_.peek_value(0, 4, function_code::supervisor_program).value_or(0);
        registers.pc = view_.peek_value(4, 4, function_code::supervisor_program).value_or(0);
        registers.sr = sr_after_reset;
        registers.vbr = 0;
        return registers;
    }
    if (is_in_exception() || (state.activity == core_activity::halted && state.last_fault))
        return view_.registers_before_exception();
    if (!view_.cpu().is_in_step())
        return view_.cpu().core().registers();
    const std::optional<step_start> start = view_.cpu().core().start_of_step();
    return start ? start->registers : view_.registers_in_instruction();
}

register_file debugged_cpu::registers() const {
    if (deferred_)
        return *deferred_;
    register_set own = unedited_registers();
    for (const auto& [number, value] : edits_)
        assign(own, number, value, view_.model());
    return file_of(own);
}

void debugged_cpu::set_register(std::size_t number, std::uint32_t value) {
    const register_file shown = registers();
    if (shown.at(number) == value || number >= long_words_of_registers(view_.model()))
        return;
    // A new PC takes the place of the exception, so the rest is to be as it is shown.
    if (number == pc && !awaits_reset_ && (is_in_exception() || view_.state().activity == core_activity::halted))
        edits_.insert(edits_.end(), {{sr, shown[sr]}, {ssp, shown[ssp]}, {msp, shown[msp]}});
    deferred_.reset();
    edits_.emplace_back(number, value);
}

bool debugged_cpu::has_edited_pc() const {
    return std::ranges::any_of(edits_, [](const auto& each) { return each.first == pc; });
}

void debugged_cpu::note_written(bus_address address, std::size_t count) {
    const bus_address next = registers()[pc];
    const bool may_be_held = view_.model().instructions >= instruction_set::m68020 || is_in_queue(next, address, count);
    if (!awaits_reset_ && may_be_held)
        overwritten_.push_back({address, static_cast<std::uint32_t>(count)});
}

void debugged_cpu::reset_on_resume() {
    reset_asked_ = reset_asked_ || !awaits_reset_;
    awaits_reset_ = true;
    edits_.clear();
    pending_.reset();
    deferred_.reset();
}

/// True if the processor could not continue before, and can now.
bool debugged_cpu::apply_changes() {
    if (edits_.empty() && overwritten_.empty())
        return false;
    register_set registers = view_.cpu().core().registers();
    const std::uint32_t old_pc = registers.pc;
    for (const auto& [number, value] : std::exchange(edits_, {}))
        assign(registers, number, value, view_.model());
    bool is_stale = registers.pc != old_pc;
    for (const code_range& each : std::exchange(overwritten_, {})) {
        is_stale = is_stale || is_in_queue(old_pc, each.first, each.size);
        view_.cpu().discard_code(each);
    }
    if (is_stale) {
        const auto fc =
            (registers.sr & sr_supervisor) != 0 ? function_code::supervisor_program : function_code::user_program;
        for (unsigned word = 0; word < registers.prefetch.size(); ++word)
            registers.prefetch.at(word) =
                static_cast<std::uint16_t>(view_.peek_value(registers.pc + 2 * word, 2, fc).value_or(0xFFFF));
    }
    view_.cpu().set_registers(registers);
    return registers.pc != old_pc;
}

void debugged_cpu::request_stop(stop_event event) {
    if (pending_)
        pending_->message += event.message;
    else
        pending_ = std::move(event);
    view_.cpu().observe(*this, observed::exceptions_and_instructions);
    view_.cpu().observe(exceptions_, observed::exceptions);
    attention_.notify(sc_core::SC_ZERO_TIME);
}

stop_event debugged_cpu::take_stop() {
    return std::exchange(pending_, std::nullopt).value_or(stop_event{});
}

bool debugged_cpu::can_show_stop() const {
    const m68000& cpu = view_.cpu();
    return deferred_ || cpu.is_at_break() || cpu.at_rest() || cpu.held() || view_.hung_cycle() ||
           (view_.processor().waits_for_bus() && !sc_core::sc_pending_activity());
}

void debugged_cpu::observe_as_needed() {
    m68000& cpu = view_.cpu();
    const bool each_instruction = stepping_ || pending_ || has_changes() || awaits_reset_;
    cpu.observe(*this, each_instruction ? observed::exceptions_and_instructions : observed::nothing);
    cpu.observe(exceptions_, each_instruction || conditions_.vectors.any() ? observed::exceptions : observed::nothing);
    cpu.observe_instructions_at(*this, conditions_.all_breakpoints());
    cycles_.watch(conditions_.watchpoints);
}

bool debugged_cpu::apply_changes_if_possible() {
    const m68000& cpu = view_.cpu();
    return !awaits_reset_ && (cpu.is_at_break() || cpu.at_rest()) && !cpu.is_in_step() && apply_changes();
}

void debugged_cpu::refuse_if_changing(const state_visitor& state) const {
    if (!state.is_restoring() && has_changes())
        state.refuse_for_now("a change to a processor");
}

bool debugged_cpu::resume(bool stepping) {
    stepping_ = stepping;
    stepped_from_ = view_.cpu().is_in_step() ? never : view_.state().clock;
    if (!pending_)
        deferred_.reset();
    bool revived = reset_asked_;
    if (reset_asked_ && !std::exchange(holds_restart_, true)) {
        restart_n_.front()->pull_low();
        attention_.notify(sc_core::SC_ZERO_TIME);
    } else {
        revived = apply_changes_if_possible() || revived;
    }
    observe_as_needed();
    return revived;
}

void debugged_cpu::attend() {
    if (holds_restart_ && !restart_n_.front()->read()) {
        holds_restart_ = false;
        restart_n_.front()->let_go();
    }
    if (!reset_asked_ && view_.state().activity == core_activity::halted) {
        awaits_reset_ = false;
        apply_changes_if_possible();
    }
}

void debugged_cpu::stop_here() {
    view_.cpu().synchronise();
    if (!pending_ || deferred_) // another's stop has come first, and has dealt with it
        return;
    view_.cpu().break_here();
    if (reset_asked_) // no more bus cycles of the old program
        wait_until(current_tick() + view_.processor().clock.start_of(clocks_to_enter_reset));
}

void debugged_cpu::instruction_begins() {
    if (reset_asked_)
        return;
    // After a reset, this is where the debugger believes that the processor was.
    const bool was_reset = std::exchange(awaits_reset_, false);
    if (has_changes() || was_reset) {
        apply_changes();
        observe_as_needed();
    }
    if (const auto* found = conditions_.breakpoint_at(view_.state().instruction_address)) {
        pending_ = pending_.value_or(stop_event{.reason = found->reason});
        pending_->is_at_breakpoint = true;
    }
    if (stepping_ && !was_reset && view_.state().clock != stepped_from_)
        (pending_ ? *pending_ : pending_.emplace()).has_stepped = true;
    if (pending_ && !deferred_)
        stop_here();
}

void debugged_cpu::note_exception(unsigned vector) {
    if (vector == 0)
        reset_asked_ = false;
    if (awaits_reset_)
        return;
    if (conditions_.vectors.test(vector))
        request_stop({.message = fmt::format("vp68k: {}{} (vector {}) at clock {}\n", view_.subject(),
                                             name_of_vector(vector, view_.model().fpu), vector, view_.state().clock)});
    if (pending_ && !deferred_)
        stop_here();
}

void debugged_cpu::note_watched_cycle(const watchpoint& hit, const monitored_cycle& cycle) {
    if (reset_asked_)
        return;
    if (on_watched_cycle)
        on_watched_cycle(hit, cycle);
    request_stop({.reason = hit.reason_for(cycle)});
}

} // namespace vp68k::detail
