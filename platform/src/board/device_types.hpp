#pragma once

#include "bus_segment.hpp"

#include <vp68k/peripherals/control_device.hpp>

namespace vp68k::detail {

/// What a device may need from the board around it.
struct device_context {
    const char* name;
    const setting& keys;
    bus_segment& segment;
    control_device::exit_handler on_exit;
};

struct made_device {
    std::unique_ptr<sc_core::sc_module> model;
    system_bus::target_socket* socket;
    std::uint32_t size;
    std::uint16_t master_number = 0;
};

/// What `type = "..."` can name.
struct device_type {
    std::string_view name;
    made_device (*make)(const device_context& context);
    termination default_ending;
    std::vector<std::string_view> keys; ///< beyond those that place a device on the bus
    bool supplies_vector = false;
};

const std::vector<device_type>& device_types();

} // namespace vp68k::detail
