#pragma once

#include <vp68k/interconnect/types.hpp>

namespace vp68k::detail {

/// What a threaded run has done so far, in one host register: clocks, above 12 bits of instructions, above 12 bits of
/// prefetches.
using packed_counters = std::uint64_t;

namespace packed {

inline constexpr unsigned field_bits = 12;
inline constexpr packed_counters one_prefetch = 1;
inline constexpr packed_counters one_instruction = 1U << field_bits;

constexpr packed_counters clocks(clock_count count) {
    return count << 2 * field_bits;
}
constexpr clock_count clocks_in(packed_counters all) {
    return all >> 2 * field_bits;
}
constexpr std::uint64_t instructions_in(packed_counters all) {
    return all / one_instruction % one_instruction;
}
constexpr std::uint64_t prefetches_in(packed_counters all) {
    return all % one_instruction;
}

} // namespace packed
} // namespace vp68k::detail
