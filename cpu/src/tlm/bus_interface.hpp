#pragma once

#include "grant_holder.hpp"
#include "observer_list.hpp"
#include "visible_state.hpp"

#include <vp68k/interconnect/bus_monitor.hpp>

namespace vp68k::detail {

/// The core_bus of an m68000, and the owner of its parts. It chooses how each cycle outside direct memory is made:
/// through a port, as a transaction ahead of the kernel, or once the kernel has caught up.
class bus_interface final : public core_bus {
public:
    bus_interface(m68000& owner, const clock_domain& clock, const cpu_options& options);

    /// In the processor's thread, before anything else. `ipl` may be null.
    void start(const sc_core::sc_interface* ipl);
    void set_mode(timing_mode mode);
    /// The IPL pins have that level from that moment on.
    void see_ipl(tick moment, interrupt_level level);
    void set_monitoring(bus_monitor& monitor, std::optional<monitored> what);

    /// Whether the core waits in the middle of an instruction, or of exception processing.
    [[nodiscard]] bool is_in_step() const { return stage_ != stage::between_steps; }
    /// The thread has left the core by an exception or a jump.
    void leave_step() { stage_ = stage::between_steps; }
    /// `is_at_break` says that the thread waits for the tools to let it go.
    void visit_state(state_visitor& state, bool is_at_break);

    core cpu;
    transactor transactions;
    speculation peers;
    bus_control pins;
    quantum_keeper keeper;
    observer_list observers;
    grant_holder grants;
    visible_state visible;

private:
    struct by_transaction;
    struct by_port;

    /// What the core's call has come to.
    enum class stage : std::uint8_t {
        between_steps,
        asking_for_bus,
        awaiting_answer,
        sampling_halt, ///< after BERR
        pulsing_reset,
        before_observers, ///< of an exception
        in_observers,
    };

    void run_cycle(bus_cycle& cycle) override;
    void resume_cycle(bus_cycle& cycle) override;
    void resume_exception(unsigned vector, std::uint32_t handler) override;
    void catch_up(clock_count clock) override;
    void look_ahead(clock_count clock) override { keeper.look_ahead(clock); }
    void pulse_reset(clock_count from, clock_count to) override;
    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void status_loaded() override;
    void step_ended() override;
    void direct_cycle_ended(const bus_cycle& cycle, const std::uint8_t* host) override {
        observers.direct_cycle_ended(cycle, host);
    }

    template <direction Dir>
    bool access_port(bus_cycle& cycle);
    void make_cycle(bus_cycle& cycle);
    void report(const bus_cycle& cycle) const;
    void run_cycle_in_step(bus_cycle& cycle);
    void transact(bus_cycle& cycle, tick request);
    void conclude(const bus_cycle& cycle, transactor::hints offered, tick sent);
    void check_for_rerun(bus_cycle& cycle);
    [[nodiscard]] wake_for purpose_of(const bus_cycle& cycle) const;

    clock_domain clock_;
    bus_kind kind_;
    cpu_model model_;
    stage stage_ = stage::between_steps;
    bus_cycle restored_cycle_;
    bus_cycle* cycle_ = &restored_cycle_; ///< the one under way
    std::vector<std::pair<bus_monitor*, monitored>> monitors_;
};

} // namespace vp68k::detail
