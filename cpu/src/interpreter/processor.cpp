#include "processor.hpp"

#include "translator/translator.hpp"

#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k::detail {

processor::processor(core_state& own, core_bus& outside, const cpu_model& model,
                     idle_loop_skipper::calls for_idle_loops)
    : common{own}, model{model}, probes{model.widths()}, bus{own, control, model, outside, journal_},
      idle_loops{own, control, bus, probes, std::move(for_idle_loops)} {
    set_translation(translation::on);
}

processor::~processor() = default;

void processor::set_translation(translation wanted) {
    translated =
        wanted != translation::off ? std::make_unique<translator>(*this, wanted == translation::eager) : nullptr;
    if (translated && is_speculating())
        translated->check_pages();
}

void processor::set_ipl(clock_count at, interrupt_level level) {
    common.ipl.change(at, level);
    control.request_attention();
}

void processor::reset(clock_count clock) {
    bus.cut_short(clock);
    common.activity = core_activity::resetting;
    common.trace_pending = false;
    common.last_fault.reset();
}

void processor::begin_speculation() {
    if (translated)
        translated->check_pages();
    journal_.open();
    bus.save_to(journal_);
    idle_loops.save_to(journal_);
    save_to(journal_);
}

void processor::roll_back() {
    bus.forget_uncounted_cycles();
    journal_.roll_back();
    sr_loads_seen_ = control.sr_loads;
}

bool processor::probe_instruction() {
    const bool is_wanted = probes.wants_next(common);
    if (is_wanted) {
        common.instruction_address = common.next_instruction();
        bus.outside().instruction_begins();
        bus.pass().mark_unrepeatable();
    }
    common.previous_instruction = common.next_instruction();
    probes.count(common.previous_instruction, 1);
    return is_wanted;
}

void processor::visit_state(state_visitor& visitor, bool is_in_step) {
    visit_registers(visitor);
    if (visitor.is_digest())
        return;
    bool has_loaded_sr = sr_loads_seen_ != control.sr_loads;
    visitor("slow_cycle has_loaded_sr", bus, has_loaded_sr);
    if (is_in_step)
        visit_step(visitor);
    if (visitor.is_restoring()) {
        control.sr_loads = sr_loads_seen_ + (has_loaded_sr ? 1 : 0);
        is_restored_ = true;
        was_in_step_ = is_in_step;
    }
}

register_set common_registers_in(const core_state& state) {
    register_set result;
    std::copy_n(state.r.begin(), result.d.size(), result.d.begin());
    std::copy_n(state.r.begin() + 8, result.a.size(), result.a.begin());
    result.sr = state.sr();
    result.usp = state.supervisor ? state.other_stack_pointer : state.r.back();
    result.supervisor_sp() = state.supervisor ? state.r.back() : state.other_stack_pointer;
    result.pc = state.next_instruction();
    result.prefetch = {state.ir, state.irc};
    result.vbr = state.vbr;
    result.sfc = state.sfc;
    result.dfc = state.dfc;
    return result;
}

void set_common_registers(core_state& state, const register_set& registers) {
    if (registers.pc != state.next_instruction()) {
        state.delayed = state.delays_by(state.clock);
        state.activity = core_activity::running;
    }
    std::ranges::copy(registers.a, std::ranges::copy(registers.d, state.r.begin()).out);
    state.instruction_address = registers.pc;
    state.fetch_address = registers.pc + (state.activity == core_activity::stopped ? 0 : 4);
    state.ir = registers.prefetch[0];
    state.irc = registers.prefetch[1];
    state.vbr = registers.vbr;
    state.sfc = registers.sfc % 8;
    state.dfc = registers.dfc % 8;
}

} // namespace vp68k::detail
