#include <vp68k/cpu/m68000.hpp>

#include "bus_interface.hpp"
#include "interpreter/processor.hpp"

#include <utility>

namespace vp68k {
namespace {

/// Room for a threaded run of handlers in a build without tail calls. Only what is used costs memory.
constexpr std::size_t stack_size = std::size_t{4} << 20U;

} // namespace

m68000::m68000(const sc_core::sc_module_name& name, const clock_domain& clock, const cpu_options& options)
    : sc_module{name}, clock_{clock}, model_{options.model},
      interface_{std::make_unique<detail::bus_interface>(*this, clock, options)} {
    SC_THREAD(run);
    set_stack_size(stack_size);
    SC_METHOD(sense_ipl);
    sensitive << ipl_changed_;
    SC_METHOD(sense_reset);
    sensitive << interface_->pins.reset_began();
    dont_initialize();
}

m68000::~m68000() = default;

const core_state& m68000::state() const {
    return interface_->visible.state();
}

const register_set& m68000::registers() const {
    return interface_->visible.registers();
}

clock_count m68000::clocks() const {
    return interface_->visible.clocks();
}

const core& m68000::core() const {
    return interface_->cpu;
}

bool m68000::held() const {
    return interface_->pins.held_since() < interface_->keeper.now();
}

delays m68000::delays_by(clock_count end) const {
    const core_state& own = core().state();
    delays all = own.delays_by(end);
    if (own.activity == core_activity::stopped || end <= own.clock)
        return all;
    const bool is_halted = at_rest_ || interface_->pins.is_halting();
    (is_halted ? all.halted : held() ? all.bus_lost : all.wait_states) += end - own.clock;
    return all;
}

void m68000::run_until(clock_count clock) {
    until_ = clock;
    interface_->visible.set_limit(clock);
    if (clock > core().state().clock)
        interface_->keeper.set_knows_end(clock != never);
    interface_->cpu.end_run();
    wake();
}

void m68000::restart(const register_set& registers, clock_count clock) {
    interface_->cpu.restart(registers, clock);
    sense_ipl();
}

void m68000::set_registers(const register_set& registers) {
    const core_activity before = core().state().activity;
    interface_->cpu.set_registers(registers);
    if (core().state().activity != before && !paused()) {
        interface_->cpu.idle_until(clock_.first_clock_from(interface_->keeper.now()));
        wake();
    }
}

void m68000::discard_code(const code_range& written) {
    interface_->cpu.discard_code(written);
}

timing_mode m68000::mode() const {
    return interface_->keeper.mode();
}

void m68000::set_mode(timing_mode mode) {
    interface_->set_mode(mode);
}

void m68000::set_translation(translation wanted) {
    interface_->cpu.set_translation(wanted);
}

void m68000::assume_single_start(clock_count longest_lead) {
    interface_->keeper.assume_single_start(longest_lead);
}

void m68000::join_peers(m68000& other) {
    interface_->peers.join(other.interface_->peers);
}

void m68000::observe(cpu_observer& observer, observed what) {
    interface_->observers.observe(observer, what);
}

void m68000::observe_instructions_at(cpu_observer& observer, std::vector<bus_address> breakpoints) {
    interface_->observers.observe_instructions_at(observer, std::move(breakpoints));
}

void m68000::observe_leaving(cpu_observer& observer, const std::optional<code_range>& range, late_observer* late) {
    interface_->observers.observe_leaving(observer, range, late);
}

void m68000::observe_data_cycles(cpu_observer& observer) {
    interface_->observers.observe_data_cycles(observer);
    interface_->grants.drop_ports();
}

void m68000::keep_on_bus(cpu_observer& observer, std::vector<watched_range> ranges) {
    interface_->observers.keep_on_bus(observer, std::move(ranges));
    interface_->grants.drop_ports();
}

void m68000::observe_waits_for_bus(std::function<void(clock_count, clock_count)> notice) {
    interface_->pins.on_wait_for_bus = std::move(notice);
}

void m68000::count_executions() {
    interface_->cpu.count_executions();
}

void m68000::synchronise() {
    interface_->keeper.synchronise();
}

void m68000::add_monitor(bus_monitor& monitor, monitored what) {
    interface_->set_monitoring(monitor, what);
}

void m68000::remove_monitor(bus_monitor& monitor) {
    interface_->set_monitoring(monitor, std::nullopt);
}

void m68000::break_here() {
    synchronise();
    is_at_break_ = true;
    came_to_rest_.notify(sc_core::SC_ZERO_TIME);
    sc_core::wait(break_ended_);
}

void m68000::break_at(clock_count clock) {
    break_at_ = clock;
    interface_->cpu.end_run();
}

void m68000::end_break() {
    if (std::exchange(is_at_break_, false))
        break_ended_.notify(sc_core::SC_ZERO_TIME);
}

bool m68000::is_in_step() const {
    return interface_->is_in_step();
}

void m68000::log_steps() {
    interface_->cpu.log_steps();
    set_mode(mode());
}

void m68000::visit_state(state_visitor& state) {
    if (!state.is_restoring() && !state.is_digest() && !interface_->cpu.engine().bus.logs_steps())
        throw std::logic_error{"a processor can be saved only after log_steps()"};
    state("is_in_reset", is_in_reset_);
    interface_->visit_state(state, is_at_break_);
    if (state.is_restoring())
        has_just_resumed_ = has_restored_ipl_ = true;
}

void m68000::wake() {
    if (at_rest_) {
        interface_->visible.set_at_rest(at_rest_ = false);
        woken_.notify(sc_core::SC_ZERO_TIME);
    }
}

void m68000::sense_ipl() {
    if (!std::exchange(has_restored_ipl_, false) && ipl.size() != 0)
        interface_->see_ipl(interface_->keeper.now(), detail::value_unwatched(*ipl[0]));
    if (!paused())
        wake();
}

void m68000::sense_reset() {
    if (!paused())
        wake();
}

void m68000::run() {
    interface_->start(ipl.size() != 0 ? ipl[0] : nullptr);
    has_just_resumed_ ? interface_->keeper.choose_lead() : reset_n.drive(true);
    for (;;) {
        if (!is_in_reset_)
            run_until_reset();
        interface_->cpu.idle_until(interface_->pins.sit_out_reset());
        is_in_reset_ = false;
    }
}

void m68000::run_until_reset() try {
    if (setjmp(interface_->peers.on_recall) != 0) { // NOLINT(cert-err52-cpp)
        interface_->leave_step();
        interface_->peers.roll_back();
    }
    for (;;)
        run_and_wait();
} catch (const detail::external_reset&) {
    interface_->leave_step();
    reset_n.drive(true);
    if (halt_n.has_been_driven())
        halt_n.drive(true);
    interface_->cpu.reset(clock_.clock_at(interface_->keeper.now()));
    is_in_reset_ = true;
}

/// Runs the core until it pauses, stops or halts, and then waits for the kernel or for a reason to go on.
void m68000::run_and_wait() {
    detail::quantum_keeper& keeper = interface_->keeper;
    const core_state& own = core().state();
    if (!std::exchange(has_just_resumed_, false)) {
        interface_->pins.check_reset();
        keeper.find_horizon();
    }
    interface_->cpu.run(std::min(until_, interface_->pins.reset_pending() ? never : break_at_));
    keeper.confirm(keeper.local_time(), detail::wake_for::anything);
    if (own.clock >= break_at_ && !interface_->pins.reset_pending()) [[unlikely]] {
        keeper.settle_peers();
        keeper.synchronise();
        if (own.clock >= break_at_ && !interface_->pins.reset_pending()) {
            break_at_ = never;
            break_here();
        }
        has_just_resumed_ = true;
        return;
    }
    if (keeper.fire_timer_in_stop(std::min(until_, break_at_)))
        return;
    keeper.give_timers_back(own.clock);
    // After a wait it looks again, since an interrupt may have come meanwhile.
    if (const tick reached = keeper.local_time(); reached > keeper.now() || interface_->peers.has_active_peer()) {
        keeper.carry_kernel_towards(own.clock);
        interface_->pins.pass_time_until(reached);
    } else if (own.clock >= until_ || own.activity != core_activity::running) {
        rest();
    }
}

void m68000::rest() {
    const core_state& own = core().state();
    if (own.activity == core_activity::halted)
        halt_n.drive(false);
    interface_->visible.set_at_rest(at_rest_ = true);
    came_to_rest_.notify(sc_core::SC_ZERO_TIME);
    const bool pausing = paused();
    sc_core::wait(woken_);
    if (pausing)
        interface_->cpu.idle_until(clock_.first_clock_from(interface_->keeper.now()));
    if (halt_n.has_been_driven())
        halt_n.drive(own.activity != core_activity::halted);
}

} // namespace vp68k
