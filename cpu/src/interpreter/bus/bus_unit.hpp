#pragma once

#include "direct_memory.hpp"
#include "interpreter/loop_pass.hpp"
#include "m68010/continuation.hpp"
#include "step_log.hpp"

#include <vp68k/cpu/instruction.hpp>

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

constexpr function_code function_code_of(address_space space, bool supervisor) {
    if (space == address_space::program)
        return supervisor ? function_code::supervisor_program : function_code::user_program;
    return supervisor ? function_code::supervisor_data : function_code::user_data;
}

/// The idle clocks that follow any cycle that BERR has ended.
inline constexpr clock_count bus_error_recovery = 2;

class bus_unit;

/// The entry points of one way to make prefetches and data cycles. The arrays are for a byte and for a word.
/// fast_path.hpp makes them.
struct cycle_path {
    void (*fetch)(bus_unit& bus, std::uint32_t address, fault_site site);
    std::array<std::uint32_t (*)(bus_unit& bus, std::uint32_t address, fault_site site), 2> read;
    std::array<void (*)(bus_unit& bus, std::uint32_t address, std::uint32_t value, fault_site site), 2> write;
};

/// Can make any cycle, and is where every fast path falls back to.
extern const cycle_path slow_path;

/// Makes a core's bus cycles one at a time, in direct memory or through its core_bus, and counts their clocks.
/// A cycle that fails throws an access_fault.
class bus_unit {
public:
    bus_unit(core_state& state, run_control& control, const cpu_model& model, core_bus& outside, undo_journal& journal);

    /// Loads IRC, and leaves the prefetch address after that word.
    void fetch(std::uint32_t address, fault_site site) { path_.fetch(*this, address, site); }
    template <unsigned Bytes>
    std::uint32_t read_data(std::uint32_t address, fault_site site) {
        return path_.read[Bytes - 1](*this, address, site);
    }
    template <unsigned Bytes>
    void write_data(std::uint32_t address, std::uint32_t value, fault_site site) {
        path_.write[Bytes - 1](*this, address, value, site);
    }
    // With any function code. A long word takes two cycles, high word first.
    std::uint32_t read(function_code fc, std::uint32_t address, operand_size size, fault_site site);
    void write(function_code fc, std::uint32_t address, std::uint32_t value, operand_size size, fault_site site);
    /// For a 68010's MOVEM. Returns nothing of use if this word was read before a fault.
    std::uint16_t read_for_register(std::uint32_t address, address_space space);
    /// Either half of TAS. These always go to the bus, which has to know that they belong together.
    std::uint8_t locked_cycle(direction dir, std::uint32_t address, std::uint8_t value, fault_site site);
    /// A 68020's cycle, from the core's clock on. BERR, and a wish to run it again, are left in the cycle.
    void run_sized_cycle(bus_cycle& cycle);
    /// After a restore, the one that was under way.
    void resume_sized_cycle(bus_cycle& cycle);

    /// An acknowledge. BERR is left in the cycle, and is no fault.
    void run_in_cpu_space(bus_cycle& cycle);
    /// An address error: the cycle takes its clocks without AS, and the fault is for `address`.
    [[noreturn]] void abort_cycle(const bus_cycle& cycle, std::uint32_t address, fault_site site);
    void pulse_reset(clock_count clocks);
    void announce_exception(unsigned vector, std::uint32_t handler);
    /// A reset comes at that clock, which may lie in the cycle that has just been counted.
    void cut_short(clock_count at);

    [[nodiscard]] function_code code_of(address_space space) const {
        return function_code_of(space, state_.supervisor);
    }
    [[nodiscard]] bus_address address_lines() const { return address_lines_; }

    /// For a call to the outside, which may look at the counts.
    core_bus& outside() {
        count_direct_cycles();
        return *callee_;
    }
    void count_direct_cycles() {
        if (memory_.take_use())
            count_regions();
    }

    direct_memory& memory() { return memory_; }
    [[nodiscard]] const direct_memory& memory() const { return memory_; }
    /// Calls `change` with memory(), to add or take away regions.
    template <class Change>
    void change_memory(Change change) {
        count_direct_cycles();
        change(memory_);
        note_new_regions();
    }
    /// See core::access_directly().
    bool access_for_bus(bus_cycle& cycle);
    void set_horizon(clock_count at);
    /// A direct cycle that starts before this clock ends before the horizon has any effect.
    [[nodiscard]] clock_count direct_horizon() const { return direct_horizon_; }
    /// The threaded interpreter cannot reach dynamic RAM, so it is not worth starting before this clock.
    [[nodiscard]] clock_count dram_in_use_until() const { return dram_in_use_until_; }
    /// For the cycles that it does not make in direct memory.
    void use_on_bus(const cycle_path& path);
    void announce_data_cycles(bool wanted);
    [[nodiscard]] bool announces_data_cycles() const { return announces_data_cycles_; }
    /// For strobes, and an arbiter that knows no grant_terms: no cycle that may be under way at the horizon is direct.
    void send_last_cycles_to_bus() { sends_last_cycles_to_bus_ = true; }
    [[nodiscard]] bool sends_last_cycles_to_bus() const { return sends_last_cycles_to_bus_; }

    loop_pass& pass() { return pass_; }
    /// Since the last call.
    unsigned take_device_reads_in_a_row() { return std::exchange(device_reads_in_a_row_, 0); }
    void save_to(undo_journal& journal);
    /// After a rollback.
    void forget_uncounted_cycles();

    void log_steps();
    [[nodiscard]] bool logs_steps() const { return logs_steps_; }
    step_log& log() { return log_; }
    [[nodiscard]] const step_log& log() const { return log_; }
    /// All cycles go there in place of the outside, until it is called with null.
    void divert_to(core_bus* replay);
    void visit_state(state_visitor& state);

    // For fast paths.
    [[nodiscard]] const cpu_model& model() const { return model_; }
    core_state& state() { return state_; }
    /// Unlike outside(), it leaves the direct cycles uncounted.
    core_bus& bound_bus() { return outside_; }
    [[nodiscard]] const cycle_path& path_on_bus() const { return *path_on_bus_; }
    void count_plain_cycle() {
        state_.clock += shortest_bus_cycle;
        ++state_.bus_cycles;
    }
    void lengthen_cycle(clock_count more, clock_count delays::*cause) {
        state_.clock += more;
        slow_cycle_ = {.end = state_.clock, .cause = cause, .more = more};
        state_.delayed.*cause += more;
    }
    void note_cycle_to_device(direction dir) {
        device_reads_in_a_row_ = dir == direction::read ? device_reads_in_a_row_ + 1 : 0;
    }

private:
    template <bool WithRefresh>
    struct in_direct_memory;
    friend struct by_slow_path;
    enum class purpose : std::uint8_t { operand, prefetch, register_load };

    /// The last cycle that took more than the shortest, for cut_short().
    struct slow_cycle {
        clock_count end = 0;
        clock_count delays::*cause = &delays::wait_states;
        clock_count more = 0; ///< for that cause
        clock_count bus_lost = 0;
    };

    std::uint16_t transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why = purpose::operand);
    std::uint16_t transfer_in_bytes(const bus_cycle& whole, std::uint32_t address, fault_site site);
    std::uint16_t transfer_continuably(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why);
    std::uint16_t transfer_once(bus_cycle& cycle, std::uint32_t address, fault_site site);
    direct_memory::region* access_directly(bus_cycle& cycle);
    direct_memory::region* access_sized_directly(bus_cycle& cycle);
    [[gnu::always_inline]] clock_count refresh_stall(const direct_region& region, clock_count start,
                                                     clock_count clocks) {
        constexpr clock_count clocks_until_dram_counts_as_idle = 256;
        dram_in_use_until_ = start + clocks_until_dram_counts_as_idle;
        return region.terms.refresh->begin_access(start + region.terms.delay, clocks - region.terms.delay);
    }
    void note_cycle_on_bus(const bus_cycle& cycle);
    void run_once(bus_cycle& cycle);
    void rerun(bus_cycle& cycle);
    void count_cycle(const bus_cycle& cycle);
    void count_regions();
    void note_new_regions();
    void choose_path();
    [[noreturn]] void raise_fault(access_fault fault, fault_site site) const;

    core_state& state_;
    cycle_path path_ = slow_path;
    const cycle_path* path_on_bus_ = &slow_path;
    core_bus& outside_;
    core_bus* callee_ = &outside_;
    bus_address address_lines_;
    clock_count shortest_cycle_;
    bool logs_steps_ = false;
    bool announces_data_cycles_ = false;
    bool sends_last_cycles_to_bus_ = false;
    unsigned device_reads_in_a_row_ = 0;
    clock_count direct_horizon_ = 0;
    clock_count dram_in_use_until_ = 0;
    slow_cycle slow_cycle_;
    run_control& control_;
    cpu_model model_;
    loop_pass pass_;
    direct_memory memory_;
    step_log log_;
};

} // namespace vp68k::detail
