#include "session_methods.hpp"

#include "rpc_peer.hpp"
#include "text.hpp"

#include <nlohmann/json.hpp>

#include <vp68k/platform/input_error.hpp>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

namespace vp68k::detail {
namespace {

using enum session_method::barred_in;

json point_of(stop_point point) {
    return static_cast<std::uint32_t>(point);
}

stop_hook hook_for(const method_context& at, const arguments& given) {
    return given.flag("hook") ? at.remote_hook : stop_hook{};
}

/// For a method that has no result.
template <auto Action>
json done(const method_context& at, const arguments& given) {
    Action(at.run, given);
    return nullptr;
}

template <auto Action>
json stopped(const method_context& at, const arguments& given) {
    return json_of(Action(at.run, given), at.run.target());
}

json read(const method_context& at, const arguments& given) {
    const std::vector<std::uint8_t> bytes = at.run.read(given.where("place"), given.number("count"));
    return to_hex({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

void write(session& run, const arguments& given) {
    const std::string bytes = given.bytes("bytes");
    run.write(given.where("place"), std::vector<std::uint8_t>{bytes.begin(), bytes.end()});
}

json registers(const method_context& at, const arguments& /*given*/) {
    json values;
    for (const auto& [name, value] : at.run.registers())
        values[std::string{name}] = value;
    return values;
}

json read_fp(const method_context& at, const arguments& given) {
    const fp_register value = at.run.get_fp_register(given.number("number"));
    return fmt::format("{:08x}", fmt::join(value.in_memory(), ""));
}

void write_fp(session& run, const arguments& given) {
    const std::string bytes = given.bytes("bytes");
    if (bytes.size() != 12)
        throw input_error{"write_fp", "an extended number has 12 bytes; give them as FMOVE.X stores them"};
    const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
    run.set_fp_register(given.number("number"),
                        {boost::endian::load_big_u16(first), boost::endian::load_big_u64(first + 4)});
}

json chip(const method_context& at, const arguments& given) {
    json listed = json::array();
    for (const register_view& each : at.run.chip_registers(given.text("name")))
        listed.push_back({{"name", each.name}, {"value", each.value}, {"size", each.bytes}, {"meaning", each.meaning}});
    return listed;
}

json add_watchpoint(const method_context& at, const arguments& given) {
    const auto kind = static_cast<watch_kind>(given.has("on") ? given.choice("on", {"write", "read", "access"}) : 0);
    return point_of(at.run.add_watchpoint(given.where("place"), given.number("size", 1), kind, hook_for(at, given)));
}

void set_mode(session& run, const arguments& given) {
    run.target().set_mode(given.choice("mode", {"at", "lt"}) == 0 ? timing_mode::at : timing_mode::lt);
}

using context = const method_context&;
using given = const arguments&;

// clang-format off
constexpr auto methods = std::to_array<session_method>({
    {"run", "within", stopped<[](session& run, given a) { return run.run_for(a.time("within")); }>, any_call},
    {"run_until", "time", stopped<[](session& run, given a) { return run.run_until(a.time("time")); }>, any_call},
    {"run_to", "place within processor",
     stopped<[](session& run, given a) { return run.run_to(a.where("place"), a.time("within")); }>, any_call},
    {"run_to_pin", "pins levels within",
     stopped<[](session& run, given a) { return run.run_to_pin(a.text("pins"), a.number("levels"), a.time("within")); }>,
     any_call},
    {"run_to_output", "bytes within line",
     stopped<[](session& run, given a) { return run.run_to_output(a.bytes("bytes"), a.time("within")); }>, any_call},
    {"step", "count processor", stopped<[](session& run, given a) { return run.step(a.number("count", 1)); }>, any_call},
    {"pause", "", done<[](session& run, given) { run.pause(); }>},
    {"finish", "", [](context at, given) -> json { return at.run.finish(); }, any_call},

    {"clocks", "", [](context at, given) -> json { return at.run.clocks(); }},
    {"address_of", "place processor", [](context at, given a) -> json { return at.run.address_of(a.where("place")); }},
    {"read", "place count processor", read},
    {"write", "place bytes processor", done<write>},
    {"registers", "processor", registers},
    {"set_register", "name value processor",
     done<[](session& run, given a) { run.set_register(a.text("name"), a.number("value")); }>},
    {"read_fp", "number processor", read_fp},
    {"write_fp", "number bytes processor", done<write_fp>},
    {"chip", "name", chip},
    {"set_mode", "mode", done<set_mode>},

    {"tap", "pins", done<[](session& run, given a) { run.tap(a.text("pins")); }>},
    {"levels", "pins", [](context at, given a) -> json { return at.run.levels(a.text("pins")); }},
    {"drive", "pins levels", done<[](session& run, given a) { run.drive(a.text("pins"), a.number("levels")); }>},
    {"type", "bytes line", done<[](session& run, given a) { run.type(a.bytes("bytes")); }>},
    {"take_output", "line", [](context at, given) -> json { return to_hex(at.run.take_output()); }},
    {"press", "button", done<[](session& run, given a) { run.press(a.text("button")); }>},
    {"interrupt", "level processor", done<[](session& run, given a) { run.interrupt(a.number("level")); }>},
    {"inject_bus_error", "place size processor",
     done<[](session& run, given a) { run.inject_bus_error(a.where("place"), a.number("size", 1)); }>},
    {"reset", "", done<[](session& run, given) { run.reset(); }>, device_call},

    {"add_breakpoint", "place hook processor",
     [](context at, given a) { return point_of(at.run.add_breakpoint(a.where("place"), hook_for(at, a))); }},
    {"add_watchpoint", "place size on hook processor", add_watchpoint},
    {"add_pin_hook", "pins",
     [](context at, given a) { return point_of(at.run.add_pin_hook(a.text("pins"), at.remote_hook)); }},
    {"remove", "point", done<[](session& run, given a) { run.remove(stop_point{a.number("point")}); }>},

    {"save", "path", done<[](session& run, given a) { run.save(a.text("path")); }>, device_call},
    {"statistics", "", [](context at, given) { return json::parse(at.run.statistics()); }, device_call},
});
// clang-format on

} // namespace

std::span<const session_method> session_methods() {
    return methods;
}

json call_method(const session_method& method, const method_context& at, const json& parameters) {
    const arguments given{parameters, method.parameters};
    const board& target = at.run.target();
    at.run.select_processor(given.has("processor") ? given.text("processor") : target.processors().front().name);
    if (given.has("line") || target.console_line() != nullptr)
        at.run.select_line(given.has("line") ? given.text("line") : target.console_line()->name);
    return method.answer(at, given);
}

json describe_board(const board& target) {
    constexpr unsigned protocol = 1;
    json opened{{"protocol", protocol},
                {"clock_hertz", target.clock().hertz()},
                {"lines", json::array()},
                {"buttons", json::array()}};
    for (const board::processor& each : target.processors())
        opened["processors"].push_back(each.name);
    for (const board::host_line& each : target.host_lines())
        if (each.what != board::host_line::kind::switches)
            opened[each.what == board::host_line::kind::serial ? "lines" : "buttons"].push_back(each.name);
    opened["console"] = target.console_line() != nullptr ? json(target.console_line()->name) : json{};
    return opened;
}

json json_of(const stop_info& reached, const board& target) {
    constexpr std::array reasons{"time", "step", "place", "pin", "output", "breakpoint", "watchpoint", "pause", "end"};
    constexpr std::array endings{"exit", "limit", "double_fault", "stopped", "hung", "held", "host", "model"};
    json fields{{"reason", reasons.at(static_cast<std::size_t>(reached.reason))},
                {"clocks", reached.clocks},
                {"processor", target.processors().at(reached.processor).name}};
    if (reached.point != stop_point::none)
        fields.update({{"point", point_of(reached.point)},
                       {"address", reached.address},
                       {"value", reached.value},
                       {"is_write", reached.dir == direction::write}});
    if (reached.reason == stop_reason::end)
        fields["ending"] = endings.at(static_cast<std::size_t>(reached.ending));
    if (reached.reason == stop_reason::end && reached.ending == run_ending::firmware_exit)
        fields["exit_status"] = target.exit_status().value_or(0);
    return fields;
}

} // namespace vp68k::detail
