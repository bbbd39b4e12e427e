#pragma once

#include "processor_view.hpp"

namespace vp68k::detail {

/// A time, or the next arrival of a processor at a symbol or an address.
struct trigger {
    tick time = never;
    std::vector<std::optional<bus_address>> addresses = {}; ///< by processor; empty for a time

    [[nodiscard]] bool is_at(std::size_t processor, bus_address address) const {
        return !addresses.empty() && addresses[processor] == address;
    }
    /// For m68000::observe_instructions_at().
    [[nodiscard]] std::vector<bus_address> breakpoints(std::size_t processor) const {
        const auto own = addresses.empty() ? std::nullopt : addresses[processor];
        return own ? std::vector{*own} : std::vector<bus_address>{};
    }
};

// These throw input_error, for that option.
trigger read_trigger(const std::string& text, const processor_views& views, std::string_view option);
/// A number, a symbol, or a symbol plus a number.
bus_address read_address(const std::string& text, const processor_view& view, std::string_view option);
/// For each processor, or null. At least one has it.
std::vector<const debug_info::symbol*> find_symbol(const std::string& name, const processor_views& views,
                                                   std::string_view option);

bool begins_as_number(std::string_view text);

} // namespace vp68k::detail
