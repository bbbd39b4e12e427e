#pragma once

#include "idle_loop.hpp"
#include "interpreter/handlers/handlers.hpp"

#include <algorithm>
#include <vector>

namespace vp68k::detail {

/// What a fault in a bus cycle stacks. The chip copies its prefetch address into PC only in some microcycles, so the
/// stacked PC lags by an amount that belongs to the access. Being a constant, it costs nothing until a fault.
enum class fault_site : std::uint8_t {
    lag_0 = 0,
    lag_2 = 2,
    lag_4 = 4,
    /// The cycle that ends an instruction: PC lags by two, and the next opcode is already being decoded.
    last_cycle = 3,
    /// A 68000 has copied the address by now, and a 68010 lags by two.
    lag_by_model = 1,
    /// PC is still at the word after the opcode.
    after_opcode = 5,
};

enum class address_space : std::uint8_t { data, program };

enum class exception_vector : std::uint8_t {
    bus_error = 2,
    address_error = 3,
    illegal_instruction = 4,
    zero_divide = 5,
    chk = 6,
    trapv = 7,
    privilege_violation = 8,
    trace = 9,
    line_a = 10,
    line_f = 11,
    format_error = 14,
    spurious_interrupt = 24, ///< the seven autovectors follow
    trap_0 = 32,
};

constexpr exception_vector operator+(exception_vector first, unsigned offset) {
    return static_cast<exception_vector>(static_cast<unsigned>(first) + offset);
}

inline constexpr unsigned sr_trace = 0x8000;
inline constexpr unsigned sr_supervisor = 0x2000;
inline constexpr unsigned sr_mask_shift = 8;

/// The idle clocks that follow any cycle that BERR has ended.
inline constexpr clock_count bus_error_recovery = 2;

enum class loop_outcome : std::uint8_t { repeat, condition_true, expired };
/// That of a DBcc that goes to the word before it.
inline constexpr std::uint16_t loop_displacement = 0xFFFC;

class bus_sequencer;
class direct_sequencer;

/// What a bus handler calls for its usual cycles. Data is a byte, or a word.
struct cycle_makers {
    void (*fetch)(engine& cpu, std::uint32_t address, fault_site site);
    std::array<std::uint32_t (*)(engine& cpu, std::uint32_t address, fault_site site), 2> read;
    std::array<void (*)(engine& cpu, std::uint32_t address, std::uint32_t value, fault_site site), 2> write;
};

/// These can do anything. See shortcuts.hpp for the others.
extern const cycle_makers general_cycles;

/// The processor but for its instructions: its state, its bus cycles, exception processing, and the loop.
/// A bus cycle that fails throws an access_fault.
class engine : public threaded_interpreter {
public:
    engine(core_bus& bus, const cpu_model& model);

    // engine.cpp
    void run(clock_count until);
    void end_run() { until_ = attention_clock_ = 0; }
    void announce_instructions(bool wanted) {
        announcing_ = wanted;
        attention_clock_ = 0;
    }
    void announce_status(bool wanted) { announcing_status_ = wanted; }
    void announce_steps(bool wanted) {
        announcing_steps_ = wanted;
        attention_clock_ = 0;
    }
    void set_ipl(clock_count at, interrupt_level level);
    void expect_ipl(clock_count at) {
        ipl_expected_ = at;
        attention_clock_ = std::min(attention_clock_, at);
    }
    /// Between instructions. STOP makes no prefetch, so it leaves the queue as it found it.
    [[nodiscard]] std::uint32_t next_instruction() const {
        return activity == core_activity::stopped ? fetch_address : fetch_address - 4;
    }
    [[nodiscard]] const cpu_model& model() const { return model_; }
    [[nodiscard]] std::uint16_t sr() const;
    void set_sr(unsigned value);
    void stop(unsigned new_sr);
    /// Before `activity` changes from what may be `stopped`.
    void end_stop() { delayed = delays_by(clock); }
    /// A reset comes at that clock, which may lie in the cycle that has just been counted.
    void cut_short(clock_count at);

    // bus_cycles.cpp
    /// Loads IRC, and leaves the prefetch address after that word.
    void fetch(std::uint32_t address, fault_site site) { makers_.fetch(*this, address, site); }
    /// A long word takes two cycles, high word first.
    std::uint32_t read_in(function_code fc, std::uint32_t address, operand_size size, fault_site site);
    void write_in(function_code fc, std::uint32_t address, std::uint32_t value, operand_size size, fault_site site);
    std::uint32_t read(std::uint32_t address, operand_size size, address_space space, fault_site site);
    template <unsigned Bytes>
    std::uint32_t read_data(std::uint32_t address, fault_site site) {
        return makers_.read[Bytes - 1](*this, address, site);
    }
    template <unsigned Bytes>
    void write_data(std::uint32_t address, std::uint32_t value, fault_site site) {
        makers_.write[Bytes - 1](*this, address, value, site);
    }
    /// Either half of TAS. These always go to the bus, which has to know that they belong together.
    std::uint8_t locked_cycle(direction dir, std::uint32_t address, std::uint8_t value, fault_site site);
    void pulse_reset(clock_count clocks);
    void set_horizon(clock_count at) { horizon_ = at; }
    void grant(direct_region region);
    /// See core::access_directly().
    bool access_for_bus(bus_cycle& cycle);
    direct_memory& memory() { return memory_; }
    void revoke(bus_address first, bus_address last);
    /// For the cycles that it does not make in direct memory.
    void use_on_bus(const cycle_makers& makers);
    core_bus& bus() { return bus_; }
    [[nodiscard]] bool is_watching_loop() const { return is_watching_; }
    /// For a shortcut: a cycle has ended with DTACK.
    void count_plain_cycle() {
        clock += shortest_bus_cycle;
        ++bus_cycles;
    }
    void lengthen_cycle(clock_count more, clock_count delays::*cause) {
        clock += more;
        slow_cycle_ = {.end = clock, .cause = cause, .more = more};
        delayed.*cause += more;
    }
    void note_cycle_to_device(direction dir) { reads_in_a_row_ = dir == direction::read ? reads_in_a_row_ + 1 : 0; }

    // exceptions.cpp
    /// Returns SR, and enters the supervisor state with tracing off.
    std::uint16_t begin_exception();
    /// Stacks the short frame and goes to the handler.
    void finish_exception(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr);
    /// An exception that is part of an instruction: it returns to the next one, and is traced.
    void trap(exception_vector vector);
    /// An exception instead of an instruction.
    void refuse_instruction(exception_vector vector);
    void acknowledge_breakpoint();
    /// Ends an instruction whose work a fault in these two prefetches must not undo.
    void refill_queue(std::uint32_t address);

    // long_frame.cpp
    void return_from_exception();
    /// The address error of a BSR whose stack pointer is odd.
    [[noreturn]] void refuse_push(std::uint32_t target);

    // continuation.cpp
    /// For MOVEM. Returns the address, or what it was before a fault.
    std::uint32_t begin_loading_registers(std::uint32_t address);
    /// Returns nothing of use if this word was read before a fault.
    std::uint16_t read_for_register(std::uint32_t address, address_space space);

    // idle_loop.cpp
    [[nodiscard]] clock_count skipped_clocks() const { return skipped_clocks_; }

    // loop_mode.cpp
    /// If the instruction in IR allows it.
    void begin_loop();
    /// The rest of a DBcc in loop mode.
    void step_loop(loop_outcome outcome);

private:
    template <class Shortcut, instruction_set Set>
    friend struct by_shortcut;
    template <class Shortcut>
    friend struct by_shortcut_in_bytes;
    friend struct by_general_way;
    friend struct in_direct_memory;

    struct loop_start;
    enum class pass_result : std::uint8_t { is_no_loop, has_changed, was_repeated };
    enum class purpose : std::uint8_t { operand, prefetch, register_load };

    std::uint32_t& sp() { return r[15]; }
    void idle(clock_count clocks) { clock += clocks; }
    [[nodiscard]] function_code space_code(address_space space) const {
        if (space == address_space::program)
            return supervisor ? function_code::supervisor_program : function_code::user_program;
        return supervisor ? function_code::supervisor_data : function_code::user_data;
    }

    // engine.cpp
    /// For any call to the outside, which may look at the counts.
    core_bus& outside() {
        count_direct_cycles();
        return bus_;
    }
    void take_steps();
    bool advance();
    void finish_step();
    void look_at_ipl(clock_count at);
    void execute_instructions(bool only_one);
    void execute_outside_chain();
    void execute_in_chains();
    template <bool Checkpoints>
    void execute_all_on_bus();
    void execute_on_bus();
    void execute_on_bus_inline(bool with_checkpoint);
    bool repeat_stop();

    // bus_cycles.cpp
    std::uint16_t transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why = purpose::operand);
    std::uint16_t transfer_in_bytes(const bus_cycle& whole, std::uint32_t address, fault_site site);
    std::uint16_t transfer_once(bus_cycle& cycle, std::uint32_t address, fault_site site);
    bool transfer_directly(bus_cycle& cycle);
    void choose_path();
    void run_on_bus(bus_cycle& cycle);
    void run_once(bus_cycle& cycle);
    void count_cycle(const bus_cycle& cycle);
    void rerun(bus_cycle& cycle);
    void count_direct_cycles() {
        if (memory_.take_use())
            count_regions();
    }
    void count_regions();
    static void add_to_counters(const direct_region& region, std::uint64_t cycles, clock_count wait_states);
    void move_data(const direct_region& region, bus_cycle& cycle);
    void count_delay(const bus_cycle& cycle);
    [[noreturn]] void raise_fault(access_fault fault, fault_site site) const;

    // exceptions.cpp
    void take_reset();
    void take_between_instructions(exception_vector vector);
    void take_interrupt(interrupt_level level);
    void stack_interrupt(interrupt_level level);
    void take_fault(const access_fault& fault);
    void stack_68000_fault(const access_fault& fault);
    [[nodiscard]] std::uint32_t short_frame_size() const { return model_.is_68010() ? 8 : 6; }
    void stack_rest_of_frame(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr,
                             fault_site site);
    void fetch_both_words(std::uint32_t address);
    void leave_instruction();
    exception_vector acknowledge(interrupt_level level);
    void stack_word(std::uint32_t address, std::uint32_t value, fault_site site = fault_site::lag_0);
    void enter_handler(exception_vector vector);
    void start_at(std::uint32_t address);
    void halt(const access_fault& fault);

    // continuation.cpp
    void checkpoint_instruction();
    void set_restart_point(restart_point::task doing, std::uint32_t address);
    void commit(std::uint32_t next_address);
    /// Whether the next cycle is one that was done before a fault.
    [[nodiscard]] bool is_skipping() const {
        return saved.progress.replaying && saved.progress.cycles < resumed.cycles_before;
    }
    std::uint16_t& next_note() { return saved.notes[saved.progress.notes++ % saved.notes.size()]; }
    /// The word, or in a replay the one that was noted in its place.
    std::uint16_t noted(std::uint16_t word);
    std::uint16_t continuable_transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why);
    std::optional<std::uint16_t> end_replay(bus_cycle& cycle, std::uint32_t& address);
    void return_to_restart_point();
    void resume();

    // long_frame.cpp
    void stack_long_frame(const access_fault& fault, exception_vector vector);
    void take_format_error();

    // idle_loop.cpp
    void look_for_idle_loop();
    void note_end_of_handler();
    pass_result watch_pass(unsigned most_instructions);
    void repeat_pass(const loop_start& start, std::uint64_t passes);
    [[nodiscard]] std::array<std::uint32_t, 6> other_registers() const;

    clock_count horizon_ = 0;
    /// The one thing checked between instructions. Whatever needs a closer look pulls it in.
    clock_count attention_clock_ = 0;
    clock_count until_ = 0;
    clock_count ipl_expected_ = never;
    bool announcing_ = false;
    bool announcing_status_ = false;
    bool announcing_steps_ = false;
    bool status_is_new_ = false;
    /// The last cycle that took more than four clocks, for cut_short().
    struct {
        clock_count end = 0;
        clock_count delays::*cause = &delays::wait_states;
        clock_count more = 0; ///< for that cause
        clock_count bus_lost = 0;
    } slow_cycle_;
    cpu_model model_;
    core_bus& bus_;
    cycle_makers makers_ = general_cycles;
    const cycle_makers* makers_on_bus_ = &general_cycles;
    /// Null until the opcode first runs.
    std::vector<void (*)(engine&)> bus_handlers_;

    /// The prefetch addresses of some instructions that have given up. No chain begins with them.
    std::array<std::uint32_t, 64> gave_up_at_{};
    std::uint32_t& slot_for_giving_up() { return gave_up_at_[fetch_address / 2 % gave_up_at_.size()]; }

    clock_count next_look_ = 0; ///< for an idle loop
    clock_count patience_ = 0;
    clock_count skipped_clocks_ = 0;
    interrupt_level idle_mask_ = highest_interrupt_level;
    unsigned reads_in_a_row_ = 0; ///< of the cycles that have gone to the bus
    bool is_watching_ = false;
    loop_pass pass_;
    direct_memory memory_;
};

} // namespace vp68k::detail
