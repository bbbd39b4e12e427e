#include "trigger.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/supervisor.hpp>

#include <algorithm>

namespace vp68k::detail {

bool begins_as_number(std::string_view text) {
    return !text.empty() && (text[0] == '$' || std::isdigit(static_cast<unsigned char>(text[0])) != 0);
}

std::vector<const debug_info::symbol*> find_symbol(const std::string& name, const processor_views& views,
                                                   std::string_view option) {
    std::vector<const debug_info::symbol*> found;
    for (const processor_view& view : views)
        found.push_back(view.symbols().find(name));
    if (std::count(found.begin(), found.end(), nullptr) == std::ssize(found))
        found.front() = &views.front().symbols().require(name, option);
    return found;
}

bus_address read_address(const std::string& text, const processor_view& view, std::string_view option) {
    const std::size_t plus = text.find('+');
    const std::string first = text.substr(0, plus);
    const auto offset = plus == std::string::npos ? 0 : parse_number(text.substr(plus + 1));
    const auto base = parse_number(first);
    const std::uint64_t sum = (base ? *base : view.symbols().require(first, option).address) + offset.value_or(0);
    if (!offset || std::max({sum, *offset, base.value_or(0)}) > view.address_mask())
        throw input_error{option, in_quotes(text) + " is not an address; give such as 0x100000, counter or table+4"};
    return static_cast<bus_address>(sum);
}

trigger read_trigger(const std::string& text, const processor_views& views, std::string_view option) {
    const clock_domain& clock = views.front().processor().clock;
    if (const auto clocks = parse_duration(text, clock.hertz()))
        return {clock.start_of(std::min(*clocks, supervisor::longest_run(clock)))};
    trigger made;
    if (!begins_as_number(text)) {
        for (const debug_info::symbol* each : find_symbol(text, views, option))
            made.addresses.push_back(each != nullptr ? std::optional{each->address} : std::nullopt);
        return made;
    }
    // A bare decimal is more likely a time without its unit.
    const auto address = text.find_first_of("$xX") != std::string::npos ? parse_number(text) : std::nullopt;
    if (!address || *address > last_address_of(views))
        throw input_error{option,
                          in_quotes(text) + " is neither a time nor a place; give such as 5ms, 1000clk, main or 0x400"};
    made.addresses.assign(views.size(), static_cast<bus_address>(*address));
    return made;
}

} // namespace vp68k::detail
