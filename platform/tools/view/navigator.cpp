#include "navigator.hpp"

#include "control/run_control.hpp"
#include "session_methods.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

std::pair<std::string, unsigned> line_in(const json& location) {
    return {location.value("file", ""), location.value("line", 0U)};
}

} // namespace

navigator::navigator(session& run, debugger& shared, std::function<json(std::size_t)> locate,
                     std::function<void(int)> wait)
    : run_{run}, shared_{shared}, locate_{std::move(locate)}, wait_{std::move(wait)} {}

history::client navigator::client() {
    return {run_.parts().find<run_control>()->all_conditions(), [this](int descriptor) {
                wait_(descriptor);
                return !is_pausing_ && run_.parts().host.goes_on();
            }};
}

void navigator::pause(std::size_t processor) {
    is_pausing_ = true;
    run_.parts().find<run_control>()->interrupt(processor);
}

thread_actions navigator::actions_for(thread_action action) const {
    thread_actions actions(shared_.target.processors.size(), thread_action::run);
    actions.at(processor_) = action;
    return actions;
}

json navigator::stop_in_past(const thread_stop& stop, std::string_view usual_reason) const {
    const stop_event& event = stop.event;
    const bool is_at_start = event.reason == history::start_reached;
    if (is_at_start && !event.message.empty())
        run_.parts().say_lines(event.message);
    return {{"reason", is_at_start                        ? "start"
                       : event.signal != gdb_signal::trap ? "pause"
                       : !event.reason.empty()            ? "watchpoint"
                                                          : usual_reason},
            {"processor", run_.target().processors().at(stop.processor).name}};
}

json navigator::forward(thread_action action, std::optional<bus_address> place) {
    const bool steps = action == thread_action::step;
    if (history& past = shared_.past(); past.is_in_past()) {
        history::client asking = client();
        if (place)
            asking.conditions.breakpoints[0].addresses.insert(*place);
        if (const std::optional<thread_stop> stop = past.go_forward(asking, actions_for(action))) {
            const bool is_at_place = stop->processor == processor_ && place && locate_(processor_)["address"] == *place;
            return stop_in_past(*stop, steps ? "step" : is_at_place ? "place" : "breakpoint");
        }
        for (debugged_cpu& each : shared_.target.processors) { // what the past has left pending is for GDB
            each.take_stop();
            each.observe_as_needed();
        }
    }
    run_.select_processor(run_.target().processors().at(processor_).name);
    const stop_info reached = steps ? run_.step() : place ? run_.run_to(*place) : run_.run();
    shared_.past().note_stop(shared_.target.processors.at(reached.processor));
    return json_of(reached, run_.target());
}

json navigator::backward(thread_action action) {
    shared_.target.selected = processor_;
    return stop_in_past(shared_.past().go_back(client(), actions_for(action)),
                        action == thread_action::step ? "step" : "breakpoint");
}

json navigator::step_over() {
    const json start = locate_(processor_);
    if (!start.contains("returns_to"))
        return forward(thread_action::step);
    for (;;) {
        json stop = forward(thread_action::run, start["returns_to"].get<bus_address>());
        if (stop["reason"] != "place")
            return stop;
        stop["reason"] = "step";
        if (is_pausing_ || locate_(processor_)["sp"] >= start["sp"]) // or else an inner call has returned
            return stop;
    }
}

json navigator::step(motion how) {
    return how == motion::step_back   ? backward(thread_action::step)
           : how == motion::step_over ? step_over()
                                      : forward(thread_action::step);
}

json navigator::step_by_line(motion how) {
    const auto line = line_in(locate_(processor_));
    json stop = step(how);
    for (unsigned count = 1; count < (how == motion::step_back ? longest_line_back : longest_line); ++count) {
        if (stop["reason"] != "step" || is_pausing_ || line.second == 0 || line_in(locate_(processor_)) != line)
            break;
        stop = step(how);
    }
    return stop;
}

json navigator::go(motion how, unit by, std::size_t processor) {
    processor_ = processor;
    is_pausing_ = false;
    if (how == motion::run || how == motion::run_back)
        return how == motion::run ? forward(thread_action::run) : backward(thread_action::run);
    if (by == unit::instruction)
        return step(how);
    json stop = step_by_line(how);
    // That was the last instruction of the line before. Its first is found by going past it.
    if (how == motion::step_back && stop["reason"] == "step" && !is_pausing_)
        stop = step_by_line(how)["reason"] == "step" ? forward(thread_action::step) : stop;
    return stop;
}

} // namespace vp68k::detail
