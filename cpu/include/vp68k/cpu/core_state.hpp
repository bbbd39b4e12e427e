#pragma once

#include <vp68k/cpu/interrupt_input.hpp>

#include <array>
#include <optional>

namespace vp68k {

inline constexpr unsigned sr_trace = 0x8000;
inline constexpr unsigned sr_supervisor = 0x2000;
inline constexpr unsigned sr_mask_shift = 8;
// The 68020's.
inline constexpr unsigned sr_trace_flow = 0x4000;
inline constexpr unsigned sr_master = 0x1000;

/// A register of the 68881, in its extended format. By default, the NaN that a reset leaves.
struct fp_register {
    std::uint16_t sign_and_exponent = 0x7FFF;
    std::uint64_t mantissa = ~std::uint64_t{0};

    /// As FMOVE.X stores it.
    [[nodiscard]] constexpr std::array<std::uint32_t, 3> in_memory() const {
        return {std::uint32_t{sign_and_exponent} << 16U, static_cast<std::uint32_t>(mantissa >> 32U),
                static_cast<std::uint32_t>(mantissa)};
    }
    bool operator==(const fp_register&) const = default;
};

/// The programming model and the prefetch queue, between two instructions.
struct register_set {
    std::array<std::uint32_t, 8> d{};
    std::array<std::uint32_t, 7> a{};
    std::uint32_t usp = 0;
    std::uint32_t ssp = 0; ///< a 68020's is its interrupt stack pointer
    std::uint32_t pc = 0;  ///< the address of the next instruction
    std::uint16_t sr = 0;
    std::array<std::uint16_t, 2> prefetch{}; ///< the words that were read from `pc` and `pc + 2`
    // The 68010's.
    std::uint32_t vbr = 0;
    std::uint32_t sfc = 0;
    std::uint32_t dfc = 0;
    // The 68020's.
    std::uint32_t msp = 0;
    std::uint32_t cacr = 0;
    std::uint32_t caar = 0;
    // The 68881's.
    std::array<fp_register, 8> fp{};
    std::uint32_t fpcr = 0;
    std::uint32_t fpsr = 0;
    std::uint32_t fpiar = 0;

    /// The one that the supervisor state has as A7, with this SR.
    constexpr std::uint32_t& supervisor_sp() { return (sr & sr_master) != 0 ? msp : ssp; }
    [[nodiscard]] constexpr std::uint32_t supervisor_sp() const { return (sr & sr_master) != 0 ? msp : ssp; }
    /// A7.
    constexpr std::uint32_t& sp() { return (sr & sr_supervisor) != 0 ? supervisor_sp() : usp; }
    [[nodiscard]] constexpr std::uint32_t sp() const { return (sr & sr_supervisor) != 0 ? supervisor_sp() : usp; }

    bool operator==(const register_set&) const = default;
};

/// The condition codes, in the form that is cheapest to write.
struct condition_flags {
    /// The last result, sign-extended. N is its top bit; Z says that its low half is zero.
    std::int64_t result = 1;
    bool v = false;
    bool c = false;
    bool x = false;

    [[nodiscard]] constexpr bool n() const { return result < 0; }
    [[nodiscard]] constexpr bool z() const { return static_cast<std::uint32_t>(result) == 0; }
    constexpr void set_nz(bool negative, bool zero) {
        result = (negative ? std::numeric_limits<std::int64_t>::min() : 0) | (zero ? 0 : 1);
    }

    [[nodiscard]] constexpr unsigned bits() const {
        return (x ? 16U : 0U) | (n() ? 8U : 0U) | (z() ? 4U : 0U) | (v ? 2U : 0U) | (c ? 1U : 0U);
    }
    constexpr void set_bits(unsigned ccr) {
        x = (ccr & 16U) != 0;
        set_nz((ccr & 8U) != 0, (ccr & 4U) != 0);
        v = (ccr & 2U) != 0;
        c = (ccr & 1U) != 0;
    }
};

enum class core_activity : std::uint8_t {
    resetting, ///< about to read its reset vectors
    running,
    stopped, ///< by STOP, until an interrupt
    halted,  ///< by a double bus fault, until a reset
};

/// A bus cycle that ended in a bus error, or that the processor refused to start for its odd address.
struct access_fault {
    enum class cause : std::uint8_t { bus_error, address_error };

    cause why = cause::bus_error;
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    std::uint32_t address = 0;
    std::uint32_t stacked_pc = 0;
    std::uint16_t stacked_opcode = 0;
};

/// A change of flow other than a branch.
struct jump {
    enum class cause : std::uint8_t { jump, call, return_from_call, exception, return_from_exception };

    std::uint32_t from = 0;
    std::uint32_t to = 0;
    cause why = cause::jump;
};

/// The last few, for a report of how the processor came to be where it is.
struct jump_history {
    static constexpr std::size_t length = 32;

    // A ring in three arrays, which the host indexes more cheaply than one of structs.
    std::array<std::uint32_t, length> from{};
    std::array<std::uint32_t, length> to{};
    std::array<jump::cause, length> why{};
    std::uint64_t count = 0;

    constexpr void add(const jump& taken) {
        const std::size_t slot = count++ % length;
        from[slot] = taken.from;
        to[slot] = taken.to;
        why[slot] = taken.why;
    }
    /// 0 is the latest.
    [[nodiscard]] constexpr jump before_last(std::size_t steps) const {
        const std::size_t slot = (count - 1 - steps) % length;
        return {from[slot], to[slot], why[slot]};
    }
};

/// The clocks in which a processor has not been executing, by their cause.
struct delays {
    clock_count wait_states = 0;
    clock_count e_synchronisation = 0; ///< what a 6800 cycle takes beyond the shortest
    clock_count bus_lost = 0;          ///< waiting for another master, or an arbiter
    clock_count stopped = 0;
    clock_count halted = 0; ///< by HALT, a reset or a double bus fault

    static constexpr std::array causes{&delays::wait_states, &delays::e_synchronisation, &delays::bus_lost,
                                       &delays::stopped, &delays::halted};

    [[nodiscard]] constexpr clock_count total() const {
        return wait_states + e_synchronisation + bus_lost + stopped + halted;
    }
    void visit_state(auto& state) {
        state("wait_states e_synchronisation bus_lost stopped halted", wait_states, e_synchronisation, bus_lost,
              stopped, halted);
    }
};

/// Of a DBcc in loop mode, by how it ends.
struct loop_clocks {
    clock_count repeat = 0;
    clock_count condition_true = 0;
    clock_count expired = 0;
};

struct loop_mode {
    bool active = false;
    std::uint16_t opcode = 0;          ///< the last that a DBcc has offered
    std::optional<loop_clocks> clocks; ///< nothing if that cannot loop
};

/// Where a 68010 goes back to after a fault, and what it has done since.
struct restart_point {
    enum class task : std::uint8_t { instruction, refill, interrupt, trace, privilege, format_error };

    struct cycles_done {
        std::uint8_t cycles = 0;
        std::uint8_t logged_reads = 0;
        bool replaying = false;
        bool loads_registers = false; ///< MOVEM has its words there, and not in the read log
        bool begins_again = false;    ///< the frame describes no cycle of the instruction's
        bool skips_locked_write = false;
        bool faults_are_double = false;
    };
    struct cycle_kind {
        std::uint16_t data = 0;
        bool byte = false;
        bool read_modify_write = false;
        bool prefetch = false;
    };

    std::array<std::uint32_t, 16> r{};
    std::uint32_t other_stack_pointer = 0;
    std::uint32_t address = 0;
    condition_flags flags;
    std::uint64_t jumps = 0;
    interrupt_level interrupt_mask = 0;
    std::uint16_t opcode = 0; ///< or the level of an interrupt
    std::uint16_t prefetched = 0;
    task doing = task::instruction;
    bool supervisor = false;
    bool trace = false;
    bool trace_pending = false;
    bool looping = false;
    cycles_done progress;
    cycle_kind last_cycle;
    std::array<std::uint16_t, 16> read_log{};

    [[nodiscard]] constexpr std::uint32_t ssp() const { return supervisor ? r.back() : other_stack_pointer; }
};

/// What RTE has found in a 68010's frame.
struct resumption {
    /// What an instruction has added to a register. USP is number 15, and SSP 16.
    struct change {
        std::uint8_t number = 0;
        std::uint32_t amount = 0;
    };

    bool is_due = false;
    bool begins_again = false;
    std::uint8_t cycles_before = 0;
    std::uint16_t special_status = 0;
    std::uint32_t address = 0;
    std::uint16_t data_output = 0;
    std::uint16_t data_input = 0;
    std::uint16_t instruction_input = 0;
    std::uint16_t status_at_restart_point = 0;
    std::array<change, 2> changes{};

    // The clock and the registers as RTE has left them. They come back at the failed cycle.
    clock_count clock = 0;
    std::array<std::uint32_t, 16> r{};
    std::uint32_t other_stack_pointer = 0;
    std::uint16_t status = 0;
};

/// All that a processor remembers.
struct core_state {
    /// D0 to D7, then A0 to A7. A7 is the stack pointer of the current privilege state.
    std::array<std::uint32_t, 16> r{};
    std::uint32_t other_stack_pointer = 0;
    /// Where the next prefetch reads: four past the opcode when an instruction begins.
    std::uint32_t fetch_address = 0;
    std::uint16_t irc = 0; ///< the word prefetched last
    std::uint16_t ir = 0;  ///< the next opcode
    std::uint16_t ird = 0; ///< the opcode being executed
    condition_flags flags;

    clock_count clock = 0;
    clock_count ipl_sample_clock = 0; ///< when the instruction looked at IPL
    std::uint64_t instructions = 0;
    std::uint64_t bus_cycles = 0;
    delays delayed;                ///< without the STOP that it is in
    clock_count stopped_since = 0; ///< the end of the last STOP instruction

    bool supervisor = true;
    bool trace = false;
    interrupt_level interrupt_mask = highest_interrupt_level;
    core_activity activity = core_activity::resetting;
    /// Just after STOP, whose own look at IPL still went by this mask.
    std::optional<interrupt_level> mask_before_stop;
    bool trace_pending = false;
    /// The I/N bit of a fault's frame: exception processing that no instruction asked for is under way.
    bool outside_instruction = false;
    interrupt_input ipl;

    /// Of the instruction under way, or the one that an interrupt holds back. Valid in a bus cycle and in an exception.
    std::uint32_t instruction_address = 0;
    /// Of the last instruction that has begun. Kept only after core::announce_leaving().
    std::uint32_t previous_instruction = 0;
    // As the last exception found them.
    std::uint16_t sr_before_exception = 0;
    std::uint32_t ssp_before_exception = 0;
    clock_count clock_before_exception = 0;
    interrupt_level level_of_exception = 0; ///< 0 unless it was an interrupt

    std::uint32_t sr_loaded_at = 0; ///< the address of the last instruction that loaded SR
    jump_history jumps;

    std::optional<access_fault> last_fault; ///< the last that began exception processing
    access_fault double_fault;              ///< the one that halted the processor

    // The 68010's.
    std::uint32_t vbr = 0;
    std::uint32_t sfc = 0;
    std::uint32_t dfc = 0;
    loop_mode loop;
    restart_point saved;
    resumption resumed;

    // The 68020's.
    bool trace_flow = false;
    bool master = false;

    constexpr std::uint32_t& sp() { return r.back(); }
    [[nodiscard]] constexpr std::uint16_t sr() const {
        return static_cast<std::uint16_t>((trace ? sr_trace : 0) | (supervisor ? sr_supervisor : 0) |
                                          (trace_flow ? sr_trace_flow : 0) | (master ? sr_master : 0) |
                                          interrupt_mask << sr_mask_shift | flags.bits());
    }
    /// Between instructions. STOP makes no prefetch, so it leaves the queue as it found it.
    [[nodiscard]] constexpr std::uint32_t next_instruction() const {
        return activity == core_activity::stopped ? fetch_address : fetch_address - 4;
    }
    /// `delayed`, with the STOP that it is in up to that clock.
    [[nodiscard]] constexpr delays delays_by(clock_count moment) const {
        delays all = delayed;
        if (activity == core_activity::stopped && moment > stopped_since)
            all.stopped += moment - stopped_since;
        return all;
    }
};

} // namespace vp68k
