#include "arguments.hpp"

#include "rpc_peer.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/algorithm/string/split.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

void require(bool is_right, const char* name, std::string_view wanted) {
    if (!is_right)
        throw rpc_error{rpc_code::bad_parameters, fmt::format("{} has to be {}", name, wanted)};
}

} // namespace

arguments::arguments(const json& given, std::string_view known) : given_{given} {
    require(given.is_object(), "each entry", "an object");
    std::vector<std::string> names;
    boost::algorithm::split(names, known, [](char each) { return each == ' '; });
    for (const auto& each : given.items())
        if (std::ranges::count(names, each.key()) == 0)
            throw rpc_error{
                rpc_code::bad_parameters,
                fmt::format("{} is no parameter of this; {}", in_quotes(each.key()),
                            known.empty() ? "it has none" : suggest(each.key(), {names.begin(), names.end()}))};
}

bool arguments::has(const char* name) const {
    return given_.contains(name) && !given_.at(name).is_null();
}

const json& arguments::value(const char* name) const {
    require(has(name), name, "given");
    return given_.at(name);
}

std::string arguments::text(const char* name) const {
    require(value(name).is_string() && value(name).get_ref<const std::string&>().find('\0') == std::string::npos, name,
            "text");
    return value(name);
}

std::uint32_t arguments::number(const char* name, std::optional<std::uint32_t> otherwise) const {
    if (otherwise && !has(name))
        return *otherwise;
    require(value(name).is_number_unsigned() && value(name).get<std::uint64_t>() <= ~std::uint32_t{0}, name,
            "a whole number from 0 to 4294967295");
    return value(name);
}

std::uint64_t arguments::count(const char* name) const {
    require(value(name).is_number_unsigned(), name, "a whole number from 0");
    return value(name);
}

bool arguments::flag(const char* name) const {
    require(!has(name) || value(name).is_boolean(), name, "true or false");
    return has(name) && value(name).get<bool>();
}

std::string arguments::bytes(const char* name) const {
    std::optional<std::string> decoded = from_hex(text(name));
    require(decoded.has_value(), name, "pairs of hexadecimal digits");
    return std::move(decoded).value_or("");
}

const json& arguments::list(const char* name) const {
    static const json empty = json::array();
    require(!has(name) || value(name).is_array(), name, "a list");
    return has(name) ? value(name) : empty;
}

address_spec arguments::where(const char* name) const {
    require(value(name).is_string() || value(name).is_number_unsigned(), name, "an address or a symbol");
    return value(name).is_string() ? address_spec{text(name)} : address_spec{value(name).get<std::uint64_t>()};
}

time_spec arguments::time(const char* name) const {
    if (!has(name))
        return never;
    require(value(name).is_string() || value(name).is_number_unsigned(), name,
            R"(a whole number of clocks, or such as "1ms")");
    return value(name).is_string() ? time_spec{text(name)} : time_spec{value(name).get<clock_count>()};
}

std::size_t arguments::choice(const char* name, const std::vector<std::string_view>& choices) const {
    const auto found = std::ranges::find(choices, lower_case(text(name)));
    require(found != choices.end(), name, fmt::format("one of {}", fmt::join(choices, ", ")));
    return static_cast<std::size_t>(found - choices.begin());
}

} // namespace vp68k::detail
