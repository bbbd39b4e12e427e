#pragma once

#include <cstdint>

namespace vp68k::detail {

/// What one instruction leaves to the next beside the programming model, as its processor encodes that. Translations
/// are told apart by it. A processor's is always 0, or never.
using carry_over = std::uint32_t;

} // namespace vp68k::detail
