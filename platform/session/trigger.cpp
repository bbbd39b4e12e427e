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
    if (!address || *address >= widest_address_space)
        throw input_error{option,
                          in_quotes(text) + " is neither a time nor a place; give such as 5ms, 1000clk, main or 0x400"};
    made.addresses.assign(views.size(), static_cast<bus_address>(*address));
    return made;
}

} // namespace vp68k::detail
