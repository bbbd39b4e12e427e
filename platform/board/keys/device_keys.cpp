#include "device_keys.hpp"

#include "bus_keys.hpp"
#include "text.hpp"

#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <ctime>
#include <iomanip>
#include <sstream>

namespace vp68k::detail {
namespace {

/// In seconds since 1970, as though the time zone were UTC.
double read_date(const setting& given) {
    std::string text = lower_case(trimmed(given.value()));
    std::tm fields{};
    if (const std::time_t now = std::time(nullptr); text == "host")
        return static_cast<double>(::timegm(::localtime_r(&now, &fields)));
    std::ranges::replace(text, 't', ' ');
    constexpr std::string_view midnight = "0000-00-00 00:00:00";
    if (text.size() == midnight.find(' ') || text.size() == midnight.rfind(':'))
        text += midnight.substr(text.size());
    std::istringstream stream{text};
    stream >> std::get_time(&fields, "%Y-%m-%d %H:%M:%S");
    const int day = fields.tm_mday;
    const std::time_t seconds = ::timegm(&fields); // which makes the 30th of February a day in March
    if (!stream || text.size() != midnight.size() || fields.tm_mday != day)
        given.refuse_value(R"(give a date and a time, such as "1985-07-23 14:30:00", or "host")");
    return static_cast<double>(seconds);
}

/// Nothing for a key that the board or the model reads by itself.
std::optional<double> value_of(const setting& given, const key_spec& key) {
    using enum key_spec::kind;
    constexpr double one_day = 86'400;
    switch (key.type) {
    case number: return given.as_number(0, key.highest);
    case size_or_zero: return parse_size(given.value()) == 0 ? 0 : given.as_size();
    case size: return given.as_size();
    case address: return given.as_address();
    case frequency: return given.as_frequency();
    case seconds: return given.as_seconds(std::min<double>(key.highest, one_day));
    case choice: return static_cast<double>(given.as_choice(key.choices));
    case flag: return given.as_flag() ? 1 : 0;
    case date: return read_date(given);
    default: return std::nullopt;
    }
}

} // namespace

const std::vector<model_type>& builtin_types() {
    static const std::vector<model_type> types = [] {
        std::vector<model_type> all;
        for (const device_type& each : device_types())
            all.push_back({each.name, each.make, each.keys, each.default_ending, each.supplies_vector, each.interrupts,
                           each.has_address, each.stands_in_line, each.releases_on_acknowledge, each.needed_pin});
        // The builder makes these.
        const key_spec base = key_spec::required("base", key_spec::kind::address, "0x800000");
        const key_spec size = key_spec::required("size", key_spec::kind::size, "64 KiB");
        all.push_back({.name = master_window_type,
                       .make = {},
                       .keys = {base, size, "to", "addressing", "posted", "wait", "space"},
                       .interrupts = {},
                       .has_address = false});
        all.push_back({.name = slave_window_type,
                       .make = {},
                       .keys = {base, size, "to", "modifiers", "wait", "priority"},
                       .interrupts = {},
                       .has_address = false});
        return all;
    }();
    return types;
}

std::vector<key_spec> keys_of(const model_type& type) {
    std::vector<key_spec> keys;
    keys.reserve(type.interrupts.size());
    for (const interrupt_output& each : type.interrupts)
        keys.push_back(key_spec::number(each.key, "0", highest_interrupt_level));
    if (!type.interrupts.empty())
        keys.insert(keys.end(), {"irq_to", "irq_jitter"});
    if (type.stands_in_line)
        keys.insert(keys.end(), {"behind", "before"});
    if (type.make && std::ranges::count(type.keys, "priority", &key_spec::name) != 0)
        for (const std::string_view each : requester_keys())
            keys.emplace_back(each, key_spec::kind::untyped);
    if (type.supplies_vector && !type.releases_on_acknowledge)
        keys.emplace_back("autovector");
    keys.insert(keys.end(), type.keys.begin(), type.keys.end());
    return keys;
}

std::map<std::string_view, double, std::less<>> read_typed_keys(const setting& entry, const model_type& type) {
    std::map<std::string_view, double, std::less<>> values;
    for (const key_spec& key : keys_of(type)) {
        const setting usual{std::string{key.name}, fmt::format("{}.{}", entry.path, key.name),
                            fmt::format("the default of the type {}", type.name), false, std::string{key.usual}};
        const setting* given = key.example.empty()
                                   ? entry.find(key.name)
                                   : &entry.require(key.name, fmt::format(R"({} = "{}")", key.name, key.example));
        if (given == nullptr && key.usual.empty())
            continue;
        if (const std::optional<double> value = value_of(given != nullptr ? *given : usual, key))
            values[key.name] = *value;
    }
    return values;
}

} // namespace vp68k::detail
