#pragma once

#include "extended.hpp"

#include <vp68k/interconnect/cpu_model.hpp>

#include <array>

namespace vp68k::detail::fpu {

using model = fpu_model;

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
