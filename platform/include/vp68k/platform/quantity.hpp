#pragma once

// Numbers as people write them. Letter case and spaces around the unit do not matter. Each gives nothing for text
// that it cannot read.

#include <vp68k/interconnect/types.hpp>

#include <optional>
#include <string_view>

namespace vp68k {

/// `4096`, `0x1000` or `$1000`, with underscores anywhere between the digits.
std::optional<std::uint64_t> parse_number(std::string_view text);

/// A number of bytes, or of KiB or MiB. K, KB, M and MB mean the same, as they do for memory chips.
std::optional<std::uint64_t> parse_size(std::string_view text);

/// Hertz, from a number alone or with Hz, kHz or MHz.
std::optional<double> parse_frequency(std::string_view text);

/// Seconds, from a number with ns, us, ms, s, min, h or d.
std::optional<double> parse_time(std::string_view text);

/// Clocks, from a number with clk, ns, us, ms, s, min, h or d. A time between two clocks gives the later.
std::optional<clock_count> parse_duration(std::string_view text, double hertz);

} // namespace vp68k
