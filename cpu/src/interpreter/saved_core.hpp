#pragma once

// The fields of a core's state, as a checkpoint names them.

#include <vp68k/cpu/core_state.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k {

void visit_state(state_visitor& state, access_fault& fault);
void visit_state(state_visitor& state, core_state& core);

} // namespace vp68k
