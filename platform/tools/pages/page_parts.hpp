#pragma once

#include <string_view>

/// The files of this folder, and their libraries, as the build has embedded them.
namespace vp68k::detail::page_parts {

extern const std::string_view d3; ///< empty if it was not found
extern const std::string_view style;
extern const std::string_view report;
extern const std::string_view sweep;
extern const std::string_view pair;
extern const std::string_view xterm; ///< empty if it was not found
extern const std::string_view view_style;
extern const std::string_view view_body;
extern const std::string_view view;

} // namespace vp68k::detail::page_parts
