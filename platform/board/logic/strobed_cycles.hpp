#pragma once

// Which of a bus's cycles the logic has to see.

#include "logic_network.hpp"

namespace vp68k::detail {

/// Cycles of one bus, as strobe_decoder has them. Each set is a sum of functions of the state at the cycle's start. As
/// one function, it would double in size with each register.
struct strobed_cycles {
    std::set<logic_function> wanted;
    std::set<logic_function> watched;
};

/// Those that could change a register, or one of `outputs`. `resets` are pins that end a cycle as they fall.
strobed_cycles find_strobed_cycles(logic_network& network, std::size_t bus, unsigned data_bits,
                                   const std::vector<logic_function>& outputs, const std::set<logic_variable>& resets);

} // namespace vp68k::detail
