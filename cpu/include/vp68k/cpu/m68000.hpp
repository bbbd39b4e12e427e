#pragma once

#include <vp68k/cpu/cpu_observer.hpp>
#include <vp68k/interconnect/bus_monitor.hpp>
#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/pin.hpp>

#include <functional>

namespace vp68k {

/// Both modes give the same clocks, registers, memory and output.
enum class timing_mode : std::uint8_t {
    at, ///< every bus cycle is an nb_transport transaction
    lt, ///< DMI and ports where they are granted, b_transport elsewhere
};

enum class bus_kind : std::uint8_t {
    /// A system_bus, which answers acknowledge cycles and calls each device at its own simulated time.
    system,
    /// Any other. The processor autovectors by itself, and lets the kernel catch up before each transaction.
    foreign,
    /// A tlm_to_pins. It is called by b_transport as S0 begins, and returns as S7 does, in either mode.
    pins,
};

struct cpu_options {
    timing_mode mode = timing_mode::at;
    bus_kind bus = bus_kind::system;
    cpu_model model = {};
};

namespace detail {
class bus_interface;
} // namespace detail

/// A processor of the family as a TLM-2.0 initiator. It leaves reset at time zero.
class m68000 : public sc_core::sc_module, public stateful {
public:
    tlm::tlm_initiator_socket<> socket{"socket"};
    /// The level requested, 0 to 7. May be left unbound.
    sc_core::sc_port<sc_core::sc_signal_in_if<interrupt_level>, 1, sc_core::SC_ZERO_OR_MORE_BOUND> ipl{"ipl"};
    /// Driven by the RESET instruction. From outside, together with HALT, it resets the processor.
    output_pin reset_n{"reset"};
    /// Driven by a double bus fault. From outside, it holds the next bus cycle back, and turns BERR into a re-run.
    output_pin halt_n{"halt"};
    /// Bus arbitration, by three wires or without BGACK by two. The other master waits for the cycle under way.
    input_pin br_n{"br"};
    output_pin bg_n{"bg"};
    input_pin bgack_n{"bgack"};
    /// Not a pin of the chip: low while it is reset from outside. It stands for the AS that a reset takes away in
    /// mid-cycle, which TLM cannot express, and goes to system_bus::reset_n.
    output_pin in_reset_n{"in_reset"};

    m68000(const sc_core::sc_module_name& name, const clock_domain& clock, const cpu_options& options = {});
    ~m68000() override;

    [[nodiscard]] const cpu_model& model() const { return model_; }
    [[nodiscard]] const clock_domain& clock() const { return clock_; }

    // What the rest of the simulation sees. The references last, so sc_trace() can take their members. Unless the
    // processor runs ahead, the clock is the kernel's, and the rest is as the last finished instruction left it.
    [[nodiscard]] const core_state& state() const;
    [[nodiscard]] const register_set& registers() const;
    /// The same as state().clock.
    [[nodiscard]] clock_count clocks() const;
    /// As far as it has computed, which may be in the middle of an instruction and ahead of the kernel.
    [[nodiscard]] const vp68k::core& core() const;

    /// The processor pauses at the first boundary between instructions at or after `clock`: with 0, after the
    /// instruction under way. A later limit lets it go on, at the kernel's time. It takes the kernel to run that far,
    /// and so runs ahead of it, up to the next event. With `never` it keeps within the tlm_global_quantum, as at first.
    void run_until(clock_count clock);
    /// While it is at rest: loads the registers, and goes on from them at `clock`, which must not have passed.
    void restart(const register_set& registers, clock_count clock);

    /// While it is at rest, or from cpu_observer::instruction_begins(). See core::set_registers().
    void set_registers(const register_set& registers);

    /// At the same times. See core::discard_code().
    void discard_code(const code_range& written);
    [[nodiscard]] timing_mode mode() const;
    /// At any time. It changes no result.
    void set_mode(timing_mode mode);
    /// For LT. At any time, and it changes no result either.
    void set_translation(translation wanted);

    /// The simulation is one sc_start() with no duration. The processor can then run ahead of its peers, and even
    /// beside host threads, by at most so many clocks.
    void assume_single_start(clock_count longest_lead);
    /// Before the simulation. In LT, it then runs ahead of that processor and all its peers, and they of it.
    void join_peers(m68000& other);

    // Observing changes no result. It can begin, change and end at any time, and each call replaces what the same
    // observer has last asked for by that call. The processor runs at full speed wherever nobody is looking.
    void observe(cpu_observer& observer, observed what);
    void observe_instructions_at(cpu_observer& observer, std::vector<bus_address> breakpoints);
    /// An instruction outside the range, and the first after a jump, a call, a return, an exception or HALT.
    /// Without `late`, nothing is translated meanwhile.
    void observe_leaving(cpu_observer& observer, const std::optional<code_range>& range, late_observer* late = nullptr);
    /// All data cycles are then either cpu_observer::direct_cycle_ended() or transactions.
    void observe_data_cycles(cpu_observer& observer);
    /// Cycles to those addresses are then transactions, for a bus_monitor to see.
    void keep_on_bus(cpu_observer& observer, std::vector<watched_range> ranges);
    /// For core::executions_at().
    void count_executions();
    /// `notice` gets the clocks between which another master has kept a cycle from starting.
    void observe_waits_for_bus(std::function<void(clock_count from, clock_count to)> notice);
    /// From an observer: lets the kernel, and so each device, catch up with the processor.
    void synchronise();
    /// For a foreign bus, which has no monitors of its own. Only bus_monitor::cycle_ended() is called.
    void add_monitor(bus_monitor& monitor, monitored what);
    void remove_monitor(bus_monitor& monitor);

    // A break takes no simulated time: the processor lets the kernel catch up, notifies came_to_rest(), and waits for
    // end_break(), which must come before time passes.
    /// From an observer of an instruction or an exception.
    void break_here();
    /// Once, at the first boundary between steps at or after that clock. `never` takes it back.
    void break_at(clock_count clock);
    [[nodiscard]] bool is_at_break() const { return is_at_break_; }
    void end_break();
    /// Whether it waits in the middle of an instruction, or of exception processing.
    [[nodiscard]] bool is_in_step() const;

    /// Before the simulation, if it is to be saved. See core::log_steps().
    void log_steps();
    /// Throws std::logic_error for a save without log_steps().
    void visit_state(state_visitor& state) override;

    /// Paused, stopped or halted, with the kernel's time caught up.
    [[nodiscard]] bool at_rest() const { return at_rest_; }
    [[nodiscard]] bool paused() const { return at_rest_ && core().state().clock >= until_; }
    /// Whether a reset, HALT or another master keeps it from its next bus cycle until a pin changes.
    [[nodiscard]] bool held() const;
    /// What has kept it from executing, up to the end of a run at that clock.
    [[nodiscard]] delays delays_by(clock_count end) const;
    [[nodiscard]] const sc_core::sc_event& came_to_rest() const { return came_to_rest_; }
    [[nodiscard]] const sc_core::sc_event& woke() const { return woken_; }

private:
    SC_HAS_PROCESS(m68000);

    void run();
    void run_until_reset();
    void run_and_wait();
    void rest();
    void sense_ipl();
    void sense_reset();
    void wake();

    clock_domain clock_;
    cpu_model model_;
    std::unique_ptr<detail::bus_interface> interface_;
    detail::unwatching_finder ipl_changed_{ipl};
    clock_count until_ = never;
    clock_count break_at_ = never;
    bool at_rest_ = false;
    bool is_at_break_ = false;
    bool is_in_reset_ = false;
    /// After a break or a restore. The core has no horizon, and notices a reset at its next cycle, as it would have.
    bool has_just_resumed_ = false;
    bool has_restored_ipl_ = false; ///< until sense_ipl() has been called as the simulation starts
    sc_core::sc_event break_ended_;
    sc_core::sc_event came_to_rest_;
    sc_core::sc_event woken_;
};

} // namespace vp68k
