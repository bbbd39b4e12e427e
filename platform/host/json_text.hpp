#pragma once

// JSON as text. Bytes that are not UTF-8 are replaced.

#include <nlohmann/json_fwd.hpp>

#include <cstdint>
#include <string>
#include <string_view>

namespace vp68k::detail {

using json = nlohmann::ordered_json;

/// On one line, with no newline.
std::string compact_text(const json& value);
/// Indented, but with each innermost list or object on one line.
std::string readable_text(const json& value);
std::string json_string(std::string_view text);
/// Throws input_error, for that place.
json parse_json(std::string_view text, const std::string& place, std::size_t most_values = SIZE_MAX);

} // namespace vp68k::detail
