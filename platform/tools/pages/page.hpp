#pragma once

#include "json_text.hpp"

#include <cstdint>

namespace vp68k::detail {

enum class page_kind : std::uint8_t { report, sweep, pair, view };

/// Throws input_error, for that option, if vp68k was built without its chart library.
void check_pages_are_built(std::string_view option);
/// The same, and without its terminal.
void check_view_is_built(std::string_view option);
/// An HTML page that draws the data, and needs nothing but itself.
std::string page_of(page_kind kind, const json& data);

} // namespace vp68k::detail
