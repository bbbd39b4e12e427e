#pragma once

#include <string_view>

/// The files of this folder, and the chart library, as the build has embedded them.
namespace vp68k::detail::page_parts {

extern const std::string_view d3; ///< empty if it was not found
extern const std::string_view style;
extern const std::string_view report;
extern const std::string_view sweep;
extern const std::string_view pair;

} // namespace vp68k::detail::page_parts
