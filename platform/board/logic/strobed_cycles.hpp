#pragma once

// Which of a bus's cycles the logic has to see.

#include "logic_network.hpp"

namespace vp68k::detail {

/// The cycles of that bus that could change a register or one of those outputs, as a function of the state at their
/// start. `resets` are the pins that stay low for longer than a cycle lasts.
logic_function strobed_cycles(logic_network& network, std::size_t bus, unsigned data_bits,
                              const std::vector<logic_function>& outputs, const std::set<logic_variable>& resets);

} // namespace vp68k::detail
