#pragma once

#include <vp68k/interconnect/cpu_model.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k::detail {

/// A part number, with or without its maker's letters.
cpu_model read_model_name(const setting& name);
/// From a processor's `model`, `package` and `bus_width`.
cpu_model read_model(const setting& processor);
/// Such as "68EC000 with an 8-bit bus".
std::string describe(const cpu_model& model);

} // namespace vp68k::detail
