#include "bus_keys.hpp"

#include "region_keys.hpp"

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

constexpr function_codes short_codes{short_user_space, short_supervisor_space};
constexpr function_codes standard_codes{function_code::user_data, function_code::user_program,
                                        function_code::supervisor_data, function_code::supervisor_program};

const setting* last_given(const std::vector<const setting*>& tables, std::string_view key) {
    const setting* found = nullptr;
    for (const setting* table : tables)
        found = table->find(key) != nullptr ? table->find(key) : found;
    return found;
}

arbiter_options read_arbiter_options(const std::vector<const setting*>& tables, const cpu_model& model) {
    using enum arbitration_protocol;
    arbiter_options options{.protocol = model.has_bgack ? three_wire : two_wire};
    if (const setting* policy = last_given(tables, "arbiter"))
        options.policy = static_cast<arbitration_policy>(policy->as_choice({"daisy-chain", "priority", "round-robin"}));
    if (const setting* protocol = last_given(tables, "arbitration")) {
        options.protocol = static_cast<arbitration_protocol>(protocol->as_choice({"three-wire", "two-wire"}));
        if (options.protocol == three_wire && !model.has_bgack)
            protocol->refuse_value(fmt::format(R"(a {} has no BGACK, so give "two-wire")", model.name));
    }
    return options;
}

void read_backplane(const setting& table, const clock_domain& clock, bus_description& bus) {
    constexpr double usual_timeout = 64e-6;
    bus.standard = table.require("standard", "").as_choice({"vme", "versabus"}) == 0 ? "VMEbus" : "VERSAbus";
    bus.options.timeout =
        std::max<clock_count>(static_cast<clock_count>(std::llround(usual_timeout * clock.hertz())), 64);
    if (const setting* protocol = table.find("arbitration"))
        protocol->refuse("a backplane has its own way of arbitration; remove this key");
    const setting* arbiter = table.find("arbiter");
    const std::size_t policy = arbiter != nullptr ? arbiter->as_choice({"priority", "round-robin", "single-level"}) : 0;
    bus.arbitration.policy = policy == 1 ? arbitration_policy::levels_in_turn : arbitration_policy::highest_level;
    bus.has_single_level = policy == 2;
}

/// What is said of data in A24 holds in A16.
function_codes with_short_codes(function_codes codes) {
    const auto if_has = [&](function_code fc) {
        return codes.contains(fc) ? function_codes{changed(fc, space_change::to_short)} : function_codes{};
    };
    return (codes & standard_codes) | if_has(function_code::user_data) | if_has(function_code::supervisor_data);
}

} // namespace

std::vector<std::string_view> requester_keys() {
    return {"request_level", "release", "bus_clear"};
}

bus_description read_bus(std::vector<const setting*> tables, const clock_domain& clock, const cpu_model& model) {
    bus_description bus{{.has_6800_interface = model.has_6800_interface,
                         .widths = {std::max(model.address_bits, bus_widths{}.address_bits), model.data_bits}},
                        {}};
    if (!tables.empty() && tables.back()->path == "bus.shared" && tables.back()->find("standard") != nullptr) {
        tables = {tables.back()}; // what [bus] says is of the boards in the rack
        read_backplane(*tables.back(), clock, bus);
    } else {
        bus.arbitration = read_arbiter_options(tables, model);
    }
    if (const setting* unmapped = last_given(tables, "unmapped"))
        bus.options.unmapped = static_cast<unmapped_policy>(unmapped->as_choice({"berr", "hang", "open"}));
    if (const setting* timeout = last_given(tables, "timeout"))
        bus.options.timeout = timeout->as_clocks(clock.hertz(), 2, most_clocks);
    return bus;
}

void refuse_keys_of_backplane(const setting& keys, const std::vector<std::string_view>& names) {
    for (const std::string_view name : names)
        if (const setting* given = keys.find(name))
            given->refuse(fmt::format(R"({} is for a backplane; remove it, or give [bus.shared] standard = "vme"{})",
                                      name, keys.path.starts_with("device.") ? ", and put the device there" : ""));
}

void read_master_keys(const setting& keys, const bus_description& bus, master_options& options) {
    const setting* priority = keys.find("priority");
    if (priority != nullptr && bus.is_backplane())
        priority->refuse("a master on a backplane has no priority; give it a request_level");
    if (priority != nullptr)
        options.priority = priority->as_number(0, bus_arbiter::priority_levels - 1);
    if (!bus.is_backplane())
        return refuse_keys_of_backplane(keys, requester_keys());
    constexpr unsigned highest = bus_arbiter::request_levels - 1;
    if (const setting* level = keys.find("request_level")) {
        options.request_level = level->as_number(0, highest);
        if (bus.has_single_level && options.request_level != highest)
            level->refuse_value("a single-level arbiter answers only level 3, so give that");
    }
    if (const setting* release = keys.find("release"))
        options.releases_on_request = release->as_choice({"when-done", "on-request"}) != 0;
    if (const setting* clear = keys.find("bus_clear"))
        options.obeys_bus_clear = clear->as_flag();
}

void read_modifiers(const setting& device, region& where) {
    const setting* list = device.find("modifiers");
    function_codes codes = list != nullptr ? function_codes{} : standard_codes;
    for (const setting& each : list != nullptr ? list->items() : std::vector<setting>{}) {
        const std::uint32_t number = each.as_number(1, 0x3F);
        const auto* found = std::ranges::find(address_modifiers, number);
        if (found == address_modifiers.end())
            each.refuse_value(
                "no master here makes such cycles, so give 0x29 or 0x2D for A16, or 0x39, 0x3A, 0x3D or 0x3E for A24");
        codes = codes | function_codes{static_cast<function_code>(found - address_modifiers.begin())};
    }
    if (list != nullptr && !(codes & short_codes).empty() && where.last() > short_address_lines)
        list->refuse_value("A16 ends at $FFFF, so lower the device's base, or give modifiers of A24");
    const bool had_address = where.has_address();
    where.spaces = with_short_codes(where.spaces) & codes;
    where.readers = where.readers | with_short_codes(where.readers);
    where.writers = where.writers | with_short_codes(where.writers);
    if (had_address && !where.has_address())
        device.refuse("nothing could reach the device; give it modifiers that its space has");
}

std::string modifiers_of(function_codes codes) {
    std::vector<std::uint8_t> numbers;
    for (unsigned code = 0; code < address_modifiers.size(); ++code)
        if (address_modifiers.at(code) != 0 && codes.contains(static_cast<function_code>(code)))
            numbers.push_back(address_modifiers.at(code));
    std::ranges::sort(numbers);
    return fmt::format("${:02X}", fmt::join(numbers, " $"));
}

} // namespace vp68k::detail
