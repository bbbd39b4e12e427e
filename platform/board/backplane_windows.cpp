// The windows from a processor's bus onto the backplane, and from that into its memory.

#include "board_builder.hpp"

#include "keys/region_keys.hpp"
#include "text.hpp"

#include <vp68k/peripherals/backplane_window.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

void read_master_window(const setting& entry, const bus_segment& local, region& where) {
    const setting* addressing = entry.find("addressing");
    const bool is_short = addressing != nullptr && addressing->as_choice({"a24", "a16"}) != 0;
    const bus_address last = is_short ? short_address_lines : address_space_of_68000 - 1;
    const setting* to = entry.find("to");
    where.target_base = to != nullptr ? to->as_address() : where.base & last;
    if (where.target_base + std::uint64_t{where.size} - 1 > last)
        entry.require("size", "")
            .refuse_value(fmt::format("the window would end beyond ${:X} on the backplane, so give less", last));
    const setting* posted = entry.find("posted");
    if (posted != nullptr && posted->as_flag() && local.posted_writes() == nullptr)
        posted->refuse("its processor has nowhere to post a write; give that posted_writes = 1");
    where.target_base += (is_short ? backplane_window::short_addressing : 0) +
                         (posted != nullptr && !posted->as_flag() ? backplane_window::unposted : 0);
    where.leads_to.change = is_short ? space_change::to_short : space_change::none;
    where.leaves_bus = true;
}

} // namespace

bool board_builder::has_master_window(const bus_segment& segment) {
    return std::ranges::any_of(*entries_, [&](const setting& entry) {
        const setting* type = entry.find("type");
        return type != nullptr && lower_case(trimmed(type->value())) == master_window_type &&
               &segment_of(entry) == &segment;
    });
}

void board_builder::fit_window(const setting& entry, const model_type& type) {
    if (!has_backplane())
        entry.require("type", "").refuse(R"(a window needs a backplane; give [bus.shared] standard = "vme")");
    bus_segment& local = segment_of(entry);
    if (&local == shared_)
        entry.require("bus", "").refuse_value("a window belongs to a board, so name that board's processor");
    const bool is_outward = type.name == master_window_type;
    bus_segment& own = is_outward ? local : *shared_;
    const auto values = read_typed_keys(entry, type);
    region where = read_region(entry, own.clock(), own.bus().widths(), termination::dtack);
    where.port_bits = widths_for(entry, own.bus().widths()).data_bits;
    if (where.port_bits == 32)
        entry.require("port", "").refuse_value("the backplane has 16 data lines, so give 8 or 16");
    where.base = static_cast<bus_address>(values.at("base"));
    where.size = static_cast<std::uint32_t>(values.at("size"));
    where.leads_to = {&(is_outward ? *shared_ : local).bus().regions(), space_change::from_short};
    where.can_resume = true;
    if (is_outward) {
        read_master_window(entry, local, where);
    } else {
        where.target_base = entry.require("to", "to = 0x100000").as_address();
        read_modifiers(entry, where);
    }
    if ((where.base | where.size | where.target_base) % 2 != 0)
        entry.refuse("a window has whole words; make its base, its size and where it leads to even");

    const bus_segment& slowest =
        **std::ranges::max_element(board_.segments_, {}, [](const auto& each) { return each->clock().period(); });
    board::fitted_device& device = board_.devices_.emplace_back(
        board::fitted_device{std::string{type.name}, where, 0, nullptr, nullptr, own.name(), &own.bus()});
    device.region_index =
        map(entry, is_outward ? local.way_out() : local.add_way_in(entry, *shared_, slowest.clock()), own, where);
    types_.push_back(type);
}

void board_builder::check_slave_windows() const {
    for (std::size_t index = 0; index < entries_->size(); ++index) {
        const region& window = board_.devices_[index].where;
        const auto holds_it = [&](const board::fitted_device& each) {
            return &each.bus->regions() == window.leads_to.map && each.where.is_contiguous() &&
                   each.where.has_address() && each.model && each.chip == nullptr &&
                   each.where.base <= window.target_base &&
                   window.target_base + std::uint64_t{window.size} - 1 <= each.where.last();
        };
        if (board_.devices_[index].type == slave_window_type && std::ranges::none_of(board_.devices_, holds_it))
            entries_->at(index).require("to", "").refuse_value(
                fmt::format("no memory of that board has all of ${:06X}-${:06X}, so give the place of one",
                            window.target_base, window.target_base + window.size - 1));
    }
}

} // namespace vp68k::detail
