#pragma once

#include <vp68k/platform/plugin.hpp>

namespace vp68k::detail {

inline constexpr std::string_view master_window_type = "master_window";
inline constexpr std::string_view slave_window_type = "slave_window";

/// device_types(), as a plugin would list them, and the windows of a backplane.
const std::vector<model_type>& builtin_types();

/// The type's own keys, and those of its interrupts.
std::vector<key_spec> keys_of(const model_type& type);

/// For device_context::values. Throws input_error.
std::map<std::string_view, double, std::less<>> read_typed_keys(const setting& entry, const model_type& type);

} // namespace vp68k::detail
