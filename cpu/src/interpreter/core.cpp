#include <vp68k/cpu/core.hpp>

#include "engine.hpp"
#include "m68020/engine.hpp"
#include "translator/translator.hpp"

#include <algorithm>
#include <iterator>

namespace vp68k {

namespace {

std::unique_ptr<detail::processor> make_processor(core_bus& bus, const cpu_model& model) {
    const bool is_68020 = model.instructions == instruction_set::m68020;
    if (!model.widths().is_supported() || model.widths().has_dynamic_sizing() != is_68020 ||
        (model.data_bits == 8 && model.is_68010()))
        throw std::invalid_argument{"no processor of the family has such a bus"};
    if (is_68020 ? model.makes_host_calls : model.fpu != fpu_model::none)
        throw std::invalid_argument{is_68020 ? "a 68020 makes no host calls" : "only a 68020 can have a coprocessor"};
    if (is_68020)
        return std::make_unique<detail::m68020::engine>(bus, model);
    return std::make_unique<detail::engine>(bus, model);
}

} // namespace

core::core(core_bus& bus, const cpu_model& model) : engine_{make_processor(bus, model)} {}

core::~core() = default;

void core::run(clock_count until) {
    engine_->run(until);
}

void core::end_run() {
    engine_->end_run();
}

void core::idle_until(clock_count clock) {
    core_state& cpu = engine_->common;
    if (clock > cpu.clock && cpu.activity != core_activity::stopped)
        cpu.delayed.halted += clock - cpu.clock;
    cpu.clock = std::max(cpu.clock, clock);
}

const core_state& core::state() const {
    return engine_->common;
}

register_set core::registers() const {
    return engine_->registers();
}

clock_count core::skipped_clocks() const {
    return engine_->idle_loops.skipped_clocks();
}

void core::set_translation(translation wanted) {
    engine_->set_translation(wanted);
}

translation_counts core::translated() const {
    return engine_->translated ? engine_->translated->counts() : translation_counts{};
}

void core::set_registers(const register_set& registers) {
    engine_->set_registers(registers);
}

void core::discard_code(const code_range& written) {
    engine_->discard_code(written);
}

void core::announce_instructions(bool wanted) {
    engine_->probes.announce_all(wanted);
    engine_->control.request_attention();
}

void core::announce_instructions_at(const std::vector<bus_address>& breakpoints) {
    detail::instruction_probes& probes = engine_->probes;
    const std::vector<bus_address> before = probes.breakpoints();
    probes.set_breakpoints(breakpoints);
    if (probes.breakpoints() == before)
        return;
    engine_->bus.change_memory([&](detail::direct_memory& memory) { memory.guard_opcodes(probes.breakpoints()); });
    engine_->note_new_probes();
    std::vector<bus_address> added;
    std::ranges::set_difference(probes.breakpoints(), before, std::back_inserter(added));
    if (engine_->translated)
        engine_->translated->note_new_breakpoints(added);
}

void core::announce_leaving(const std::optional<code_range>& range, late_observer* late) {
    const bool is_new = engine_->probes.follows_range() != range.has_value();
    const bool has_new_observer = engine_->probes.late() != late;
    engine_->probes.announce_leaving(range, late, engine_->common);
    if (is_new)
        engine_->note_new_probes();
    if (has_new_observer && engine_->translated)
        engine_->translated->discard_all();
}

void core::announce_data_cycles(bool wanted) {
    engine_->bus.announce_data_cycles(wanted);
}

void core::keep_on_bus(const std::vector<watched_range>& ranges) {
    if (!std::ranges::equal(ranges, engine_->bus.memory().watched()))
        engine_->bus.change_memory([&](detail::direct_memory& memory) { memory.keep_on_bus(ranges); });
}

void core::count_executions() {
    engine_->probes.begin_counting();
    if (engine_->translated)
        engine_->translated->discard_all();
    engine_->note_new_probes();
}

std::uint64_t core::executions_at(bus_address address) const {
    return engine_->probes.count_at(address);
}

void core::log_steps() {
    engine_->bus.log_steps();
}

std::optional<step_start> core::start_of_step() const {
    return engine_->bus.logs_steps() ? std::optional{engine_->start_of_step()} : std::nullopt;
}

void core::announce_status(bool wanted) {
    engine_->announce_status(wanted);
}

void core::announce_steps(bool wanted) {
    engine_->announce_steps(wanted);
}

void core::restart(const register_set& registers, clock_count clock) {
    reset(clock);
    engine_->common.activity = core_activity::running;
    engine_->common.ipl = {};
    set_registers(registers);
}

void core::reset(clock_count clock) {
    engine_->reset(clock);
}

void core::set_ipl(clock_count clock, interrupt_level level) {
    engine_->set_ipl(clock, level);
}

void core::expect_ipl(clock_count clock) {
    engine_->expect_ipl(clock);
}

void core::set_horizon(clock_count clock) {
    engine_->bus.set_horizon(clock);
}

void core::grant(const direct_region& region) {
    engine_->bus.change_memory([&](detail::direct_memory& memory) { memory.grant(region); });
}

bool core::has_grant(const bus_cycle& cycle) const {
    return engine_->bus.memory().has_grant(cycle);
}

bool core::access_directly(bus_cycle& cycle) {
    return engine_->bus.access_for_bus(cycle);
}

void core::revoke(bus_address first, bus_address last) {
    engine_->bus.change_memory([&](detail::direct_memory& memory) { memory.revoke(first, last); });
}

} // namespace vp68k
