#include "region_keys.hpp"

#include "glue_logic.hpp"
#include "text.hpp"

#include <vp68k/interconnect/access_time.hpp>

#include <fmt/format.h>

#include <array>

namespace vp68k::detail {
namespace {

struct named_codes {
    std::string_view name;
    function_codes codes;
};

constexpr function_codes only(unsigned code) {
    return {static_cast<function_code>(code)};
}

/// The larger sets first, so that name_of() is brief.
constexpr std::array<named_codes, 17> code_names{{
    {"all", function_codes::all()},
    {"user", only(1) | only(2)},
    {"supervisor", only(5) | only(6)},
    {"data", only(1) | only(5)},
    {"program", only(2) | only(6)},
    {"user_data", only(1)},
    {"user_program", only(2)},
    {"supervisor_data", only(5)},
    {"supervisor_program", only(6)},
    {"none", {}},
    {"0", only(0)},
    {"1", only(1)},
    {"2", only(2)},
    {"3", only(3)},
    {"4", only(4)},
    {"5", only(5)},
    {"6", only(6)},
}};

function_codes read_codes(const setting* key) {
    if (key == nullptr)
        return function_codes::all();
    std::vector<std::string_view> names;
    names.reserve(code_names.size());
    for (const named_codes& each : code_names)
        names.push_back(each.name);
    function_codes codes;
    for (const setting& item : key->items())
        codes = codes | code_names.at(item.as_choice(names)).codes;
    return codes;
}

clock_count read_clocks(const setting* key) {
    return key != nullptr ? key->as_number(0, most_clocks) : 0;
}

double read_seconds(const setting* key) {
    constexpr double longest = 1e-3;
    return key != nullptr ? key->as_seconds(longest) : 0;
}

refresh_timing read_refresh(const setting& refresh, const clock_domain& clock) {
    refresh.allow_only({"every", "takes"});
    const setting* takes = refresh.find("takes");
    return {refresh.require("every", R"(every = "15.6 us")").as_clocks(clock.hertz(), 2, 1000 * most_clocks),
            takes != nullptr ? takes->as_clocks(clock.hertz(), 1, most_clocks) : shortest_bus_cycle};
}

} // namespace

std::vector<std::string_view> region_keys() {
    return {"base",        "select", "lines",     "swap_lanes", "stride",      "span",        "ignore",
            "overlay",     "wait",   "read_wait", "write_wait", "access_time", "select_time", "write_pulse",
            "termination", "space",  "read",      "write",      "modifiers",   "port"};
}

bus_widths widths_for(const setting& device, const bus_widths& bus) {
    const setting* port = device.find("port");
    if (port != nullptr && !bus.has_dynamic_sizing())
        port->refuse("only a 68020's own bus has ports of several widths; remove the key");
    if (!bus.has_dynamic_sizing())
        return bus;
    return {bus.address_bits, port != nullptr ? 8U << port->as_choice({"8", "16", "32"}) : 16};
}

region read_region(const setting& device, const clock_domain& clock, const bus_widths& bus,
                   termination default_ending) {
    region where{.name = device.key,
                 .wait = read_clocks(device.find("wait")),
                 .ending = default_ending,
                 .spaces = read_codes(device.find("space")),
                 .readers = read_codes(device.find("read")),
                 .writers = read_codes(device.find("write"))};
    if (where.spaces.empty())
        device.require("space", "").refuse_value(R"(nothing could reach the device, so name a space, such as "user")");
    if (const setting* stride = device.find("stride"))
        where.stride = stride->as_number(1, address_space_of_68000 / 2);
    if (const setting* span = device.find("span"))
        where.span = span->as_size();
    if (const setting* ignore = device.find("ignore"))
        where.ignored_lines = ignore->as_address();
    if (const setting* ending = device.find("termination"))
        where.ending = static_cast<termination>(ending->as_choice({"dtack", "vpa"}));
    if (const setting* refresh = device.find("refresh"); refresh != nullptr && refresh->is_table)
        where.refresh = read_refresh(*refresh, clock);
    else if (refresh != nullptr && lower_case(trimmed(refresh->value())) != "none")
        refresh->refuse_value(R"(give a table, such as { every = "15.6 us" }, or "none")");

    const access_times times{read_seconds(device.find("access_time")), read_seconds(device.find("select_time")),
                             read_seconds(device.find("write_pulse"))};
    where.read_wait = read_clocks(device.find("read_wait")) + wait_states_for(clock, times, direction::read, bus);
    where.write_wait = read_clocks(device.find("write_wait")) + wait_states_for(clock, times, direction::write, bus);
    return where;
}

refresh_timing usual_refresh(const dram_timing& timing, const clock_domain& clock) {
    // A 41256 has 256 rows, for each 4 ms.
    const clock_count interval = clock.clock_at(sc_core::sc_time{15.625, sc_core::SC_US}.value());
    return {std::max<clock_count>(interval, 1),
            std::max(clock.first_clock_from(timing.ras + timing.precharge), shortest_bus_cycle)};
}

std::uint32_t read_window(const setting& window, std::uint32_t memory_size) {
    const std::uint32_t bytes = window.as_size();
    if (memory_size % bytes != 0 || memory_size / bytes > bank_switch::most_banks)
        window.refuse_value(fmt::format("give a size that divides the memory's {} bytes into at most {} banks",
                                        memory_size, bank_switch::most_banks));
    return bytes;
}

region read_overlay(const setting& overlay, const region& device, bool takes_writes) {
    overlay.allow_only({"base", "size", "writes", "cycles", "until", "while_low", "while_high", "select"});
    region where = device;
    const setting* base = overlay.find("base");
    where.base = base != nullptr ? base->as_address() : device.base % device.stride;
    where.ignored_lines = where.span = 0;
    where.select = nullptr;
    where.spaces = device.has_address() ? device.spaces : function_codes::all();
    if (const setting* size = overlay.find("size")) {
        where.span = size->as_size();
        where.size = std::min(where.size, (where.span - 1) / std::max(where.stride, 1U) + 1);
    }
    const setting* writes = overlay.find("writes");
    where.layer =
        (writes != nullptr ? writes->as_flag() : takes_writes) ? region_layer::overlay : region_layer::read_overlay;
    return where;
}

std::string name_of(function_codes codes) {
    std::vector<std::string_view> names;
    for (const named_codes& each : code_names) {
        if (!each.codes.empty() && (codes & each.codes) == each.codes) {
            names.push_back(each.name);
            codes = codes - each.codes;
        }
    }
    return names.empty() ? "none" : fmt::format("{}", fmt::join(names, "+"));
}

} // namespace vp68k::detail
