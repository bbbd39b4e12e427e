#include "map_text.hpp"

#include "keys/bus_keys.hpp"
#include "keys/cpu_keys.hpp"
#include "keys/region_keys.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

std::string size_text(std::uint32_t bytes) {
    constexpr std::uint32_t kib = 1024;
    if (bytes % (kib * kib) == 0)
        return fmt::format("{} MiB", bytes / kib / kib);
    return bytes % kib == 0 ? fmt::format("{} KiB", bytes / kib) : fmt::format("{} B", bytes);
}

std::string lanes_of(const region& where, const cpu_model& model) {
    if (const unsigned bits = std::min(where.port_bits, where.is_contiguous() ? 32U : 16U);
        model.widths().has_dynamic_sizing() && (where.stride == 1 || bits == 8))
        return fmt::format("{} bits{}", bits, where.stride == 1 ? "" : fmt::format(", stride {}", where.stride));
    if (model.data_bits == 8)
        return where.stride == 1 ? "one" : fmt::format("one, stride {}", where.stride);
    if (where.stride == 1)
        return "both";
    return fmt::format("{}, stride {}", where.base % 2 == 0 ? "high" : "low", where.stride);
}

std::string waits_of(const region& where) {
    const clock_count read = where.wait_for(direction::read);
    const clock_count write = where.wait_for(direction::write);
    return read == write ? std::to_string(read) : fmt::format("{}/{}", read, write);
}

std::string levels_of(const board::fitted_device& device) {
    std::vector levels{device.irq, device.second_irq};
    std::erase(levels, 0);
    return fmt::format("{}", fmt::join(levels, ","));
}

std::string lines_of(const region& where, bool has_both_lanes) {
    std::string text = "lines:";
    for (std::size_t line = has_both_lanes ? 1 : 0; line < where.lines.bits.size(); ++line)
        text += fmt::format(" {}a{}", (where.lines.inverted >> line & 1U) != 0 ? "!" : "",
                            where.lines.bits[line] + std::countr_zero(where.stride));
    return text;
}

/// Those at which it can answer. If they are many, the last range takes in the rest.
std::vector<std::string> ranges_of(const region& where, const bus_widths& bus) {
    constexpr std::size_t most_ranges = 4;
    if (!where.has_address())
        return {"none"};
    std::vector<std::pair<std::uint64_t, std::uint64_t>> found;
    if (where.select == nullptr)
        found.emplace_back(where.base, where.last());
    for (std::uint64_t address = 0; where.select != nullptr && address < bus.address_count();) {
        const cycle_range next = where.select->ever().around(static_cast<bus_address>(address));
        const bool answers = !(next.readers | next.writers).empty();
        if (answers && !found.empty() && found.back().second + 1 == address) {
            found.back().second = next.last;
        } else if (answers && found.size() == most_ranges) {
            found.back().second = never;
            break;
        } else if (answers) {
            found.emplace_back(address, next.last);
        }
        address = std::uint64_t{next.last} + 1;
    }
    std::vector<std::string> texts;
    texts.reserve(found.size());
    for (const auto& [first, last] : found)
        texts.push_back(last != never ? fmt::format("${0:0{2}X}-${1:0{2}X}", first, last, bus.address_bits / 4)
                                      : fmt::format("${:0{}X} and on", first, bus.address_bits / 4));
    return texts;
}

std::string timing_of(const dram_timing& dram) {
    const auto nanoseconds = [](tick time) { return std::round(to_time(time).to_seconds() * 1e9); };
    return fmt::format(
        "RAS {} ns{}{}", nanoseconds(dram.ras),
        dram.page != 0 ? fmt::format(", CAS {} ns in pages of {}", nanoseconds(dram.cas), size_text(dram.page)) : "",
        dram.banks > 1 ? fmt::format(", {} banks by {}", dram.banks, size_text(dram.interleave)) : "");
}

std::string destination_of(const board& shown, const region& window) {
    const std::vector<board::segment> buses = shown.segments();
    const auto bus =
        std::ranges::find(buses, window.leads_to.map, [](const auto& each) { return &each.bus->regions(); });
    return fmt::format("to ${:06X} {}", window.target_base % address_space_of_68000,
                       bus->standard.empty()                              ? "of " + bus->name
                       : window.leads_to.change == space_change::to_short ? "in A16"
                                                                          : "in A24");
}

std::string place_in_line(const board::fitted_device& device) {
    return !device.behind.empty() ? "behind " + device.behind : !device.before.empty() ? "before " + device.before : "";
}

std::string notes_on(const board& shown, const board::fitted_device& device, const region& where,
                     const cpu_model& model) {
    std::vector<std::string> notes;
    if (where.leads_to.map != nullptr)
        notes.push_back(destination_of(shown, where));
    const bool has_modifiers =
        device.bus_name == shown.segments().back().name && !shown.segments().back().standard.empty();
    if (has_modifiers)
        notes.push_back("AM " + modifiers_of(where.spaces));
    if (where.is_overlay())
        notes.push_back(fmt::format("overlay{} {}", where.layer == region_layer::overlay ? "" : " for reads,",
                                    device.end_of_overlay.empty() ? "always" : printable(device.end_of_overlay)));
    else if (device.storage != nullptr && device.storage->size() > where.size)
        notes.push_back(fmt::format("{} banks", device.storage->size() / where.size));
    if (!where.is_overlay() && !device.select.empty())
        notes.push_back("select: " + printable(device.select));
    const bool has_both_lanes = where.stride == 1 && model.data_bits != 8 && where.port_bits != 8;
    if (!where.lines.bits.empty())
        notes.push_back(lines_of(where, has_both_lanes));
    if (where.lines.inverted % 2 != 0 && has_both_lanes)
        notes.emplace_back("lanes swapped");
    if (where.ignored_lines != 0 && where.select == nullptr)
        notes.push_back(fmt::format("ignores ${:06X}", where.ignored_lines));
    for (const auto& [key, codes] : {std::pair{"space", has_modifiers ? function_codes::all() : where.spaces},
                                     {"read", where.readers},
                                     {"write", where.writers}})
        if (codes != function_codes::all() && where.has_address())
            notes.push_back(fmt::format("{}: {}", key, name_of(codes)));
    if (where.dram)
        notes.push_back(timing_of(*where.dram));
    if (where.refresh.interval != 0)
        notes.push_back(fmt::format("refresh: {} clocks in {}", where.refresh.length, where.refresh.interval));
    return fmt::format("{}", fmt::join(notes, ", "));
}

std::string table_of(const board& shown, const system_bus& bus) {
    std::size_t name_width = 4;
    std::size_t type_width = 7;
    for (const board::fitted_device& each : shown.devices()) {
        name_width = std::max(name_width, each.where.name.size());
        type_width = std::max(type_width, each.type.size());
    }
    std::string text;
    for (const map_row& cells : map_rows(shown, bus))
        text += fmt::format(
            "{}\n", trimmed(fmt::format("{:<{}}  {:<{}}  {:<{}}  {:>10}  {:<14}  {:<5}  {:>4}  {:>3}  {}", cells[0],
                                        bus.widths().address_bits / 2 + 3, cells[1], name_width, cells[2], type_width,
                                        cells[3], cells[4], cells[5], cells[6], cells[7], cells[8])));
    return text;
}

} // namespace

std::vector<map_row> map_rows(const board& shown, const system_bus& bus) {
    const auto owner = std::ranges::find(shown.processors(), &bus, &board::processor::bus);
    const cpu_model model = owner != shown.processors().end() ? owner->cpu->model() : cpu_model{};
    std::vector<map_row> rows;
    for (const board::fitted_device& each : shown.devices()) {
        for (const std::optional<std::size_t>& index : {each.overlay_index, std::optional{each.region_index}}) {
            if (!index || each.bus != &bus)
                continue;
            const region& where = index == each.region_index ? each.where : bus.regions().entries().at(*index);
            const std::string_view ending = where.ending == termination::dtack ? "DTACK"
                                            : model.has_6800_interface         ? "VPA"
                                                                               : "E";
            const auto size = where.lines.bits.empty() ? where.size : std::uint32_t{1} << where.lines.bits.size();
            for (const std::string& range : ranges_of(where, bus.widths()))
                rows.push_back(
                    where.has_address()
                        ? map_row{range, where.name, each.type, size_text(size), lanes_of(where, model),
                                  std::string{ending}, waits_of(where), levels_of(each),
                                  notes_on(shown, each, where, model)}
                        : map_row{range, where.name, each.type, "", "", "", "", levels_of(each), place_in_line(each)});
        }
    }
    std::stable_sort(rows.begin(), rows.end(),
                     [](const map_row& one, const map_row& other) { return one[0] < other[0]; });
    const bool has_notes =
        std::any_of(rows.begin(), rows.end(), [](const map_row& each) { return !each.back().empty(); });
    rows.insert(rows.begin(),
                {"Addresses", "Name", "Type", "Size", "Lanes", "Ends", "Wait", "IRQ", has_notes ? "Notes" : ""});
    return rows;
}

std::string map_text(board& shown) {
    std::string text;
    for (const board::processor& each : shown.processors())
        text += fmt::format("{}{}{} at {} MHz\n{}", text.empty() ? "" : "\n",
                            shown.processors().size() > 1 ? each.name + ": " : "", describe(each.cpu->model()),
                            each.clock.hertz() / 1e6, table_of(shown, *each.bus));
    if (const std::string_view standard = shown.segments().back().standard; shown.shared_bus() != nullptr)
        text += fmt::format("\nThe {}\n", standard.empty() ? "shared bus" : standard) +
                table_of(shown, *shown.shared_bus());
    return text;
}

} // namespace vp68k::detail
