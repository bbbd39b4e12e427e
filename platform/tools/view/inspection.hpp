#pragma once

// The view's methods that only look. In the past, a copy of the process answers them.

#include "session_methods.hpp"

namespace vp68k::detail {

inline constexpr std::size_t largest_shown_source = std::size_t{4} << 20U;

std::span<const session_method> inspection_methods();

} // namespace vp68k::detail
