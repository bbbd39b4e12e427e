#pragma once

#include <vp68k/cpu/core.hpp>
#include <vp68k/interconnect/bus_shortcut.hpp>
#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/detail/local_event_queue.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/pin.hpp>

namespace vp68k {

/// Both modes give the same clocks, registers, memory and output.
enum class timing_mode : std::uint8_t {
    at, ///< every bus cycle is an nb_transport transaction
    lt, ///< DMI where it is granted, b_transport elsewhere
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
    /// The most clocks that the processor runs ahead of the kernel, where run_until() or a tlm_global_quantum lets it.
    clock_count run_ahead = 1U << 16U;
    cpu_model model = {};
};

/// Is told what a processor does, in the processor's own thread. That may be ahead of the kernel, so it reads
/// m68000::core().
class cpu_observer {
public:
    virtual ~cpu_observer() = default;

    virtual void instruction_begins() {}
    /// The frame is stacked and the vector read. Reset is vector 0.
    virtual void exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) {}
    /// Between instructions: one that loaded SR has ended, or exception processing has.
    virtual void status_loaded() {}
};

/// Exceptions and SR cost next to nothing to observe. Instructions make the processor ten times slower.
enum class observed : std::uint8_t { nothing, exceptions, exceptions_and_instructions, exceptions_and_status };

namespace detail {
class bus_control;
struct by_transaction;
struct cycle_makers;
struct to_own_chips;
} // namespace detail

/// A processor of the family as a TLM-2.0 initiator. It leaves reset at time zero.
class m68000 : public sc_core::sc_module, private core_bus, private tlm::tlm_bw_transport_if<> {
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

    [[nodiscard]] const cpu_model& model() const { return options_.model; }

    // What the rest of the simulation sees. The references last, so sc_trace() can take their members. Unless the
    // processor runs ahead, the clock is the kernel's, and the rest is as the last finished instruction left it.
    [[nodiscard]] const core_state& state() const;
    [[nodiscard]] const register_set& registers() const;
    /// As state().clock.
    [[nodiscard]] clock_count clocks() const;
    /// As far as it has computed, which may be in the middle of an instruction and ahead of the kernel.
    [[nodiscard]] const vp68k::core& core() const { return core_; }

    /// The processor pauses at the first boundary between instructions at or after `clock`: with 0, after the
    /// instruction under way. A later limit lets it go on, at the kernel's time. It takes the kernel to run that far,
    /// and so runs ahead of it, up to the next event. With `never` it keeps within the tlm_global_quantum, as at first.
    void run_until(clock_count clock);
    /// While it is at rest: loads the registers, and goes on from them at `clock`, which must not have passed.
    void restart(const register_set& registers, clock_count clock);

    /// While it is at rest, or from cpu_observer::instruction_begins(). See core::set_registers().
    void set_registers(const register_set& registers);

    [[nodiscard]] timing_mode mode() const { return options_.mode; }
    /// At any time. It changes no result.
    void set_mode(timing_mode mode);

    /// The simulation is one sc_start() with no duration, so the processor can run ahead even beside host threads.
    void assume_single_start() { has_single_start_ = true; }
    /// See cpu_options.
    void set_run_ahead(clock_count clocks) { options_.run_ahead = clocks; }

    /// Observing changes no result. It can begin, change and end at any time.
    void observe(cpu_observer& observer, observed what);
    /// From an observer: lets the kernel, and so each device, catch up with the processor.
    void synchronise();

    /// Paused, stopped or halted, with the kernel's time caught up.
    [[nodiscard]] bool at_rest() const { return at_rest_; }
    [[nodiscard]] bool paused() const { return at_rest_ && core_.state().clock >= until_; }
    /// Whether a reset, HALT or another master keeps it from its next bus cycle until a pin changes.
    [[nodiscard]] bool held() const;
    /// What has kept it from executing, up to the end of a run at that clock.
    [[nodiscard]] delays delays_by(clock_count end) const;
    [[nodiscard]] const sc_core::sc_event& came_to_rest() const { return came_to_rest_; }

private:
    SC_HAS_PROCESS(m68000);
    friend detail::by_transaction;
    friend detail::to_own_chips;

    /// One that has had its BEGIN_REQ.
    struct open_transaction {
        std::size_t kind;
        tlm::tlm_sync_enum status;
    };

    void run();
    void run_until_reset();
    void rest();
    void sense_ipl();
    void sense_reset();
    void wake();

    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count clock) override;
    void look_ahead(clock_count clock) override;
    void pulse_reset(clock_count from, clock_count to) override;
    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void status_loaded() override;
    void step_ended() override;

    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

    [[nodiscard]] tick now() const { return simcontext()->time_stamp().value(); }
    void see_ipl(tick moment, interrupt_level level);

    // transactions.cpp
    const detail::cycle_makers& cycles_by_transaction();
    void renew_payload(std::size_t kind);
    void finish_open_transaction(bus_cycle& cycle, open_transaction open);
    bus_payload& payload_for(const bus_cycle& cycle);
    tick await_response();
    clock_count transport_blocking(bus_payload& payload, tick request);
    tlm::tlm_sync_enum begin_request(bus_payload& payload, tick request);
    clock_count end_response(bus_payload& payload, tick request, tlm::tlm_sync_enum status);
    void transact(bus_cycle& cycle, tick request);
    void read_answer(bus_cycle& cycle, bus_payload& payload);
    void conclude(bus_cycle& cycle, bool is_plain_memory, tick sent);
    void check_for_rerun(bus_cycle& cycle);
    void run_cycle_in_step(bus_cycle& cycle);

    // decoupling.cpp
    void find_horizon();
    void choose_lead();
    void set_horizon();
    void carry_kernel_towards(clock_count clock);
    void wait_for_kernel();
    void show_state() const;

    // own_bus.cpp
    void open_shortcuts();
    void choose_shortcut();
    bool run_early(bus_cycle& cycle);
    bool run_early(detail::early_cycle& cycle);
    void borrow_alarms();
    void expect_next_alarm();
    bool ring_alarm_in_stop();
    void return_alarms(clock_count clock);

    // direct_memory_grants.cpp
    void ask_for_dmi(const bus_cycle& cycle);

    clock_domain clock_;
    cpu_options options_;
    vp68k::core core_{*this, options_.model};
    std::unique_ptr<detail::bus_control> control_;
    payload_pool pool_;
    tlm::tlm_fw_nonblocking_transport_if<>* forward_path_ = nullptr; ///< the socket's, without its look-up in each call
    /// For AT: a payload for each direction and size, which has its command and length already.
    std::array<bus_payload*, 4> ready_{};
    std::array<payload_pool, 4> pools_;
    std::optional<open_transaction> open_;
    tlm::tlm_phase phase_;
    sc_core::sc_time delay_;
    tick sent_delay_ = 0;
    clock_count horizon_ = 0;
    // The horizon if that way of making cycles is open, and otherwise 0.
    clock_count at_until_ = 0;    ///< in AT, on a system_bus
    clock_count early_until_ = 0; ///< in LT, to a chip ahead of the kernel
    tick quiet_until_ = 0;        ///< the kernel's next event, as the horizon was found
    tick lead_until_ = 0;         ///< how far the processor may run ahead if there is no event
    bool is_alone_with_bus_ = false;
    detail::bus_shortcut shortcut_;               ///< if it is
    detail::local_event_queue* alarms_ = nullptr; ///< that bus's, if IPL comes from there
    tick expected_alarm_ = never;
    tick rung_in_stop_ = 0; ///< the last alarm, which can lie ahead of the processor's clock
    repeatable_read promise_;
    /// The most wait states of any direct memory, if the bus has to know of a cycle that is under way at an event.
    clock_count direct_margin_ = 0;
    /// Grants whose latency the target's transactions have belied, until it withdraws them.
    std::vector<direct_region> rejected_grants_;

    enum class decoupling : std::uint8_t {
        free,     ///< ahead up to the next event, in chips too
        carrying, ///< ahead in memory alone, and it moves the kernel's time up to its own before it waits
        bounded,  ///< ahead up to lead_until_, in memory alone
        lockstep, ///< it waits for each bus cycle, and for the end of each instruction
    };
    decoupling decoupling_ = decoupling::bounded;
    bool knows_end_ = false;
    bool has_single_start_ = false;
    bool has_custom_channel_ = false;
    bool is_between_steps_ = false;
    mutable bool is_looked_at_ = false; ///< state() or registers() has been called, so a trace may hold their members
    mutable core_state shown_state_;
    mutable register_set shown_registers_;

    clock_count until_ = never;
    bool at_rest_ = false;
    sc_core::sc_event came_to_rest_;
    sc_core::sc_event woken_;
    tick response_time_ = never;
    sc_core::sc_event responded_;
    std::vector<std::pair<cpu_observer*, observed>> observers_;
};

} // namespace vp68k
