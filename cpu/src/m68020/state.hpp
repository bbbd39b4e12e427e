#pragma once

#include "fpu/fpu_state.hpp"

#include <vp68k/cpu/core.hpp>

#include <utility>

namespace vp68k::detail::m68020 {

inline constexpr unsigned sr_trace_flow = 0x4000;
inline constexpr unsigned sr_master = 0x1000;
inline constexpr clock_count shortest_cycle = 3;

/// An operand on its way over the bus, or what is left of it.
struct transfer {
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    std::uint32_t address = 0;
    unsigned bytes = 4;
    std::uint32_t data = 0; ///< what is to be written, or has been read so far
    bool is_locked = false;
};

struct instruction_cache {
    static constexpr std::uint32_t enable = 1;
    static constexpr std::uint32_t freeze = 2;
    static constexpr std::uint32_t clear_entry = 4;
    static constexpr std::uint32_t clear = 8;

    struct entry {
        std::uint32_t address = 0;
        std::uint32_t data = 0;
        bool supervisor = false;
        bool is_valid = false;
    };

    std::array<entry, 64> entries{};
    std::uint32_t cacr = 0;
    std::uint32_t caar = 0;

    entry& entry_for(std::uint32_t address) { return entries[address / 4 % entries.size()]; }
    void load_cacr(std::uint32_t value) {
        if ((value & clear) != 0)
            entries = {};
        if ((value & clear_entry) != 0)
            entry_for(caar).is_valid = false;
        cacr = value & (enable | freeze);
    }
};

/// The words that have been prefetched: the three stages, and the other half of the cache holding register.
struct instruction_pipe {
    struct stage {
        std::uint16_t word = 0;
        bool has_failed = false; ///< which is a fault only once the word is used
    };

    std::array<stage, 4> stages{};
    unsigned length = 0;
    std::uint32_t address = 0; ///< of the first
};

/// What the processor does between two looks at what is pending.
struct step {
    enum class task : std::uint8_t { instruction, interrupt, trace, next_frame };

    task doing = task::instruction;
    interrupt_level level = 0;
    std::uint32_t address = 0; ///< of the instruction, or of the next one
};

/// What a step has taken in. After a bus error it begins again, and takes that from here.
struct input_log {
    std::array<std::uint16_t, 22> words{};
    unsigned length = 0;
    unsigned transfers = 0; ///< that are complete
};

/// What RTE has found in the frame of a bus fault.
struct continuation {
    step interrupted;
    input_log log;
    std::optional<transfer> failed;      ///< nothing if it was a prefetch
    std::optional<transfer> queued = {}; ///< a write that an address error has come before
    bool reruns = true;                  ///< if not, the handler has made the transfer
    std::uint32_t data_input = 0;
    bool is_at_boundary = false; ///< only the write was left of the instruction
};

/// Of core_state's two stack pointers, the supervisor's is the one that M selects.
struct state : core_state {
    std::uint32_t spare_stack_pointer = 0;
    bool master = false;
    bool trace_flow = false;

    instruction_cache cache;
    instruction_pipe pipe;
    /// The last clocks of a write, in which the next instruction can begin.
    clock_count overlap = 0;
    bool has_thrown_frame_away = false; ///< so that RTE is to go on with the next
    std::optional<continuation> continued;
    fpu::fpu_state fpu;

    [[nodiscard]] constexpr std::uint16_t whole_sr() const {
        return static_cast<std::uint16_t>(sr() | (trace_flow ? sr_trace_flow : 0) | (master ? sr_master : 0));
    }
    [[nodiscard]] constexpr function_code data_space() const {
        return supervisor ? function_code::supervisor_data : function_code::user_data;
    }
    [[nodiscard]] constexpr function_code program_space() const {
        return supervisor ? function_code::supervisor_program : function_code::user_program;
    }
    constexpr std::uint32_t& usp() { return supervisor ? other_stack_pointer : sp(); }
    constexpr std::uint32_t& ssp() { return supervisor ? sp() : other_stack_pointer; }
    constexpr std::uint32_t& msp() { return master ? ssp() : spare_stack_pointer; }
    constexpr std::uint32_t& isp() { return master ? spare_stack_pointer : ssp(); }

    constexpr void load_sr(unsigned value) {
        if (std::exchange(master, (value & sr_master) != 0) != ((value & sr_master) != 0))
            std::swap(ssp(), spare_stack_pointer);
        if (std::exchange(supervisor, (value & sr_supervisor) != 0) != ((value & sr_supervisor) != 0))
            std::swap(sp(), other_stack_pointer);
        trace = (value & sr_trace) != 0;
        trace_flow = (value & sr_trace_flow) != 0;
        interrupt_mask = value >> sr_mask_shift & 7U;
        flags.set_bits(value);
    }
    /// Sets it running from there, with nothing prefetched.
    constexpr void load_pc(std::uint32_t address) {
        activity = core_activity::running;
        fetch_address = address + 4;
        pipe = {.address = address};
    }
};

} // namespace vp68k::detail::m68020
