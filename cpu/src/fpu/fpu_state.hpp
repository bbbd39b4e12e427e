#pragma once

#include "extended.hpp"

#include <vp68k/interconnect/types.hpp>

#include <array>

namespace vp68k::detail::fpu {

enum class model : std::uint8_t { none, mc68881, mc68882 };

/// All that a 68881 or 68882 remembers. By default, as a reset leaves it.
struct fpu_state {
    std::array<extended, 8> fp{};
    std::uint32_t fpcr = 0;
    std::uint32_t fpsr = 0;
    std::uint32_t fpiar = 0;
    bool is_untouched = true; ///< since the reset, so that FSAVE stores a null frame
    bool has_pending_exception = false;
    clock_count busy_until = 0;
};

} // namespace vp68k::detail::fpu
