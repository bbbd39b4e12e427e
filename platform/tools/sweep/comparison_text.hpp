#pragma once

// A comparison in each of its formats.

#include "comparison.hpp"

namespace vp68k::detail {

inline constexpr int digits_to_read = 6;

/// A whole number has all its digits.
std::string text_of(const std::optional<double>& number, int digits, const char* missing);

std::string table_of(const comparison& compared);
std::string csv_of(const comparison& compared);
std::string json_of(const comparison& compared);
std::string page_of(const comparison& compared);

} // namespace vp68k::detail
