#pragma once

#include "processor_view.hpp"

namespace vp68k::detail {

/// An exception whose handler may not have returned yet.
struct open_exception {
    unsigned vector = 0;
    std::uint32_t instruction_address = 0;
    std::uint32_t ssp_before = 0;
    std::uint16_t sr_before = 0;
    std::uint32_t frame = 0;

    void visit_state(state_visitor& state) {
        state("vector instruction_address ssp_before sr_before frame", vector, instruction_address, ssp_before,
              sr_before, frame);
    }
};

/// One line for each frame, the innermost first. It goes by DWARF where there is some. Elsewhere it searches the
/// stack for return addresses, and marks what it finds with a question mark.
std::vector<std::string> describe_call_stack(const processor_view& view, const register_set& registers,
                                             std::vector<open_exception> exceptions);

} // namespace vp68k::detail
