#pragma once

#include "sequencer.hpp"

namespace vp68k::detail {

/// Hands each step to the engine, which makes a bus cycle of it.
class bus_sequencer {
public:
    VP68K_INLINE bus_sequencer(engine& owner, instruction_set set)
        : r{owner.r}, flags{owner.flags}, fetch_address{owner.fetch_address}, engine_{owner}, set_{set} {}

    std::array<std::uint32_t, 16>& r;
    condition_flags& flags;
    /// An instruction may change it only for a fault to stack, and must put it back or call fetch_target().
    std::uint32_t& fetch_address;

    /// Known to the compiler. It is true only in the forms that a group lists in differs_on_68010().
    [[nodiscard]] VP68K_INLINE bool is_68010() const { return set_ == instruction_set::m68010; }
    VP68K_INLINE engine& whole() { return engine_; }
    VP68K_INLINE std::uint32_t& sp() { return r[15]; }
    VP68K_INLINE std::uint32_t& usp() { return engine_.other_stack_pointer; } ///< in the supervisor state
    [[nodiscard]] VP68K_INLINE std::uint16_t sr() const { return engine_.sr(); }
    VP68K_INLINE void set_sr(unsigned value) {
        engine_.sr_loaded_at = engine_.instruction_address;
        engine_.set_sr(value);
    }
    [[nodiscard]] VP68K_INLINE std::uint32_t irc() const { return engine_.irc; }
    /// Before the first prefetch, that is the word after the opcode.
    [[nodiscard]] VP68K_INLINE std::uint32_t irc_address() const { return fetch_address - 2; }

    /// In the user state, takes the exception and returns false.
    VP68K_INLINE bool check_privilege() {
        const bool allowed = engine_.supervisor;
        if (!allowed)
            engine_.refuse_instruction(exception_vector::privilege_violation);
        return allowed;
    }

    VP68K_INLINE void idle(clock_count clocks) { engine_.clock += clocks; }
    /// Before an instruction is idle for long, ahead of a cycle.
    VP68K_INLINE void expect_idle(clock_count /*most*/) {}

    VP68K_INLINE void refill_irc() { engine_.fetch(fetch_address, fault_site::lag_2); }

    /// Takes the word in IRC and refills IRC.
    VP68K_INLINE std::uint32_t extension_word() {
        const std::uint32_t word = irc();
        refill_irc();
        return word;
    }

    /// Moves the next opcode into IR. This is when the chip decides whether an interrupt comes first.
    VP68K_INLINE void load_ir() {
        engine_.ir = engine_.irc;
        engine_.ipl_sample_clock = engine_.clock;
    }

    /// The prefetch with which most instructions end.
    VP68K_INLINE void prefetch() {
        load_ir();
        refill_irc();
    }

    /// The first of the two prefetches that refill the queue after a change of flow.
    VP68K_INLINE void fetch_target(std::uint32_t target, fault_site site) { engine_.fetch(target, site); }

    VP68K_INLINE void end_here() {}

    VP68K_INLINE void note_jump(std::uint32_t target, jump::cause why) {
        engine_.jumps.add({engine_.instruction_address, target, why});
    }

    template <operand_size Size, address_space Space>
    VP68K_INLINE std::uint32_t read(std::uint32_t address, fault_site site) {
        if constexpr (Space == address_space::program)
            return engine_.read(address, Size, Space, site);
        const std::uint32_t first = engine_.read_data < Size == operand_size::byte ? 1 : 2 > (address, site);
        return Size != operand_size::longword ? first : first << 16U | engine_.read_data<2>(address + 2, site);
    }

    template <operand_size Size>
    VP68K_INLINE void write(std::uint32_t address, std::uint32_t value, fault_site site) {
        if constexpr (Size == operand_size::longword) {
            engine_.write_data<2>(address, value >> 16U, site);
            engine_.write_data<2>(address + 2, value, site);
        } else {
            engine_.write_data<Size == operand_size::byte ? 1 : 2>(address, value, site);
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

private:
    engine& engine_;
    instruction_set set_;
};

} // namespace vp68k::detail
