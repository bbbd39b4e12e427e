#pragma once

// What a vector of the 68020 or the 68881 says, and how a run differs from that.

#include "benches/m68020_bench.hpp"

namespace vp68k::conformance {

/// 0 if the vector has no such register.
std::uint32_t initial_value(const nlohmann::json& initial, const std::string& name);
detail::fpu::extended parse_extended(const std::string& digits);
/// Of the words in its `ram`.
std::map<bus_address, std::uint8_t> bytes_in(const nlohmann::json& state);
/// It has a note other than `approximate`, or is of a kind that the vectors are known to have wrong.
bool is_doubted(const nlohmann::json& vector);
/// In the vectors, FMOVE.P with a dynamic k-factor does not step (An)+ or -(An). This has it step, as the manual says.
nlohmann::json corrected(nlohmann::json vector);

std::optional<std::string> find_difference(const nlohmann::json& vector, const m68020_bench::outcome& found);

} // namespace vp68k::conformance
