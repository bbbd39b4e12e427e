#pragma once

#include <vp68k/platform/plugin.hpp>

namespace vp68k::detail {

/// The types of the library that a device's `plugin` key names. It stays loaded. Throws input_error.
std::vector<model_type> load_plugin(const setting& key);

} // namespace vp68k::detail
