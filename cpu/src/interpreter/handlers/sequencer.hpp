#pragma once

// An instruction is written once, as steps of a sequencer: idle clocks, prefetches, reads and writes. It is compiled
// for two of them. The bus_sequencer can do anything, and the direct_sequencer is fast.

#include "interpreter/engine.hpp"

#include <concepts>
#include <type_traits>

#define VP68K_INLINE [[gnu::always_inline]] inline
// Stronger than [[likely]]: the compiler then keeps all saving of registers on the other path.
#define VP68K_USUALLY(condition) (__builtin_expect_with_probability(static_cast<long>(condition), 1, 0.9999) != 0)

namespace vp68k::detail {

template <operand_size Size>
using unsigned_of = std::conditional_t<Size == operand_size::byte, std::uint8_t,
                                       std::conditional_t<Size == operand_size::word, std::uint16_t, std::uint32_t>>;

constexpr bool is_memory(operand_mode mode) {
    return mode >= operand_mode::indirect && mode <= operand_mode::pc_indexed;
}

class bus_sequencer;
class direct_sequencer;

enum class word_order : bool { high_first, low_first };

template <class Cpu>
concept direct = std::same_as<std::remove_cvref_t<Cpu>, direct_sequencer>;

template <class Cpu>
concept sequencer = direct<Cpu> || std::same_as<std::remove_cvref_t<Cpu>, bus_sequencer>;

/// A long word takes two cycles, high word first.
template <operand_size Size, address_space Space = address_space::data>
VP68K_INLINE std::uint32_t read(sequencer auto& cpu, std::uint32_t address, fault_site site) {
    return cpu.template read<Size, Space>(address, site);
}

template <operand_size Size>
VP68K_INLINE void write(sequencer auto& cpu, std::uint32_t address, std::uint32_t value, fault_site site) {
    cpu.template write<Size>(address, value, site);
}

} // namespace vp68k::detail
