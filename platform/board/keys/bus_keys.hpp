#pragma once

// The keys of a bus, and those by which masters and devices take part in it. The functions throw input_error.

#include <vp68k/interconnect/bus_arbiter.hpp>
#include <vp68k/interconnect/cpu_model.hpp>
#include <vp68k/interconnect/system_bus.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k::detail {

/// As its tables describe it.
struct bus_description {
    bus_options options;
    arbiter_options arbitration;
    std::string_view standard = {}; ///< empty unless it is a backplane
    bool has_single_level = false;

    [[nodiscard]] bool is_backplane() const { return !standard.empty(); }
};

inline constexpr double backplane_hertz = 16e6;

/// Those that a master has beside `priority`.
std::vector<std::string_view> requester_keys();

/// A later table overrides an earlier.
bus_description read_bus(std::vector<const setting*> tables, const clock_domain& clock, const cpu_model& model);
void read_master_keys(const setting& keys, const bus_description& bus, master_options& options);
/// Refuses each of those keys that the table has.
void refuse_keys_of_backplane(const setting& keys, const std::vector<std::string_view>& names);
/// Narrows the spaces of a region on a backplane to its address modifiers.
void read_modifiers(const setting& device, region& where);

/// Such as `$39 $3D`.
std::string modifiers_of(function_codes codes);

} // namespace vp68k::detail
