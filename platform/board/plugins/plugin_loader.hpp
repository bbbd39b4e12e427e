#pragma once

#include <vp68k/platform/plugin.hpp>

#include <map>

namespace vp68k::detail {

/// Adds them to VP68K_PLUGIN_PATH, for this process and its children.
void add_plugin_folders(const std::vector<std::string>& folders);

/// The library that a device's `plugin` key names. Throws input_error if the user has not named its folder.
std::string find_plugin(const setting& key);
/// Those of all its devices, by the dotted paths of their keys.
std::map<std::string, std::string> find_plugins(const setting& board);

/// The types of the library that a device's `plugin` key names. It stays loaded. Throws input_error.
std::vector<model_type> load_plugin(const setting& key);

} // namespace vp68k::detail
