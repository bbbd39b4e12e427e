#pragma once

#include "bus_segment.hpp"

#include <vp68k/peripherals/control_device.hpp>
#include <vp68k/platform/plugin.hpp>

namespace vp68k::detail {

/// Our own models may need more of the board than a plugin's.
struct device_context : model_context {
    bus_segment& segment;
    control_device::exit_handler on_exit;
};

/// Their `make` takes a device_context.
const std::vector<model_type>& device_types();

} // namespace vp68k::detail
