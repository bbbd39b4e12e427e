#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <algorithm>

namespace vp68k {
namespace {

/// Room for the core's chain of handlers in a build without tail calls. Only what is used costs memory.
constexpr std::size_t stack_size = std::size_t{4} << 20U;

} // namespace

m68000::m68000(const sc_core::sc_module_name& name, const clock_domain& clock, const cpu_options& options)
    : sc_module{name}, clock_{clock}, options_{options},
      control_{std::make_unique<detail::bus_control>(
          "bus_control", clock, detail::bus_control::pins{reset_n, halt_n, in_reset_n, br_n, bgack_n, bg_n})} {
    socket.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    set_mode(options.mode);
    SC_THREAD(run);
    set_stack_size(stack_size);
    SC_METHOD(sense_ipl);
    sensitive << ipl;
    SC_METHOD(sense_reset);
    sensitive << control_->reset_began();
    dont_initialize();
}

m68000::~m68000() = default;

bool m68000::held() const {
    return control_->held_since() < now();
}

delays m68000::delays_by(clock_count end) const {
    delays all = core_.state().delays_by(end);
    if (core_.state().activity == core_activity::stopped || end <= core_.state().clock)
        return all;
    const bool is_halted = at_rest_ || control_->is_halting();
    (is_halted ? all.halted : held() ? all.bus_lost : all.wait_states) += end - core_.state().clock;
    return all;
}

void m68000::run_until(clock_count clock) {
    until_ = clock;
    if (clock > core_.state().clock)
        knows_end_ = clock != never;
    core_.end_run();
    wake();
}

void m68000::restart(const register_set& registers, clock_count clock) {
    core_.restart(registers, clock);
    sense_ipl();
}

void m68000::set_registers(const register_set& registers) {
    const core_activity before = core_.state().activity;
    core_.set_registers(registers);
    if (core_.state().activity != before && !paused()) {
        core_.idle_until(clock_.first_clock_from(now()));
        wake();
    }
}

void m68000::set_mode(timing_mode mode) {
    options_.mode = options_.bus == bus_kind::pins ? timing_mode::lt : mode;
    at_until_ = 0;
    core_.revoke(0, address_mask);
    choose_shortcut();
}

void m68000::observe(cpu_observer& observer, observed what) {
    const auto known =
        std::find_if(observers_.begin(), observers_.end(), [&](const auto& each) { return each.first == &observer; });
    (known != observers_.end() ? *known : observers_.emplace_back()) = {&observer, what};
    const auto is_wanted = [this](observed wanted) {
        return std::any_of(observers_.begin(), observers_.end(),
                           [&](const auto& each) { return each.second == wanted; });
    };
    core_.announce_instructions(is_wanted(observed::exceptions_and_instructions));
    core_.announce_status(is_wanted(observed::exceptions_and_status));
}

// By index, since an observer may add another.
void m68000::instruction_begins() {
    for (std::size_t index = 0; index < observers_.size(); ++index) // NOLINT(modernize-loop-convert)
        if (observers_[index].second == observed::exceptions_and_instructions)
            observers_[index].first->instruction_begins();
}

void m68000::exception_taken(unsigned vector, std::uint32_t handler) {
    // Observers are to see the requests as they were in the last cycle.
    if (const clock_count last_request = core_.state().clock - shortest_bus_cycle + clocks_before_request;
        expected_alarm_ < clock_.start_of(last_request))
        look_ahead(last_request);
    for (std::size_t index = 0; index < observers_.size(); ++index) // NOLINT(modernize-loop-convert)
        if (observers_[index].second != observed::nothing)
            observers_[index].first->exception_taken(vector, handler);
}

void m68000::status_loaded() {
    for (std::size_t index = 0; index < observers_.size(); ++index) // NOLINT(modernize-loop-convert)
        if (observers_[index].second == observed::exceptions_and_status)
            observers_[index].first->status_loaded();
}

void m68000::wake() {
    if (at_rest_) {
        at_rest_ = false;
        woken_.notify(sc_core::SC_ZERO_TIME);
    }
}

void m68000::see_ipl(tick moment, interrupt_level level) {
    core_.set_ipl(sampling_clock(clock_, moment), model().level_seen(std::min(level, highest_interrupt_level)));
}

void m68000::sense_ipl() {
    if (ipl.size() != 0)
        see_ipl(now(), ipl->read());
    if (!paused())
        wake();
}

void m68000::sense_reset() {
    if (!paused())
        wake();
}

void m68000::run() {
    forward_path_ = socket.operator->();
    has_custom_channel_ = detail::has_custom_channel();
    open_shortcuts();
    for (;;) {
        reset_n.drive(true);
        run_until_reset();
        reset_n.drive(true);
        if (halt_n.has_been_driven())
            halt_n.drive(true);
        core_.reset(clock_.clock_at(now()));
        core_.idle_until(control_->sit_out_reset());
    }
}

void m68000::run_until_reset() try {
    for (;;) {
        control_->check_reset();
        find_horizon();
        core_.run(until_);
        if (ring_alarm_in_stop())
            continue;
        return_alarms(core_.state().clock);
        // After a wait it looks again, since an interrupt may have come meanwhile.
        if (const tick reached = std::max(clock_.start_of(core_.state().clock), rung_in_stop_); reached > now()) {
            carry_kernel_towards(core_.state().clock);
            control_->pass_time_until(reached);
        } else if (core_.state().clock >= until_ || core_.state().activity != core_activity::running) {
            rest();
        }
    }
} catch (const detail::external_reset&) {
    return;
}

void m68000::rest() {
    if (core_.state().activity == core_activity::halted)
        halt_n.drive(false);
    at_rest_ = true;
    if (is_looked_at_)
        show_state();
    came_to_rest_.notify(sc_core::SC_ZERO_TIME);
    const bool pausing = paused();
    sc_core::wait(woken_);
    if (pausing)
        core_.idle_until(clock_.first_clock_from(now()));
    if (halt_n.has_been_driven())
        halt_n.drive(core_.state().activity != core_activity::halted);
}

void m68000::pulse_reset(clock_count from, clock_count to) {
    catch_up(from);
    control_->ignore_reset_until(clock_.start_of(to));
    reset_n.drive(false);
    control_->pass_time_until(clock_.start_of(to));
    reset_n.drive(true);
    find_horizon();
}

} // namespace vp68k
