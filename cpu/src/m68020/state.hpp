#pragma once

#include "fpu/fpu_state.hpp"
#include "overlap.hpp"

#include <vp68k/cpu/core.hpp>

#include <utility>

namespace vp68k::detail::m68020 {

/// An operand on its way over the bus, or what is left of it.
template <class Value>
struct basic_transfer {
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    Value address = 0;
    unsigned bytes = 4;
    Value data = 0; ///< what is to be written, or has been read so far
    bool is_locked = false;
    bool keeps_bus = false; ///< see bus_extension
};
using transfer = basic_transfer<std::uint32_t>;

struct instruction_cache {
    static constexpr std::uint32_t enable = 1;
    static constexpr std::uint32_t freeze = 2;
    static constexpr std::uint32_t clear_entry = 4;
    static constexpr std::uint32_t clear = 8;

    struct entry {
        std::uint32_t tag = 0; ///< 0 if it is not valid
        std::uint32_t data = 0;
    };

    std::array<entry, 64> entries{};
    std::uint32_t cacr = 0;
    std::uint32_t caar = 0;

    /// Of an aligned long word.
    static constexpr std::uint32_t tag_of(std::uint32_t address, bool supervisor) {
        return address | (supervisor ? 3 : 1);
    }
    [[nodiscard]] constexpr bool is_enabled() const { return (cacr & enable) != 0; }
    [[nodiscard]] constexpr bool takes_misses() const { return cacr == enable; }
    entry& entry_for(std::uint32_t address) { return entries[address / 4 % entries.size()]; }
    void load_cacr(std::uint32_t value) {
        if ((value & clear) != 0)
            entries = {};
        if ((value & clear_entry) != 0)
            entry_for(caar) = {};
        cacr = value & (enable | freeze);
    }
};

/// The words that have been prefetched: the three stages, and the other half of the cache holding register.
struct instruction_pipe {
    struct stage {
        std::uint16_t word = 0;
        bool has_failed = false; ///< which is a fault only once the word is used
    };

    /// It is filled up to this between two instructions.
    static constexpr unsigned usual_length = 3;

    std::array<stage, 4> stages{};
    unsigned length = 0;
    std::uint32_t address = 0; ///< of the first
};

/// What the processor does between two looks at what is pending.
struct step {
    enum class task : std::uint8_t {
        instruction,
        interrupt,
        trace,
        next_frame,
        reset,
        refill, ///< the last prefetches of an instruction, which translated code has left
    };

    task doing = task::instruction;
    interrupt_level level = 0;
    std::uint32_t address = 0; ///< of the instruction, or of the next one

    void visit_state(state_visitor& visitor);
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
    bool has_loaded_sr = false; ///< in this step

    instruction_cache cache;
    instruction_pipe pipe;
    overlapped_clocks own_clocks;
    bool has_thrown_frame_away = false; ///< so that RTE is to go on with the next
    std::optional<continuation> continued;
    fpu::fpu_state fpu;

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
        has_loaded_sr = true;
    }
    /// Sets it running from there, with nothing prefetched.
    constexpr void load_pc(std::uint32_t address) {
        activity = core_activity::running;
        fetch_address = address + 4;
        pipe = {.address = address};
    }
};

void visit_state(state_visitor& visitor, state& now);

} // namespace vp68k::detail::m68020
