// Where a board's devices answer: at a base, by an equation, or as an overlay.

#include "board_builder.hpp"

#include "keys/line_keys.hpp"
#include "keys/region_keys.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

/// If an override moved or resized the device, that is the place to look.
[[noreturn]] void refuse_place(const setting& entry, const map_error& error, const std::string& remark = {}) {
    static constexpr auto placing_keys = std::to_array<std::string_view>(
        {"base", "size", "stride", "span", "ignore", "window", "space", "bus", "select", "lines"});
    const auto& keys = entry.entries();
    const auto changed = std::find_if(keys.begin(), keys.end(), [](const setting& key) {
        return key.is_override() && std::ranges::count(placing_keys, key.key) != 0;
    });
    (changed != keys.end() ? *changed : entry).refuse(error.what() + remark);
}

/// No decoder can look at address lines that the processor lacks.
void fit_to_model(const setting& entry, const cpu_model& model, const bus_widths& bus, region& where) {
    const bus_address lacking = bus.last_address() & ~model.address_lines();
    where.base &= ~lacking;
    where.ignored_lines &= ~lacking;
    if (where.last() > model.address_lines() && model.address_lines() != bus.last_address())
        entry.refuse(fmt::format("{} ends beyond ${:06X}, the last address of a {}; make it smaller",
                                 where.description(), model.address_lines(), model.name));
    if (const setting* ending = entry.find("termination");
        ending != nullptr && where.ending == termination::vpa && !model.has_6800_interface)
        ending->refuse_value(fmt::format(R"(a {} has no VPA, so give "dtack")", model.name));
}

/// Memory fills a bus of 32 bits, unless it is told otherwise, and chips sit on the lanes that a 68000 has.
void choose_port(const setting& entry, const made_model& made, unsigned given_bits, region& where) {
    const setting* port = entry.find("port");
    const bool is_memory = where.timing == target_timing::immediate;
    where.port_bits = port != nullptr ? given_bits : made.port_bits.value_or(is_memory ? 32 : 16);
    const bool can_be_wide = where.is_contiguous() && !made.port_bits && (is_memory || entry.find("plugin") != nullptr);
    if (port != nullptr && given_bits == 32 && !can_be_wide)
        port->refuse_value("only RAM, ROM or a plugin with no stride and no lines can have 32 bits, so give 8 or 16");
}

/// The addresses that a region's own lines span.
std::uint64_t extent_of(const region& where) {
    return std::bit_ceil(std::uint64_t{where.size} * where.stride);
}

void check_alignment(const setting& base, const region& where) {
    if (base.as_address() % extent_of(where) >= where.stride)
        base.refuse_value(
            fmt::format("the device takes the lowest address lines, so give a multiple of ${:X}", extent_of(where)));
}

/// The select of a device with a list of bases.
setting equation_of_bases(const setting& list, const setting* select, const region& where, bus_address last) {
    setting equation{list.key, list.path, list.origin, false};
    for (const setting& each : list.items()) {
        check_alignment(each, where);
        if (each.as_address() % where.stride != where.base % where.stride)
            each.refuse_value("put all of the device's bases on one byte lane");
        const std::uint64_t first = each.as_address() / extent_of(where) * extent_of(where);
        equation.text += fmt::format("{}address in {}..{}", equation.text.empty() ? "" : " # ", first,
                                     std::min<std::uint64_t>(first + extent_of(where) - 1, last));
    }
    if (select != nullptr)
        select->refuse("the device has several bases too; put them into its select, and keep one");
    return equation;
}

} // namespace

void board_builder::place(const setting& entry, const model_type& type, const made_model& made, bus_segment& segment,
                          region& where) {
    const bus_widths& bus = segment.bus().widths();
    const setting* window = entry.find("window");
    where.size = window != nullptr ? read_window(*window, made.size) : made.size;
    const bus_widths own = widths_for(entry, bus);
    const bool is_wide_memory = where.timing == target_timing::immediate && own.data_bits != 8;
    where.stride = made.includes_stride ? 1 : where.stride;
    read_line_order(entry, {own.address_bits, std::min(own.data_bits, 16U)}, made.includes_stride || is_wide_memory,
                    where);
    choose_port(entry, made, own.data_bits, where);

    const setting* select = entry.find("select");
    const setting* base =
        select != nullptr || !type.has_address ? entry.find("base") : &entry.require("base", "base = 0x100000");
    if (!type.has_address || (select == nullptr && lower_case(trimmed(base->text)) == "none")) {
        where.spaces = {};
        return;
    }
    const bool is_list = base != nullptr && (base->is_list || base->text.starts_with('[')) && !base->items().empty();
    const bool has_several = is_list && base->items().size() > 1;
    if (base != nullptr)
        where.base = (is_list ? base->items().front() : *base).as_address();
    if (made.includes_stride)
        where.base &= ~1U; // an odd one names the low byte of the first register
    if (has_several)
        select_by(equation_of_bases(*base, select, where, bus.last_address()), entry, segment, where);
    else if (select != nullptr)
        select_by(*select, entry, segment, where);
    else if (base != nullptr && !where.lines.bits.empty())
        check_alignment(*base, where);
    fit_to_model(entry, segment.model(), bus, where);
}

/// The device then gets the lowest address lines wherever it is selected, as a chip does.
void board_builder::select_by(const setting& equation, const setting& entry, bus_segment& segment, region& where) {
    for (const std::string_view key : {"span", "ignore", "cycles", "until", "while_low", "while_high"})
        if (const setting* given = entry.find(key))
            given->refuse(fmt::format("{} already says where and when it answers; remove {}", equation.path, key));
    if (where.size == 0 || !std::has_single_bit(where.stride))
        return; // which the map refuses
    const decoding& select = logic().add_select(equation, segment.bus());
    const std::uint64_t extent = std::max<std::uint64_t>(extent_of(where), 2);
    if (entry.find("base") == nullptr) {
        const bus_address lowest = select.lowest_address;
        where.base = static_cast<bus_address>(lowest - lowest % extent + lowest % std::min(where.stride, 2U));
    } else if (where.base % extent_of(where) >= where.stride) {
        check_alignment(entry.require("base", ""), where);
    }
    where.select = &select;
    where.span = extent_of(where) == 1 && where.base % 2 == 0 ? 2 : 0;
    where.ignored_lines = static_cast<bus_address>(segment.model().address_lines() & ~(extent - 1));
}

std::size_t board_builder::map(const setting& entry, system_bus::target_socket& target, bus_segment& segment,
                               const region& where) try {
    return segment.map(target, where);
} catch (const map_error& error) {
    const cpu_model& model = segment.model();
    refuse_place(entry, error,
                 model.address_lines() == segment.bus().widths().last_address()
                     ? ""
                     : fmt::format(" (a {} has {} address lines)", model.name, model.address_bits));
}

void board_builder::fit_overlay(const setting& overlay, std::size_t device_index) {
    board::fitted_device& device = board_.devices_[device_index];
    bus_segment& segment = segment_of(entries_->at(device_index));
    region where = read_overlay(overlay, device.where, device.storage == nullptr || device.storage->writable());
    const setting* select = overlay.find("select");
    if (select != nullptr) {
        select_by(*select, overlay, segment, where);
        device.end_of_overlay = fmt::format("while {}", trimmed(select->value()));
    }
    const std::size_t index = map(overlay, *device.socket, segment, where);
    device.overlay_index = index;

    const setting* low = overlay.find("while_low");
    const setting* high = overlay.find("while_high");
    const bool ends_by_itself = overlay.find("cycles") != nullptr || overlay.find("until") != nullptr;
    if (const setting* line = low != nullptr ? low : high) {
        if (ends_by_itself || (low != nullptr && high != nullptr))
            line->refuse(fmt::format("[{}] has two ways to end; keep {}, or the others", overlay.path, line->key));
        nets_.add_module(where.name,
                         segment.add_glue<overlay_switch>("overlay_switch", segment.bus(), index, line == high));
        device.end_of_overlay =
            fmt::format("while {} is {}", lower_case(trimmed(line->value())), line == high ? "high" : "low");
    } else if (ends_by_itself) {
        end_overlay(overlay, device, index);
    }
}

void board_builder::end_overlay(const setting& overlay, board::fitted_device& device, std::size_t region_index) {
    overlay_end when;
    if (const setting* cycles = overlay.find("cycles")) {
        when.cycles = cycles->as_number(1, most_clocks);
        device.end_of_overlay = fmt::format("for {} bus cycle{}", when.cycles, when.cycles == 1 ? "" : "s");
    }
    if (const setting* until = overlay.find("until")) {
        std::vector<std::string_view> neighbours;
        std::vector<std::size_t> their_regions;
        for (const board::fitted_device& each : board_.devices_) {
            if (each.bus == device.bus) {
                neighbours.push_back(each.where.name);
                their_regions.push_back(each.region_index);
            }
        }
        when.write_to = their_regions.at(until->as_choice(neighbours));
        device.end_of_overlay += fmt::format("{}until {} is written", when.cycles != 0 ? " or " : "",
                                             neighbours.at(until->as_choice(neighbours)));
    }
    device.bus->end_overlay(region_index, when);
}

/// A processor's own device would hide the shared one from it.
void board_builder::check_shared_addresses() const {
    for (std::size_t index = 0; shared_ != nullptr && index < entries_->size(); ++index) {
        try {
            if (board_.devices_[index].bus != board_.shared_bus_)
                board_.shared_bus_->regions().check_free(board_.devices_[index].where);
        } catch (const map_error& error) {
            refuse_place(entries_->at(index), error);
        }
    }
}

} // namespace vp68k::detail
