#pragma once

// The keys of a device that say where it answers and how fast. The functions throw input_error.

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/region.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k::detail {

inline constexpr std::uint32_t most_clocks = 1'000'000;

/// Those that every device takes.
std::vector<std::string_view> region_keys();

/// But for its place and its size.
region read_region(const setting& device, const clock_domain& clock, const bus_widths& bus, termination default_ending);
/// The lines that a device is built for: on a bus of 32 bits, the data lines of its port.
bus_widths widths_for(const setting& device, const bus_widths& bus);
refresh_timing usual_refresh(const dram_timing& timing, const clock_domain& clock);
/// The bytes of a memory that show at a time.
std::uint32_t read_window(const setting& window, std::uint32_t memory_size);
/// The second place at which a device answers.
region read_overlay(const setting& overlay, const region& device, bool takes_writes);

/// As a board file has them.
std::string name_of(function_codes codes);

} // namespace vp68k::detail
