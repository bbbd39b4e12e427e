// As for a 68000 (interpreter/step_log.hpp), a restored 68020 runs its step again on the answers that it has had. They
// include their times, since those bear on its own clocks.
#pragma once

#include "state.hpp"

#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k::detail::m68020 {

struct step_log {
    /// To a bus cycle, or to another call to the outside.
    struct answer {
        std::uint32_t data = 0;
        cycle_ending ending = cycle_ending::dtack;
        std::uint8_t port_bytes = 4;
        clock_count clocks = 0;
        clock_count end = 0;

        void visit_state(state_visitor& visitor) {
            visitor("data ending port_bytes clocks end", data, ending, port_bytes, clocks, end);
            visitor.require(ending <= cycle_ending::rerun && std::has_single_bit(port_bytes) && port_bytes <= 4);
        }
    };

    state start;
    step begun;
    std::vector<answer> answers;

    void visit_state(state_visitor& visitor) { visitor("start begun answers", start, begun, answers); }
};

} // namespace vp68k::detail::m68020
