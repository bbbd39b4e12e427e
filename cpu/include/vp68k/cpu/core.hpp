#pragma once

#include <vp68k/cpu/core_state.hpp>
#include <vp68k/interconnect/cpu_model.hpp>
#include <vp68k/interconnect/grant_terms.hpp>

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

namespace vp68k {

enum class cycle_ending : std::uint8_t {
    dtack,
    vpa,
    berr,
    rerun, ///< BERR with HALT
};

/// A read that would give the same, in as many clocks from the same phase of E, and change nothing.
struct repeatable_read {
    clock_count until = 0; ///< or the horizon, if that comes first
    grant_terms terms = {};
    std::uint64_t* count = nullptr; ///< if not null, it gets the number of reads that are left out
};

/// One cycle of the processor's bus.
struct bus_cycle {
    clock_count start = 0; ///< state S0; the bus makes it later if the cycle has to wait
    bus_address address = 0;
    std::uint32_t data = 0; ///< in its low bytes, whichever lanes carry it
    std::uint8_t bytes = 2; ///< for a 68020, what is left of the operand, as SIZ1 and SIZ0 give it
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    bool read_modify_write = false; ///< either half of TAS, or any cycle of a 68020's with RMC
    bool continues_lock = false;    ///< it is not the first of those
    bool keeps_bus = false;         ///< see bus_extension

    // The bus fills in these, and the data of a read.
    cycle_ending ending = cycle_ending::dtack;
    std::uint8_t port_bytes = 4; ///< DSACK1 and DSACK0, which only a 68020 has
    clock_count clocks = shortest_bus_cycle;

    // And these, which only say where time went.
    bool waited_for_e = false;        ///< though it did not end with VPA on this bus
    std::uint32_t waited_for_bus = 0; ///< of `clocks`
    clock_count halted = 0;           ///< of the delay to its start

    /// The bus may answer this, and the core may then skip a loop that polls.
    bool asks_if_repeatable = false;
    const repeatable_read* repeatable = nullptr;

    /// The port takes or gives the first of the bytes, up to the end of its width. A read's data has only those.
    [[nodiscard]] constexpr unsigned bytes_moved() const { return vp68k::bytes_moved(address, bytes, port_bytes); }
};

/// The world outside a core. The core calls it for whatever it cannot do in direct memory.
class core_bus {
public:
    virtual ~core_bus() = default;

    virtual void run_cycle(bus_cycle& cycle) = 0;
    /// Must report, by core::set_ipl(), each change of the IPL pins before `clock`.
    virtual void catch_up(clock_count clock) = 0;
    /// Only after core::expect_ipl(). It reports what it can of those changes, and calls expect_ipl() again.
    virtual void look_ahead(clock_count /*clock*/) {}
    /// The RESET instruction holds its pin low between these clocks.
    virtual void pulse_reset(clock_count from, clock_count to) = 0;
    /// An address error: the cycle takes its clocks, but never asserts AS.
    virtual void cycle_aborted(const bus_cycle& /*cycle*/) {}

    /// For the instructions that the core has been told to announce, and perhaps others. It may call
    /// core::set_registers().
    virtual void instruction_begins() {}
    /// The frame is stacked and the vector read, and the handler is about to be fetched. Reset is vector 0.
    virtual void exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) {}
    /// Only after core::announce_status(true). An instruction that loaded SR, or exception processing, has ended.
    virtual void status_loaded() {}
    /// Only after core::announce_steps(true). An instruction, exception processing or a round of STOP has ended.
    virtual void step_ended() {}
    /// Only after core::announce_data_cycles(true). The core has made the cycle in direct memory, at `host`.
    virtual void direct_cycle_ended(const bus_cycle& /*cycle*/, const std::uint8_t* /*host*/) {}

    // After a restore, in place of the call that was under way at the checkpoint.
    virtual void resume_cycle(bus_cycle& cycle) { run_cycle(cycle); }
    virtual void resume_exception(unsigned /*vector*/, std::uint32_t /*handler*/) {}
};

/// Host memory that the core may use in place of bus cycles with one function code and direction.
struct direct_region {
    bus_address first = 0;
    bus_address last = 0;
    std::uint8_t* host = nullptr; ///< the byte at `first`
    function_code fc = function_code::supervisor_data;
    direction dir = direction::read;
    // The lengths of its cycles. With 0, that size goes to the bus. On a bus of 8 bits, all cycles are of bytes.
    clock_count byte_clocks = shortest_bus_cycle;
    clock_count word_clocks = shortest_bus_cycle;
    grant_terms terms = {}; ///< its counters are up to date whenever the core calls out or returns
    // For a 68020.
    clock_count long_clocks = 0;
    std::uint8_t port_bytes = 4;

    [[nodiscard]] clock_count clocks_for(unsigned bytes) const { return bytes == 1 ? byte_clocks : word_clocks; }
    /// For a 68020's cycle that moves so many.
    [[nodiscard]] clock_count clocks_of_sized_cycle(unsigned bytes) const {
        return bytes <= 2 ? clocks_for(bytes) : bytes == 4 || long_clocks == word_clocks ? long_clocks : 0;
    }
};

/// Addresses whose cycles must go to the bus, whatever has been granted.
struct watched_range {
    bus_address first = 0;
    bus_address last = 0;
    bool reads = true;
    bool writes = true;

    [[nodiscard]] bool covers(direction dir) const { return dir == direction::read ? reads : writes; }
    bool operator==(const watched_range&) const = default;
};

struct code_range {
    bus_address first = 0;
    std::uint32_t size = 0;
};

/// Control has gone from one instruction to the next, by a jump, a call or a return, or out of a function.
struct crossing {
    // As the second instruction found them.
    clock_count clock = 0;
    std::uint64_t instructions = 0;
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    std::uint32_t sp = 0;
    std::optional<jump::cause> why; ///< if the jump history has it
};

/// Follows control from function to function, and can be told late. Translated code then need not stop for it.
class late_observer {
public:
    virtual ~late_observer() = default;

    /// Addresses around this one that lie in every range that it could ask to be told of leaving, and that has this
    /// one.
    [[nodiscard]] virtual code_range function_around(bus_address address) const = 0;
    /// In place of announcing those instructions. It may ask for another range, and must leave the core alone
    /// otherwise.
    virtual void crossed(std::span<const crossing> crossings) = 0;
};

/// Whether a core translates the firmware in its direct memory to the host's code. That changes no result.
enum class translation : std::uint8_t {
    off,
    on,    ///< what runs often, for as long as that pays
    eager, ///< all that it can, at first sight. This is slower, and is for testing the translator
};

struct translation_counts {
    std::uint64_t traces = 0;
    std::uint64_t instructions = 0; ///< that have run as translated code
};

struct step_start {
    register_set registers;
    clock_count clock = 0;
};

namespace detail {
class processor;
} // namespace detail

/// A processor of the family. Plain C++: m68000 puts it into a SystemC simulation.
class core {
public:
    explicit core(core_bus& bus, const cpu_model& model = {});
    ~core();
    core(const core&) = delete;
    core& operator=(const core&) = delete;

    /// Returns at the first boundary between instructions at or after `until`, or earlier when the processor
    /// halts, or is stopped and knows of no interrupt.
    void run(clock_count until);
    /// Called from the bus: run() returns after the instruction under way.
    void end_run();
    /// Between runs: lets the clocks up to this one pass.
    void idle_until(clock_count clock);

    [[nodiscard]] const core_state& state() const;
    [[nodiscard]] register_set registers() const;
    /// Those of the passes of idle loops that were counted and not run.
    [[nodiscard]] clock_count skipped_clocks() const;
    /// Between runs, or from the bus. At first it is `on`.
    void set_translation(translation wanted);
    /// Since then.
    [[nodiscard]] translation_counts translated() const;
    /// Between instructions. Time and all that is pending stay as they are. A new PC ends STOP and a double fault.
    void set_registers(const register_set& registers);
    /// Between instructions: a debugger has written there, so a cache or a pipe is not to keep the old code. The two
    /// words of register_set::prefetch stay.
    void discard_code(const code_range& written);
    /// The processor then runs from these registers at `clock`, with nothing pending.
    void restart(const register_set& registers, clock_count clock);
    /// Between runs: the processor begins its reset sequence at `clock`, and keeps the registers that this leaves
    /// alone. To reset it in mid-instruction, throw from the bus, through run().
    void reset(clock_count clock);

    /// The IPL pins change at the start of `clock`.
    void set_ipl(clock_count clock, interrupt_level level);

    /// The IPL pins may change just before `clock`, in spite of the horizon. From then on, the core calls
    /// core_bus::look_ahead() between instructions. `never` ends that.
    void expect_ipl(clock_count clock);

    /// Nothing outside changes before `clock`. A cycle that starts from then on goes to the bus, direct or not.
    void set_horizon(clock_count clock);
    /// A second grant of the same region adds its size of cycle to the first.
    void grant(const direct_region& region);
    [[nodiscard]] bool has_grant(const bus_cycle& cycle) const;
    /// For the bus, once it knows that nothing holds the cycle back: does it in direct memory, if it has a grant.
    bool access_directly(bus_cycle& cycle);
    /// Withdraws each grant that touches the range.
    void revoke(bus_address first, bus_address last);

    // For tools. Each replaces what the last call asked for. See core_bus for what is announced.
    void announce_instructions(bool wanted);
    void announce_instructions_at(const std::vector<bus_address>& breakpoints);
    /// An instruction outside the range, and the first after a jump, a call, a return, an exception or HALT.
    void announce_leaving(const std::optional<code_range>& range, late_observer* late = nullptr);
    void announce_data_cycles(bool wanted);
    void announce_status(bool wanted);
    void announce_steps(bool wanted);
    void keep_on_bus(const std::vector<watched_range>& ranges);
    void count_executions();
    /// Since count_executions(): how often an instruction has begun there.
    [[nodiscard]] std::uint64_t executions_at(bus_address address) const;

    /// Before the first run: it keeps what a checkpoint in the middle of an instruction needs.
    void log_steps();
    /// As the last instruction outside direct memory found them, or the last exception. Nothing without log_steps().
    [[nodiscard]] std::optional<step_start> start_of_step() const;

    /// Not for users.
    detail::processor& engine() { return *engine_; }

private:
    std::unique_ptr<detail::processor> engine_;
};

} // namespace vp68k
