#pragma once

#include "pin_recorder.hpp"

#include <vp68k/interconnect/bus_monitor.hpp>
#include <vp68k/interconnect/cpu_model.hpp>

#include <memory>

namespace vp68k::detail {

/// Declares that model's pins, and draws them from the cycles that it is shown. The levels in each state are those of
/// the data sheet's timing diagrams, without their delays.
std::unique_ptr<bus_monitor> make_bus_drawer(pin_recorder& writer, const clock_domain& clock, const cpu_model& model);

} // namespace vp68k::detail
