#pragma once

#include "sequencer.hpp"

namespace vp68k::detail {

/// Makes a bus cycle of each step of an instruction, through the bus_unit.
class bus_sequencer {
public:
    VP68K_INLINE bus_sequencer(engine& owner, instruction_set set)
        : r{owner.state.r}, flags{owner.state.flags}, fetch_address{owner.state.fetch_address}, engine_{owner},
          set_{set} {}

    const std::array<std::uint32_t, 16>& r;
    condition_flags& flags;
    /// An instruction may change it only for a fault to stack, and must put it back or call fetch_target().
    std::uint32_t& fetch_address;

    /// Known to the compiler. It is true only in the forms that a group lists in differs_on_68010().
    [[nodiscard]] VP68K_INLINE bool is_68010() const { return set_ == instruction_set::m68010; }
    // An instruction that uses any of these has no direct handler, or takes a side exit first.
    VP68K_INLINE engine& whole() { return engine_; }
    VP68K_INLINE bus_unit& bus() { return engine_.bus; }
    VP68K_INLINE exception_unit& exceptions() { return engine_.exceptions; }

    /// D0 to D7, then A0 to A7, to be changed.
    VP68K_INLINE std::uint32_t& reg(std::size_t number) { return engine_.state.r[number]; }
    VP68K_INLINE std::uint32_t& sp() { return reg(15); }
    VP68K_INLINE std::uint32_t& usp() { return engine_.state.other_stack_pointer; } ///< in the supervisor state
    [[nodiscard]] VP68K_INLINE std::uint16_t sr() const { return engine_.state.sr(); }
    VP68K_INLINE void set_sr(unsigned value) {
        engine_.state.sr_loaded_at = engine_.state.instruction_address;
        load_sr(engine_.state, engine_.control, value);
    }
    [[nodiscard]] VP68K_INLINE std::uint32_t irc() const { return engine_.state.irc; }
    /// Before the first prefetch, that is the word after the opcode.
    [[nodiscard]] VP68K_INLINE std::uint32_t irc_address() const { return fetch_address - 2; }

    /// In the user state, takes the exception and returns false.
    VP68K_INLINE bool check_privilege() {
        const bool allowed = engine_.state.supervisor;
        if (!allowed)
            exceptions().refuse_instruction(exception_vector::privilege_violation);
        return allowed;
    }

    VP68K_INLINE void idle(clock_count clocks) { engine_.state.clock += clocks; }
    /// Before an instruction is idle for long, ahead of a cycle.
    VP68K_INLINE void expect_idle(clock_count /*most*/) {}

    VP68K_INLINE void refill_irc() { bus().fetch(fetch_address, fault_site::lag_2); }

    /// Takes the word in IRC and refills IRC.
    VP68K_INLINE std::uint32_t extension_word() {
        const std::uint32_t word = irc();
        refill_irc();
        return word;
    }

    /// Moves the next opcode into IR. This is when the chip decides whether an interrupt comes first.
    VP68K_INLINE void load_ir() {
        engine_.state.ir = engine_.state.irc;
        engine_.state.ipl_sample_clock = engine_.state.clock;
    }

    /// The prefetch with which most instructions end.
    VP68K_INLINE void prefetch() {
        load_ir();
        refill_irc();
    }

    /// The first of the two prefetches that refill the queue after a change of flow.
    VP68K_INLINE void fetch_target(std::uint32_t target, fault_site site) { bus().fetch(target, site); }

    VP68K_INLINE void end_here() {}

    VP68K_INLINE void note_jump(std::uint32_t target, jump::cause why) {
        engine_.state.jumps.add({engine_.state.instruction_address, target, why});
    }

    template <operand_size Size, address_space Space>
    VP68K_INLINE std::uint32_t read(std::uint32_t address, fault_site site) {
        if constexpr (Space == address_space::program)
            return bus().read(bus().code_of(Space), address, Size, site);
        const std::uint32_t first = bus().read_data<(Size == operand_size::byte ? 1 : 2)>(address, site);
        return Size != operand_size::longword ? first : first << 16U | bus().read_data<2>(address + 2, site);
    }

    template <operand_size Size>
    VP68K_INLINE void write(std::uint32_t address, std::uint32_t value, fault_site site) {
        if constexpr (Size == operand_size::longword) {
            bus().write_data<2>(address, value >> 16U, site);
            bus().write_data<2>(address + 2, value, site);
        } else {
            bus().write_data<Size == operand_size::byte ? 1 : 2>(address, value, site);
        }
    }

    // A long word of data, with something else that happens between its cycles.
    VP68K_INLINE std::uint32_t read_halves(std::uint32_t address, fault_site site, auto between) {
        const std::uint32_t high = read<operand_size::word, address_space::data>(address, site);
        between();
        return high << 16U | read<operand_size::word, address_space::data>(address + 2, site);
    }
    VP68K_INLINE void write_halves(word_order order, std::uint32_t address, std::uint32_t value, fault_site first,
                                   fault_site second, auto between) {
        const bool high_first = order == word_order::high_first;
        write<operand_size::word>(high_first ? address : address + 2, high_first ? value >> 16U : value, first);
        between();
        write<operand_size::word>(high_first ? address + 2 : address, high_first ? value : value >> 16U, second);
    }

    /// The cycles of a MOVEM, from one word to its neighbour.
    template <address_space Space>
    struct burst {
        bus_sequencer& cpu;
        std::uint32_t address;
        fault_site site;

        template <operand_size Size>
        VP68K_INLINE void write_upwards(std::uint32_t value) {
            cpu.write<Size>(std::exchange(address, address + static_cast<std::uint32_t>(Size)), value, site);
        }
        template <operand_size Size>
        VP68K_INLINE void write_downwards(std::uint32_t value) {
            cpu.write<operand_size::word>(address -= 2, value, site);
            if constexpr (Size == operand_size::longword)
                cpu.write<operand_size::word>(address -= 2, value >> 16U, site);
        }
        template <operand_size Size>
        VP68K_INLINE std::uint32_t read() {
            return cpu.read<Size, Space>(std::exchange(address, address + static_cast<std::uint32_t>(Size)), site);
        }
        /// Each word goes into the register as it arrives. A 68010 that resumes finds it there, and not in its read
        /// log.
        template <operand_size Size>
        VP68K_INLINE void load_register(unsigned number) {
            std::uint32_t& target = cpu.reg(number);
            const std::uint32_t first = read_unlogged_word();
            target = Size == operand_size::word ? static_cast<std::uint32_t>(static_cast<std::int16_t>(first))
                                                : first << 16U | (target & 0xFFFFU);
            if constexpr (Size == operand_size::longword) {
                const std::uint32_t low = read_unlogged_word();
                target = (target & 0xFFFF'0000U) | low;
            }
        }
        VP68K_INLINE std::uint32_t read_unlogged_word() {
            return cpu.is_68010() ? cpu.bus().read_for_register(std::exchange(address, address + 2), Space)
                                  : read<operand_size::word>();
        }
    };
    /// So many words will follow, from `address` up, or from below it down.
    template <direction Dir, address_space Space, bool Downwards = false>
    VP68K_INLINE burst<Space> begin_burst(std::uint32_t address, std::uint32_t /*words*/, fault_site site) {
        return {*this, address, site};
    }
    /// Of the first word that a MOVEM reads. A 68010 may have loaded the base register before a fault.
    VP68K_INLINE std::uint32_t address_of_list(std::uint32_t computed) {
        return is_68010() ? continuation::begin_loading_registers(engine_.state, computed) : computed;
    }

private:
    engine& engine_;
    instruction_set set_;
};

} // namespace vp68k::detail
