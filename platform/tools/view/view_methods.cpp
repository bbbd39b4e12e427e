// What the view answers. docs/protocol.md describes each method.

#include "live_view.hpp"

#include "control/run_control.hpp"
#include "inspection.hpp"
#include "media/screen.hpp"
#include "rpc_peer.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

using line_kind = board::host_line::kind;

/// The last cycle of a capture has to end.
constexpr clock_count clocks_past_capture = 32;

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) != 0;
}

const session_method* find_in(std::span<const session_method> methods, std::string_view name) {
    const auto found = std::ranges::find(methods, name, &session_method::name);
    return found != methods.end() ? &*found : nullptr;
}

std::string name_of(const board::named_wire& pin) {
    return pin.device + "." + pin.pin;
}

} // namespace

struct live_view::method {
    std::string_view name;
    std::string_view parameters;
    json (*answer)(live_view&, const arguments&);

    /// For a call that has no result, and has given the board something to do.
    static json put_in(live_view& view, const std::string& name, line_kind kind, std::string_view bytes) {
        view.lines_.put_in(name, kind, bytes);
        view.has_new_input_ = true;
        ++view.changes_;
        return nullptr;
    }
    static json type(live_view& view, const arguments& given) {
        const board::host_line* console = view.parts_.target.console_line();
        const std::string line = given.has("line") || console == nullptr ? given.text("line") : console->name;
        return put_in(view, line, line_kind::serial, given.bytes("bytes"));
    }
    static json press(live_view& view, const arguments& given) {
        return put_in(view, given.text("button"), line_kind::button, "!");
    }
    static json set_switches(live_view& view, const arguments& given) {
        if (given.number("setting") > 0xFF)
            throw rpc_error{rpc_code::bad_parameters, "setting has to be a number from 0 to 255"};
        return put_in(view, given.text("name"), line_kind::switches,
                      std::string(1, static_cast<char>(given.number("setting"))));
    }
    static json output(live_view& view, const arguments& given) {
        return view.lines_.output(given.text("line"), given.count("from"));
    }
    static json pause(live_view& view, const arguments& given) {
        if (view.is_moving_ && !view.shared_.target.is_held)
            view.navigator_.pause(view.processor_in(given));
        view.has_new_input_ = true;
        return nullptr;
    }
    static json set_realtime(live_view& view, const arguments& given) {
        view.parts_.host.set_realtime(given.flag("on"));
        return nullptr;
    }
    static json finish(live_view& view, const arguments& /*given*/) {
        view.take_leave(farewell::finish);
        return nullptr;
    }
};

json live_view::answer(const std::string& name, const json& parameters) {
    static constexpr auto own = std::to_array<method>({
        {"open", "", [](live_view& view, const arguments& given) { return view.open(given); }},
        {"status", "", [](live_view& view, const arguments& given) { return view.status(given); }},
        {"messages", "", [](live_view& view, const arguments&) { return json(view.messages_); }},
        {"output", "line from", method::output},
        {"type", "bytes line", method::type},
        {"press", "button", method::press},
        {"set_switches", "name setting", method::set_switches},
        {"go", "how by processor", [](live_view& view, const arguments& given) { return view.go(given); }},
        {"pause", "processor", method::pause},
        {"set_realtime", "on", method::set_realtime},
        {"cycles", "before count pins processor",
         [](live_view& view, const arguments& given) { return view.capture_cycles(given); }},
        {"restart", "", [](live_view& view, const arguments& given) { return view.restart(given); }},
        {"finish", "", method::finish},
    });
    if (const auto* found = std::ranges::find(own, name, &method::name); found != own.end())
        return found->answer(*this, {parameters, found->parameters});
    if (find_in(inspection_methods(), name) != nullptr ||
        is_among(name, {"clocks", "read", "registers", "read_fp", "chip", "levels"}))
        return look(name, parameters);
    return call_session(name, parameters);
}

json live_view::call_session(const std::string& name, const json& parameters) {
    const session_method* found = find_in(session_methods(), name);
    if (found == nullptr)
        throw rpc_error{rpc_code::no_method, fmt::format("{} is no method; see docs/protocol.md", in_quotes(name))};
    const auto call = [&] { return call_method(*found, {run_, {}}, parameters); };
    if (is_among(name, {"add_breakpoint", "add_watchpoint", "remove"})) {
        json result = call();
        parts_.find<run_control>()->rearm();
        return result;
    }
    if (shared_.past().is_in_past() && name != "address_of")
        throw std::logic_error{"this is the past; run on to the present first"};
    if (options_.is_recorded &&
        is_among(name, {"write", "set_register", "write_fp", "drive", "interrupt", "inject_bus_error", "reset"}))
        throw std::logic_error{"a recording could not repeat that; run without --record and --replay"};
    if (found->bar != session_method::barred_in::any_call)
        return call();
    return move([&] {
        json stop = call();
        shared_.past().note_stop(
            shared_.target.processors.at(processor_in({json{{"processor", stop["processor"]}}, "processor"})));
        return stop;
    });
}

json live_view::look(const std::string& name, const json& parameters) {
    if (history& past = shared_.past(); past.is_in_past() && !parts_.host.is_cut_off()) {
        if (past.is_busy())
            throw std::logic_error{"the past is being replayed; wait for that"};
        const std::optional<std::string> reply = past.ask(replay_request::kind::call, compact_text({name, parameters}));
        const json outcome = reply ? json::parse(*reply) : json{{"error", "the copy of the process has ended"}};
        if (outcome.contains("error"))
            throw rpc_error{rpc_code::bad_input, outcome["error"]};
        return outcome["result"];
    }
    const session_method* found = find_in(inspection_methods(), name);
    return call_method(found != nullptr ? *found : *find_in(session_methods(), name), {run_, {}}, parameters);
}

std::string live_view::answer_in_past(std::string_view call) try {
    const json asked = json::parse(call);
    return compact_text({{"result", look(asked.at(0), asked.at(1))}});
} catch (const std::exception& error) {
    return compact_text({{"error", error.what()}});
}

std::size_t live_view::processor_in(const arguments& given) {
    run_.select_processor(given.has("processor") ? given.text("processor") : parts_.views.front().processor().name);
    return run_.selected_processor();
}

json live_view::open(const arguments& /*given*/) {
    json opened = describe_board(parts_.target);
    opened.update(
        {{"title", options_.title}, {"screens", json::array()}, {"chips", json::array()}, {"pins", json::array()}});
    for (const file_slot& each : screens_of(parts_.target))
        if (each.device->named_memories.contains("characters"))
            opened["screens"].push_back(each.name);
    for (const board::fitted_device& each : parts_.target.devices())
        if (each.chip != nullptr && !each.chip->registers().empty())
            opened["chips"].push_back(each.where.name);
    for (const board::named_wire& each : wires_)
        opened["pins"].push_back(name_of(each));
    for (const processor_view& view : parts_.views) {
        std::set<std::string> files;
        const std::string* last = nullptr;
        for (const line_row& row : view.symbols().lines())
            if (row.file && std::exchange(last, row.file.get()) != row.file.get())
                files.insert(*row.file);
        opened["sources"][view.processor().name] = files;
    }
    return opened;
}

bool live_view::is_edited() const {
    return std::ranges::any_of(files_, [](const auto& each) {
        std::error_code ignored;
        return std::filesystem::last_write_time(each.first, ignored) != each.second;
    });
}

json live_view::status(const arguments& /*given*/) {
    json breakpoints = json::array();
    for (const stop_info& each : parts_.find<run_control>()->breakpoints())
        breakpoints.push_back({{"point", each.point},
                               {"address", each.address},
                               {"processor", parts_.views.at(each.processor).processor().name}});
    return {{"run", began_},
            {"state", shared_.target.is_held ? "gdb"
                      : is_moving_           ? "running"
                                             : "paused"},
            {"stop", last_stop_},
            {"changes", changes_ + shared_.target.stops_shown},
            {"is_past", shared_.past().is_in_past()},
            {"is_edited", is_edited()},
            {"is_realtime", parts_.host.is_realtime()},
            {"sent", lines_.bytes_sent()},
            {"messages", messages_said_},
            {"breakpoints", breakpoints}};
}

json live_view::go(const arguments& given) {
    const auto how =
        static_cast<navigator::motion>(given.choice("how", {"run", "run_back", "step", "step_over", "step_back"}));
    const auto by = static_cast<navigator::unit>(given.has("by") && given.choice("by", {"instruction", "line"}) != 0);
    const std::size_t processor = processor_in(given);
    if (shared_.past().is_busy())
        throw std::logic_error{"the past is being replayed; wait for that"};
    return move([&] { return navigator_.go(how, by, processor); });
}

json live_view::capture_cycles(const arguments& given) {
    history& past = shared_.past();
    if ((is_moving_ && !shared_.target.is_held) || past.is_busy())
        throw std::logic_error{"the board is running; pause it first"};
    const std::size_t processor = processor_in(given);
    const clock_domain& clock = parts_.views[processor].processor().clock;
    const clock_count now = clock.clock_at(past.shown_time());
    const clock_count from = now - std::min<clock_count>(now, given.number("before"));
    const clock_count count = given.number("count");
    if (count > logic_analyser::longest_stretch || given.number("before") > given.number("count") + 1'000'000U)
        throw rpc_error{rpc_code::bad_parameters, "count has to be 4096 at most, and to end within a million clocks"};
    const history::observation seen =
        past.observe([this](int descriptor) { return parts_.host.wait_for_host(descriptor), parts_.host.goes_on(); },
                     clock.start_of(from), clock.start_of(from + count + clocks_past_capture),
                     compact_text({processor, given.list("pins")}));
    json captured = json::parse(seen.text);
    const clock_count first = captured["from"];
    captured.update(
        {{"now", static_cast<std::int64_t>(now - first)}, {"count", std::min(count, clock.clock_at(seen.to) - first)}});
    return captured;
}

void live_view::begin_observing(std::string_view wanted, tick from) {
    const json asked = json::parse(wanted);
    const json::array_t names = asked.at(1);
    std::vector<board::named_wire> chosen = wires_;
    std::erase_if(chosen,
                  [&](const board::named_wire& each) { return std::ranges::count(names, json(name_of(each))) == 0; });
    analyser_.emplace(parts_, asked.at(0).get<std::size_t>(), from, chosen);
}

json live_view::restart(const arguments& /*given*/) try {
    options_.check_firmware();
    take_leave(farewell::restart);
    return nullptr;
} catch (const assembly_error& error) {
    throw rpc_error{rpc_code::bad_input, error.report};
}

} // namespace vp68k::detail
