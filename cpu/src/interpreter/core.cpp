#include <vp68k/cpu/core.hpp>

#include "engine.hpp"

#include <algorithm>

namespace vp68k {

core::core(core_bus& bus, const cpu_model& model) : engine_{std::make_unique<detail::engine>(bus, model)} {}

core::~core() = default;

void core::run(clock_count until) {
    engine_->run(until);
}

void core::end_run() {
    engine_->end_run();
}

void core::idle_until(clock_count clock) {
    detail::engine& cpu = *engine_;
    if (clock > cpu.clock && cpu.activity != core_activity::stopped)
        cpu.delayed.halted += clock - cpu.clock;
    cpu.clock = std::max(cpu.clock, clock);
}

const core_state& core::state() const {
    return *engine_;
}

register_set core::registers() const {
    const detail::engine& cpu = *engine_;
    register_set result;
    std::copy_n(cpu.r.begin(), result.d.size(), result.d.begin());
    std::copy_n(cpu.r.begin() + 8, result.a.size(), result.a.begin());
    result.usp = cpu.supervisor ? cpu.other_stack_pointer : cpu.r.back();
    result.ssp = cpu.supervisor ? cpu.r.back() : cpu.other_stack_pointer;
    result.pc = cpu.next_instruction();
    result.sr = cpu.sr();
    result.prefetch = {cpu.ir, cpu.irc};
    result.vbr = cpu.vbr;
    result.sfc = cpu.sfc;
    result.dfc = cpu.dfc;
    return result;
}

clock_count core::skipped_clocks() const {
    return engine_->skipped_clocks();
}

void core::set_registers(const register_set& registers) {
    detail::engine& cpu = *engine_;
    if (registers.pc != cpu.next_instruction() || registers.prefetch != std::array{cpu.ir, cpu.irc})
        cpu.loop.active = cpu.resumed.is_due = false;
    if (registers.pc != cpu.next_instruction()) {
        cpu.end_stop();
        cpu.activity = core_activity::running;
        cpu.outside_instruction = false;
        cpu.mask_before_stop.reset();
    }
    cpu.set_sr(registers.sr);
    std::copy(registers.d.begin(), registers.d.end(), cpu.r.begin());
    std::copy(registers.a.begin(), registers.a.end(), cpu.r.begin() + 8);
    cpu.r.back() = cpu.supervisor ? registers.ssp : registers.usp;
    cpu.other_stack_pointer = cpu.supervisor ? registers.usp : registers.ssp;
    cpu.instruction_address = registers.pc;
    cpu.fetch_address = registers.pc + (cpu.activity == core_activity::stopped ? 0 : 4);
    cpu.ir = registers.prefetch[0];
    cpu.irc = registers.prefetch[1];
    cpu.vbr = registers.vbr;
    cpu.sfc = registers.sfc % 8;
    cpu.dfc = registers.dfc % 8;
}

void core::announce_instructions(bool wanted) {
    engine_->announce_instructions(wanted);
}

void core::announce_status(bool wanted) {
    engine_->announce_status(wanted);
}

void core::announce_steps(bool wanted) {
    engine_->announce_steps(wanted);
}

void core::restart(const register_set& registers, clock_count clock) {
    reset(clock);
    engine_->activity = core_activity::running;
    engine_->ipl = {};
    set_registers(registers);
}

void core::reset(clock_count clock) {
    detail::engine& cpu = *engine_;
    cpu.cut_short(clock);
    cpu.ipl_sample_clock = clock;
    cpu.activity = core_activity::resetting;
    cpu.trace_pending = cpu.outside_instruction = cpu.loop.active = cpu.resumed.is_due = false;
    cpu.saved.progress = {};
    cpu.mask_before_stop.reset();
    cpu.last_fault.reset();
}

void core::set_ipl(clock_count clock, interrupt_level level) {
    engine_->set_ipl(clock, level);
}

void core::expect_ipl(clock_count clock) {
    engine_->expect_ipl(clock);
}

void core::set_horizon(clock_count clock) {
    engine_->set_horizon(clock);
}

void core::grant(const direct_region& region) {
    engine_->grant(region);
}

bool core::has_grant(const bus_cycle& cycle) const {
    return engine_->memory().find(cycle.address, cycle.bytes, cycle.fc, cycle.dir) != nullptr;
}

bool core::access_directly(bus_cycle& cycle) {
    return engine_->access_for_bus(cycle);
}

void core::revoke(bus_address first, bus_address last) {
    engine_->revoke(first, last);
}

} // namespace vp68k
