#pragma once

// Which of a bus's cycles the logic has to see.

#include "logic_network.hpp"

namespace vp68k::detail {

/// Cycles of one bus, as functions of the state at their start. See strobe_decoder.
struct strobed_cycles {
    logic_function wanted;
    logic_function watched;
};

/// Those that could change a register, or one of `outputs`. `resets` are pins that stay low for longer than a cycle.
strobed_cycles find_strobed_cycles(logic_network& network, std::size_t bus, unsigned data_bits,
                                   const std::vector<logic_function>& outputs, const std::set<logic_variable>& resets);

} // namespace vp68k::detail
