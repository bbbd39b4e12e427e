#include "saved_core.hpp"

#include <algorithm>

namespace vp68k {

constexpr unsigned function_code_count = 8;

// These are found by the types of their arguments, so they cannot be in an unnamed namespace.
// NOLINTBEGIN(misc-use-anonymous-namespace)

static void visit_state(state_visitor& state, condition_flags& flags) {
    unsigned bits = flags.bits();
    state("bits", bits);
    if (state.is_restoring())
        flags.set_bits(bits);
}

static void visit_state(state_visitor& state, loop_clocks& clocks) {
    state("repeat condition_true expired", clocks.repeat, clocks.condition_true, clocks.expired);
}

static void visit_state(state_visitor& state, restart_point& point) {
    state("r other_stack_pointer address flags jumps interrupt_mask opcode prefetched doing supervisor trace "
          "trace_pending looping read_log",
          point.r, point.other_stack_pointer, point.address, point.flags, point.jumps, point.interrupt_mask,
          point.opcode, point.prefetched, point.doing, point.supervisor, point.trace, point.trace_pending,
          point.looping, point.read_log);
    restart_point::cycles_done& done = point.progress;
    state("cycles logged_reads replaying loads_registers begins_again skips_locked_write faults_are_double",
          done.cycles, done.logged_reads, done.replaying, done.loads_registers, done.begins_again,
          done.skips_locked_write, done.faults_are_double);
    restart_point::cycle_kind& last = point.last_cycle;
    state("data byte read_modify_write prefetch", last.data, last.byte, last.read_modify_write, last.prefetch);
    state.require(point.interrupt_mask <= highest_interrupt_level);
}

static void visit_state(state_visitor& state, resumption::change& change) {
    state("number amount", change.number, change.amount);
}

static void visit_state(state_visitor& state, resumption& found) {
    state("is_due begins_again cycles_before special_status address data_output data_input instruction_input "
          "status_at_restart_point changes clock r other_stack_pointer status",
          found.is_due, found.begins_again, found.cycles_before, found.special_status, found.address, found.data_output,
          found.data_input, found.instruction_input, found.status_at_restart_point, found.changes, found.clock, found.r,
          found.other_stack_pointer, found.status);
}

static void visit_state(state_visitor& state, jump_history& jumps) {
    state("from to why count", jumps.from, jumps.to, jumps.why, jumps.count);
    state.require(std::ranges::max(jumps.why) <= jump::cause::return_from_exception);
}

// NOLINTEND(misc-use-anonymous-namespace)

void visit_state(state_visitor& state, access_fault& fault) {
    state("why dir fc address stacked_pc stacked_opcode", fault.why, fault.dir, fault.fc, fault.address,
          fault.stacked_pc, fault.stacked_opcode);
    state.require(static_cast<unsigned>(fault.fc) < function_code_count && fault.dir <= direction::write);
}

void interrupt_input::visit_state(state_visitor& state) {
    std::vector<std::pair<clock_count, interrupt_level>> changes;
    for (std::size_t index = 0; index < count_; ++index) {
        const pin_change& each = changes_[(first_ + index) % changes_.size()];
        changes.emplace_back(each.seen_at, each.level);
    }
    state("level level_seven_edge changes", level_, level_seven_edge_, changes);
    state.require(changes.size() <= changes_.size() && level_ <= highest_interrupt_level);
    first_ = count_ = 0;
    for (const auto& [seen_at, level] : changes) {
        state.require(level <= highest_interrupt_level);
        changes_[count_++] = {seen_at, level};
    }
}

void visit_state(state_visitor& state, core_state& core) {
    state("r other_stack_pointer fetch_address irc ir flags supervisor trace interrupt_mask activity vbr sfc dfc",
          core.r, core.other_stack_pointer, core.fetch_address, core.irc, core.ir, core.flags, core.supervisor,
          core.trace, core.interrupt_mask, core.activity, core.vbr, core.sfc, core.dfc);
    state("trace_flow master", core.trace_flow, core.master);
    state("clock instructions bus_cycles delayed stopped_since trace_pending is_looping", core.clock, core.instructions,
          core.bus_cycles, core.delayed, core.stopped_since, core.trace_pending, core.loop.active);
    state("sr_before_exception ssp_before_exception clock_before_exception level_of_exception last_fault double_fault",
          core.sr_before_exception, core.ssp_before_exception, core.clock_before_exception, core.level_of_exception,
          core.last_fault, core.double_fault);
    state.bookkeeping("ird ipl ipl_sample_clock mask_before_stop outside_instruction instruction_address "
                      "previous_instruction sr_loaded_at jumps loop_opcode loop_clocks restart_point resumption",
                      core.ird, core.ipl, core.ipl_sample_clock, core.mask_before_stop, core.outside_instruction,
                      core.instruction_address, core.previous_instruction, core.sr_loaded_at, core.jumps,
                      core.loop.opcode, core.loop.clocks, core.saved, core.resumed);
    state.require(std::max(core.interrupt_mask, core.level_of_exception) <= highest_interrupt_level &&
                  core.activity <= core_activity::halted && std::max(core.sfc, core.dfc) < function_code_count);
}

} // namespace vp68k
