#include "trace_filter.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <algorithm>

namespace vp68k::detail {

trace_filter::trace_filter(const trace_limits& limits, const processor_views& views) {
    if (limits.from)
        from_ = read_trigger(*limits.from, views, "--trace-from");
    if (limits.to)
        to_ = read_trigger(*limits.to, views, "--trace-to");
    if (from_.time != never && to_.time <= from_.time)
        throw input_error{"--trace-to", "the trace would end before it begins; give a later time"};
    from_.time = std::max(from_.time, current_tick()); // after a restore
    for (const std::string& item : limits.only)
        add(item, views);
}

void trace_filter::add(const std::string& item, const processor_views& views) {
    constexpr std::string_view option = "--trace-only";
    const auto& all = views.front().target().devices();
    const auto named =
        std::find_if(all.begin(), all.end(), [&](const auto& each) { return each.where.name == lower_case(item); });
    if (named != all.end())
        devices_.push_back(&*named);

    if (begins_as_number(item) && named == all.end()) {
        const std::size_t dash = item.find('-');
        const auto first = parse_number(item.substr(0, dash));
        const auto last = dash == std::string::npos ? first : parse_number(item.substr(dash + 1));
        if (!first || !last || *first > *last || *last > last_address_of(views))
            throw input_error{option, in_quotes(item) + " is not a range of addresses; give such as 0x1000-0x1FFF"};
        for (const processor_view& view : views)
            ranges_.push_back({view.index(), static_cast<bus_address>(*first), static_cast<bus_address>(*last), false});
    } else if (named == all.end()) {
        const auto symbols = find_symbol(item, views, option);
        for (const processor_view& view : views) {
            if (const debug_info::symbol* found = symbols[view.index()]) {
                const image::section* home = view.symbols().section_at(found->address);
                ranges_.push_back(
                    {view.index(), found->address, found->address + std::max(found->size, 1U) - 1,
                     home != nullptr && home->is_code && found->what != debug_info::symbol::kind::object});
            }
        }
    }
}

void trace_filter::note_instruction(std::size_t processor, bus_address address, tick now) {
    trigger& awaited = from_.time == never ? from_ : to_;
    if (awaited.is_at(processor, address) && (&awaited == &from_ || now >= from_.time))
        awaited = {now};
}

bool trace_filter::takes(const board::fitted_device* target) const {
    return std::find(devices_.begin(), devices_.end(), target) != devices_.end();
}

bool trace_filter::takes_instruction(const processor_view& view, bus_address address) const {
    return takes_all() || takes(view.find(address, view.program_space()).fitted) ||
           std::any_of(ranges_.begin(), ranges_.end(), [&](const address_range& each) {
               return each.processor == view.index() && each.first <= address && address <= each.last;
           });
}

bool trace_filter::takes_cycle(const processor_view& view, const monitored_cycle& cycle,
                               const board::fitted_device* target) const {
    const bus_address pc = view.state().instruction_address;
    return takes_all() || takes(target) || std::any_of(ranges_.begin(), ranges_.end(), [&](const address_range& each) {
               return each.processor == view.index() &&
                      (each.is_code ? cycle.master == 0 && each.first <= pc && pc <= each.last
                                    : cycle.touches(each.first, each.last));
           });
}

} // namespace vp68k::detail
