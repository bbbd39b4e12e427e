// A processor's registers by number, for debuggers.
#pragma once

#include <vp68k/cpu/core.hpp>

namespace vp68k::detail {

/// Those of 32 bits. Each model has the first so many.
inline constexpr auto register_names = std::to_array<std::string_view>(
    {"d0", "d1", "d2", "d3",  "d4",  "d5",  "d6",  "d7",  "a0",  "a1",   "a2",   "a3",   "a4",   "a5",   "a6",
     "a7", "sr", "pc", "usp", "ssp", "vbr", "sfc", "dfc", "msp", "cacr", "caar", "fpcr", "fpsr", "fpiar"});

namespace register_number {
inline constexpr std::size_t sp = 15;
inline constexpr std::size_t sr = 16;
inline constexpr std::size_t pc = 17;
inline constexpr std::size_t ssp = 19;
inline constexpr std::size_t vbr = 20;
inline constexpr std::size_t msp = 23;
inline constexpr std::size_t fpcr = 26;
/// FP0 to FP7 follow, in three long words each.
inline constexpr std::size_t fp0 = register_names.size();
} // namespace register_number

using register_file = std::array<std::uint32_t, register_number::fp0 + std::size_t{8} * 3>;

/// How much of a register_file the model has.
std::size_t long_words_of_registers(const cpu_model& model);
/// From its long words in memory.
fp_register fp_register_of(const std::array<std::uint32_t, 3>& parts);
register_file file_of(register_set registers);
void assign(register_set& registers, std::size_t number, std::uint32_t value, const cpu_model& model);

} // namespace vp68k::detail
