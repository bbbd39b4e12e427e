#include "end_of_input.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::cli {

void end_of_input::attend() {
    for (detail::serial_link& each : parts_.links) {
        if (!simulator_.waits_for_key() || !each.is(board::host_line::kind::serial) ||
            each.end()->chip->chip != &simulator_ || each.line().is_live() || each.line().offered())
            continue;
        if (!simulator_.has_unfinished_line()) {
            has_starved_ = true;
        } else { // the last line of a file may lack its end
            each.type("\n");
            each.line().announce("\n");
        }
    }
}

void end_of_input::finish(detail::verdict& outcome) {
    if (!has_starved_)
        return;
    parts_.say("the program waits for a key, and its input has ended; give it more");
    outcome.status = exit_status::cannot_continue;
}

} // namespace vp68k::cli
