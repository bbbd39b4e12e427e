#pragma once

#include "processor_view.hpp"

#include <bitset>
#include <set>
#include <tuple>

namespace vp68k::detail {

/// GDB's numbers, which are not the host's.
enum class gdb_signal : std::uint8_t {
    interrupt = 2,
    illegal = 4,
    trap = 5,
    abort = 6,
    arithmetic = 8,
    bus = 10,
    segment = 11
};

struct stop_event {
    gdb_signal signal = gdb_signal::trap;
    std::string reason = {};  ///< for the stop reply, such as `watch:100000;`
    std::string message = {}; ///< for GDB's console
};

struct watchpoint {
    enum class kind : std::uint8_t { write = 2, read = 3, access = 4 }; ///< as in a Z packet

    kind on = kind::write;
    bus_address address = 0;
    std::uint32_t length = 0;

    bool operator<(const watchpoint& other) const {
        return std::tie(on, address, length) < std::tie(other.on, other.address, other.length);
    }
};

/// Where any processor is to stop.
struct stop_conditions {
    struct breakpoint_set {
        std::set<bus_address> addresses;
        std::string reason; ///< for the stop reply, if GDB has asked for one
    };

    [[nodiscard]] std::size_t breakpoint_count() const {
        return breakpoints[0].addresses.size() + breakpoints[1].addresses.size();
    }

    /// Software and hardware ones, which differ only in name.
    std::array<breakpoint_set, 2> breakpoints;
    std::set<watchpoint> watchpoints;
    std::bitset<256> vectors;
};

/// One processor under a debugger. It stops the simulation by not returning from `on_stop`, so time cannot tell.
class debugged_cpu : private cpu_observer, private bus_monitor {
public:
    /// D0-D7, A0-A7, SR, PC, USP and SSP, and then the 68010's VBR, SFC and DFC.
    static constexpr std::size_t registers_of_68000 = 20;
    static constexpr std::size_t registers_of_68010 = 23;
    static constexpr std::size_t number_of_pc = 17;
    using register_file = std::array<std::uint32_t, registers_of_68010>;

    /// `attention` is notified when it has a stop that it may not come to by itself.
    debugged_cpu(const processor_view& view, const stop_conditions& conditions, std::function<void()> on_stop,
                 sc_core::sc_event& attention);

    [[nodiscard]] const processor_view& view() const { return view_; }
    [[nodiscard]] register_file registers() const;
    [[nodiscard]] register_set unedited_registers() const;
    /// In mid-instruction, it takes effect before the next.
    void set_register(std::size_t number, std::uint32_t value);
    /// So that the prefetch queue does not keep what the debugger has overwritten.
    void note_written(bus_address address, std::size_t count);
    /// Until it runs again, it shows the registers that the reset will give.
    void reset_on_resume();
    [[nodiscard]] bool is_being_reset() const { return reset_asked_; }

    /// It stops before its next instruction, unless it already has a reason to.
    void request_stop(stop_event event);
    [[nodiscard]] bool has_stop() const { return pending_.has_value(); }
    stop_event take_stop();
    /// Whether it would be long before it came to an instruction.
    [[nodiscard]] bool is_idle() const;

    /// True if that gives a processor that could not continue something to do.
    bool resume(bool stepping);
    /// Its stop has to wait, and is to be shown as it is now.
    void defer_stop() { deferred_ = registers(); }
    /// Call it now and then, for changes that wait for an instruction that never comes.
    void attend();

private:
    enum class phase : std::uint8_t { elsewhere, between_instructions, in_exception };

    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void cycle_ended(const monitored_cycle& on_bus) override;
    void stop_here(phase where);
    [[nodiscard]] bool has_changes() const { return !edits_.empty() || stale_prefetch_; }
    bool apply_changes();
    void observe_as_needed();

    const processor_view& view_;
    const stop_conditions& conditions_;
    std::function<void()> on_stop_;
    sc_core::sc_event& attention_;
    wire& restart_n_;
    std::optional<stop_event> pending_;
    std::optional<register_file> deferred_;
    std::vector<std::pair<std::size_t, std::uint32_t>> edits_;
    phase phase_ = phase::elsewhere;
    bool awaits_reset_ = true;
    bool reset_asked_ = false;
    bool holds_restart_ = false;
    bool stale_prefetch_ = false;
    bool stepping_ = false;
    bool monitoring_ = false;
};

} // namespace vp68k::detail
