#pragma once

#include <vp68k/platform/plugin.hpp>

namespace vp68k::detail {

/// device_types(), as a plugin would list them.
const std::vector<model_type>& builtin_types();

/// The type's own keys, and those of its interrupts.
std::vector<key_spec> keys_of(const model_type& type);

/// For device_context::values. Throws input_error.
std::map<std::string_view, double, std::less<>> read_typed_keys(const setting& entry, const model_type& type);

} // namespace vp68k::detail
