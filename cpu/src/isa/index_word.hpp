#pragma once

#include <algorithm>
#include <cstdint>

namespace vp68k::detail {

/// The extension word of an indexed mode. Only a 68020 looks at more than its register and its low byte.
struct index_word {
    std::uint32_t bits;

    [[nodiscard]] constexpr unsigned index_register() const { return bits >> 12U; }
    [[nodiscard]] constexpr bool has_long_index() const { return (bits & 0x800U) != 0; }
    [[nodiscard]] constexpr unsigned scale() const { return 1U << (bits >> 9U & 3U); }
    [[nodiscard]] constexpr bool is_full() const { return (bits & 0x100U) != 0; }

    // Of the full format.
    [[nodiscard]] constexpr bool has_base() const { return (bits & 0x80U) == 0; }
    [[nodiscard]] constexpr bool has_index() const { return (bits & 0x40U) == 0; }
    [[nodiscard]] constexpr unsigned base_displacement_words() const { return std::max(bits >> 4U & 3U, 1U) - 1; }
    [[nodiscard]] constexpr bool is_postindexed() const { return (bits & 4U) != 0; }
    [[nodiscard]] constexpr bool is_memory_indirect() const { return (bits & 3U) != 0; }
    [[nodiscard]] constexpr unsigned outer_displacement_words() const { return std::max(bits & 3U, 1U) - 1; }
    [[nodiscard]] constexpr bool is_reserved() const {
        return (bits & 8U) != 0 || (bits & 0x30U) == 0 || (is_postindexed() && !(has_index() && is_memory_indirect()));
    }
};

} // namespace vp68k::detail
