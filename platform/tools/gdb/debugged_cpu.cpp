#include "debugged_cpu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

enum register_number : std::uint8_t { first_address = 8, sp = 15, sr, pc, usp, ssp, vbr, sfc, dfc };
static_assert(pc == debugged_cpu::number_of_pc);

constexpr unsigned supervisor_bit = 0x2000;
constexpr unsigned sr_bits = 0xA71F;
constexpr std::uint16_t sr_after_reset = 0x2700;
/// An instruction and the prefetches after it.
constexpr bus_address reach_of_prefetch = 14;
/// Until the processor has seen its pins.
constexpr clock_count clocks_to_enter_reset = 4;

void assign(register_set& registers, std::size_t number, std::uint32_t value) {
    if (number == sp)
        number = (registers.sr & supervisor_bit) != 0 ? ssp : usp;
    if (number == sr)
        registers.sr = static_cast<std::uint16_t>(value & sr_bits);
    else if (number < sp)
        (number < first_address ? registers.d.at(number) : registers.a.at(number - first_address)) = value;
    else if (number >= vbr)
        (number == vbr ? registers.vbr : number == sfc ? registers.sfc : registers.dfc) = value;
    else
        (number == pc ? registers.pc : number == usp ? registers.usp : registers.ssp) = value;
}

} // namespace

debugged_cpu::debugged_cpu(const processor_view& view, const stop_conditions& conditions, std::function<void()> on_stop,
                           sc_core::sc_event& attention)
    : view_{view}, conditions_{conditions}, on_stop_{std::move(on_stop)}, attention_{attention},
      restart_n_{*view.target().tap(view.processor().name + ".restart", {}).front().line} {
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
    if (phase_ == phase::in_exception || (state.activity == core_activity::halted && state.last_fault))
        return view_.registers_before_exception();
    const bool is_between =
        phase_ == phase::between_instructions || state.activity == core_activity::stopped || view_.cpu().paused();
    return is_between ? view_.cpu().core().registers() : view_.registers_in_instruction();
}

debugged_cpu::register_file debugged_cpu::registers() const {
    if (deferred_)
        return *deferred_;
    register_set own = unedited_registers();
    for (const auto& [number, value] : edits_)
        assign(own, number, value);
    register_file file{};
    std::copy(own.a.begin(), own.a.end(), std::copy(own.d.begin(), own.d.end(), file.begin()));
    file[sp] = (own.sr & supervisor_bit) != 0 ? own.ssp : own.usp;
    file[sr] = own.sr;
    file[pc] = own.pc;
    file[usp] = own.usp;
    file[ssp] = own.ssp;
    file[vbr] = own.vbr;
    file[sfc] = own.sfc;
    file[dfc] = own.dfc;
    return file;
}

void debugged_cpu::set_register(std::size_t number, std::uint32_t value) {
    const register_file shown = registers();
    if (shown.at(number) == value || (number >= vbr && !view_.model().is_68010()))
        return;
    // A new PC takes the place of the exception, so the rest is to be as it is shown.
    if (number == pc && !awaits_reset_ &&
        (phase_ == phase::in_exception || view_.state().activity == core_activity::halted))
        edits_.insert(edits_.end(), {{sr, shown[sr]}, {ssp, shown[ssp]}});
    deferred_.reset();
    edits_.emplace_back(number, value);
}

void debugged_cpu::note_written(bus_address address, std::size_t count) {
    const bus_address next = registers()[pc];
    stale_prefetch_ = stale_prefetch_ || (address < next + 4 && next < address + count);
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
    if (!has_changes())
        return false;
    register_set registers = view_.cpu().core().registers();
    const std::uint32_t old_pc = registers.pc;
    for (const auto& [number, value] : std::exchange(edits_, {}))
        assign(registers, number, value);
    if (std::exchange(stale_prefetch_, false) || registers.pc != old_pc) {
        const auto fc =
            (registers.sr & supervisor_bit) != 0 ? function_code::supervisor_program : function_code::user_program;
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
    attention_.notify(sc_core::SC_ZERO_TIME);
}

stop_event debugged_cpu::take_stop() {
    return std::exchange(pending_, std::nullopt).value_or(stop_event{});
}

bool debugged_cpu::is_idle() const {
    return deferred_ || view_.cpu().at_rest() || view_.cpu().held() || view_.processor().bus->hung_address();
}

void debugged_cpu::observe_as_needed() {
    m68000& cpu = view_.cpu();
    const bool each_instruction = stepping_ || pending_ || has_changes() || awaits_reset_;
    cpu.observe(*this, each_instruction ? observed::exceptions_and_instructions : observed::exceptions);
    std::vector<bus_address> breakpoints;
    for (const stop_conditions::breakpoint_set& each : conditions_.breakpoints)
        breakpoints.insert(breakpoints.end(), each.addresses.begin(), each.addresses.end());
    cpu.observe_instructions_at(*this, std::move(breakpoints));

    std::vector<watched_range> watched;
    watched.reserve(conditions_.watchpoints.size());
    for (const watchpoint& each : conditions_.watchpoints)
        watched.push_back({each.address, each.address + each.length - 1, each.on != watchpoint::kind::write,
                           each.on != watchpoint::kind::read});
    const bool watching = !watched.empty();
    cpu.keep_on_bus(*this, std::move(watched));
    if (std::exchange(monitoring_, watching) != watching)
        watching ? view_.processor().bus->add_monitor(*this, monitored::transactions)
                 : view_.processor().bus->remove_monitor(*this);
}

bool debugged_cpu::resume(bool stepping) {
    stepping_ = stepping;
    if (!pending_)
        deferred_.reset();
    bool revived = reset_asked_;
    if (reset_asked_ && !std::exchange(holds_restart_, true)) {
        restart_n_.pull_low();
        attention_.notify(sc_core::SC_ZERO_TIME);
    } else if (!awaits_reset_ && (phase_ == phase::between_instructions || view_.cpu().at_rest())) {
        revived = apply_changes();
    }
    observe_as_needed();
    return revived;
}

void debugged_cpu::attend() {
    if (holds_restart_ && !restart_n_.read()) {
        holds_restart_ = false;
        restart_n_.let_go();
    }
    if (!reset_asked_ && view_.state().activity == core_activity::halted) {
        awaits_reset_ = false;
        if (view_.cpu().at_rest())
            apply_changes();
    }
}

void debugged_cpu::stop_here(phase where) {
    view_.cpu().synchronise();
    if (!pending_ || deferred_) // another's stop has come first, and has dealt with it
        return;
    phase_ = where;
    on_stop_();
    phase_ = phase::elsewhere;
    if (reset_asked_) // no more bus cycles of the old program
        wait_until(current_tick() + view_.processor().clock.start_of(clocks_to_enter_reset));
}

void debugged_cpu::instruction_begins() {
    if (reset_asked_)
        return;
    // After a reset, this is where the debugger believes that the processor was.
    const bool has_moved = !std::exchange(awaits_reset_, false);
    if (has_changes() || !has_moved) {
        apply_changes();
        observe_as_needed();
    }
    for (const stop_conditions::breakpoint_set& each : conditions_.breakpoints)
        if (!pending_ && each.addresses.contains(view_.state().instruction_address))
            pending_ = {.reason = each.reason};
    if (!pending_ && stepping_ && has_moved)
        pending_.emplace();
    if (pending_ && !deferred_)
        stop_here(phase::between_instructions);
}

void debugged_cpu::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    if (vector == 0)
        reset_asked_ = false;
    if (awaits_reset_)
        return;
    if (conditions_.vectors.test(vector))
        request_stop({.message = fmt::format("vp68k: {}{} (vector {}) at clock {}\n", view_.subject(),
                                             name_of_vector(vector), vector, view_.state().clock)});
    if (pending_ && !deferred_)
        stop_here(phase::in_exception);
}

void debugged_cpu::cycle_ended(const monitored_cycle& on_bus) {
    using enum watchpoint::kind;
    monitored_cycle cycle = on_bus;
    cycle.address = view_.logical_address(on_bus);
    if (reset_asked_ || (cycle.master == 0 && is_program(cycle.fc) &&
                         cycle.address - view_.state().instruction_address < reach_of_prefetch))
        return;
    for (const watchpoint& each : conditions_.watchpoints)
        if (cycle.touches(each.address, each.address + each.length - 1) &&
            each.on != (cycle.dir == direction::read ? write : read))
            return request_stop({.reason = fmt::format("{}watch:{:x};",
                                                       each.on == write  ? ""
                                                       : each.on == read ? "r"
                                                                         : "a",
                                                       std::max(each.address, cycle.address))});
}

} // namespace vp68k::detail
