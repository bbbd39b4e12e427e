#include "debugger.hpp"

#include "host_calls.hpp"

namespace vp68k::detail {
namespace {

gdb_signal signal_for(unsigned vector) {
    switch (vector) {
    case 2: return gdb_signal::segment;
    case 3: return gdb_signal::bus;
    case 4:
    case 8:
    case 10:
    case 11: return gdb_signal::illegal;
    case 5:
    case 6:
    case 7: return gdb_signal::arithmetic;
    default: return gdb_signal::abort;
    }
}

} // namespace

debugger::debugger(session_parts& parts) : target{parts, attention} {
    parts.find<host_calls>()->keep_files_until_end();
}

debugger& debugger::of(session_parts& parts) {
    auto* found = parts.find<debugger>();
    return found != nullptr ? *found : parts.add<debugger>();
}

void debugger::prepare() {
    for (const processor_view& view : target.parts.views)
        view.cpu().log_steps();
}

void debugger::visit_state(state_visitor& state) {
    for (const debugged_cpu& each : target.processors)
        each.refuse_if_changing(state);
}

void debugger::start() {
    std::ranges::for_each(target.processors, &debugged_cpu::begin);
    past_.emplace(target);
}

void debugger::note_report(const report& found) {
    if ((has_gdb || target.parts.host.is_cut_off()) && !target.parts.has_ended())
        target.processors.at(found.processor).request_stop({signal_for(found.vector), "", found.text()});
}

void debugger::note_change() {
    if (past_)
        past_->note_change();
}

void debugger::attend() {
    past().look();
    if (target.parts.host.is_cut_off())
        return;
    serve_stops();
    past().keep();
}

} // namespace vp68k::detail
