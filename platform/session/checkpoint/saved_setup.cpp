#include "saved_setup.hpp"

#include "checkpoint_file.hpp"
#include "checksum.hpp"
#include "files.hpp"
#include "media/disk_drives.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>
#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/supervisor.hpp>

#include <fmt/format.h>

#include <filesystem>

namespace vp68k {
namespace {

constexpr auto device_timing_keys = std::to_array<std::string_view>(
    {"wait", "read_wait", "write_wait", "access_time", "select_time", "write_pulse", "latency", "delay", "priority",
     "hit_wait", "miss_wait", "ras", "cas", "precharge"});
constexpr auto bus_timing_keys = std::to_array<std::string_view>({"timeout", "arbiter"});
constexpr std::size_t deepest_key = 8;

/// A plugin is to be found as a board file's is, wherever it lay when the board was saved.
std::string as_in_board_file(const std::filesystem::path& library) {
    return library.is_relative() && std::ranges::count(library, "..") == 0 ? library : library.filename();
}

void visit_setting(state_visitor& state, setting& key, const std::string& origin, std::size_t depth = 0) {
    std::vector<std::string> names;
    names.reserve(key.children.size());
    for (const setting& each : key.children)
        names.push_back(each.key);
    state("is_table is_list text keys", key.is_table, key.is_list, key.text, names);
    state.require(depth <= deepest_key);
    key.origin = origin;
    if (key.key == "plugin")
        key.text = as_in_board_file(key.text);
    key.children.resize(names.size());
    for (std::size_t index = 0; index < names.size(); ++index) {
        setting& child = key.children[index];
        child.key = names[index];
        child.path = key.path + (key.path.empty() ? "" : ".") + child.key;
        state.group(std::to_string(index), [&] { visit_setting(state, child, origin, depth + 1); });
    }
}

void list_values(const setting& key, std::map<std::string, const setting*>& values) {
    for (const setting& each : key.children) {
        if (each.is_table)
            list_values(each, values);
        else
            values[each.path] = &each;
    }
}

void check_description(const setting& saved, const setting& built) {
    std::map<std::string, const setting*> before;
    std::map<std::string, const setting*> after;
    list_values(saved, before);
    list_values(built, after);
    const auto check = [](const auto& these, const auto& those) {
        for (const auto& [path, value] : these)
            if (const auto other = those.find(path); other == those.end() || other->second->text != value->text)
                detail::check_can_change_at_restore(path, value->origin);
    };
    check(after, before);
    check(before, after);
}

/// By name: the checksum of a plugin, or 0 for a model that has been attached.
std::map<std::string, std::uint64_t> guests_of(const board& target) {
    std::map<std::string, std::uint64_t> guests;
    for (const board::guest& each : target.guests())
        guests[each.name] = each.library.empty() ? 0 : detail::checksum_of_file(each.library);
    return guests;
}

void check_guests(const checkpoint& saved, const std::map<std::string, std::uint64_t>& wanted, const board& target) {
    const std::map<std::string, std::uint64_t> present = guests_of(target);
    for (const auto& [name, checksum] : wanted)
        if (!present.contains(name))
            throw input_error{saved.path(), fmt::format("it has the model {}, which a program attached to the board; "
                                                        "restore it with that program",
                                                        in_quotes(name))};
    for (const board::guest& each : target.guests()) {
        if (!wanted.contains(each.name))
            throw input_error{saved.path(), fmt::format("it has no model {}; leave that out", in_quotes(each.name))};
        if (wanted.at(each.name) != present.at(each.name))
            throw input_error{
                each.library,
                fmt::format("this is not the plugin that {} was saved with; use that build of it", saved.path())};
    }
}

/// All that the tools need of a firmware file. Its bytes are in the memories.
struct saved_image {
    image file;

    void visit_state(state_visitor& state) {
        image_source& source = file.source;
        state("path lane target is_swapped elf", source.path, source.lane, source.target, source.is_swapped,
              file.elf_file);
    }
};

struct setup {
    tick time = current_tick();
    tick ticks_in_a_second = sc_core::sc_time{1, sc_core::SC_SEC}.value();
    std::map<std::string, std::uint64_t> guests;
    std::map<std::string, unsigned> pins;
    std::vector<saved_image> firmware;

    void visit_state(state_visitor& state) {
        state("time ticks_in_a_second guests pins firmware", time, ticks_in_a_second, guests, pins, firmware);
    }
};

} // namespace

checkpoint::checkpoint(const std::string& path)
    : checkpoint{path, detail::decode_checkpoint(detail::read_file(path, detail::checkpoint_size_limit), path)} {}

checkpoint::checkpoint(std::string path, saved_state fields)
    : path_{std::move(path)}, fields_{std::make_shared<saved_state>(std::move(fields))} {
    state_visitor state{state_visitor::purpose::restore, *fields_};
    // An origin that began like an override would let a plugin load from anywhere.
    const std::string origin = (path_.starts_with('-') ? "./" : "") + path_ + ":board";
    try {
        state.group("description", [&] { visit_setting(state, description_, origin); });
    } catch (const damaged_state& error) {
        detail::refuse_damaged_checkpoint(path_, error.what());
    }
}

namespace detail {

void check_can_change_at_restore(std::string_view path, std::string_view place) {
    const std::string_view key = path.substr(path.rfind('.') + 1);
    const bool can_change = path.starts_with("device.") && std::ranges::count(path, '.') == 2
                                ? key == "plugin" || std::ranges::count(device_timing_keys, key) != 0
                                : path.starts_with("bus.") && std::ranges::count(bus_timing_keys, key) != 0;
    if (!can_change)
        throw input_error{place,
                          fmt::format("{} cannot differ from the checkpoint's; only a device's {}, and a bus's {}, can",
                                      in_quotes(path), fmt::join(device_timing_keys, ", "),
                                      fmt::join(bus_timing_keys, " and "))};
}

std::map<std::string, std::string> disk_images_of(const checkpoint& saved) try {
    std::map<std::string, std::string> images;
    state_visitor{state_visitor::purpose::restore, *saved.fields()}("disks.images", images);
    for (auto& [drive, path] : images)
        path = find_disk_image(path, saved.path());
    return images;
} catch (const damaged_state& error) {
    refuse_damaged_checkpoint(saved.path(), error.what());
}

void save_setup(state_visitor& state, const board& target, std::span<const image> images) {
    setting description = target.description();
    state.group("description", [&] { visit_setting(state, description, ""); });
    setup saved;
    saved.guests = guests_of(target);
    saved.pins = target.driven_pins();
    for (const image& each : images)
        saved.firmware.push_back({{.source = each.source, .elf_file = each.elf_file}});
    state("setup", saved);
}

std::vector<image> restore_setup(const checkpoint& saved, board& target) {
    check_description(saved.description(), target.description());
    setup found;
    try {
        state_visitor state{state_visitor::purpose::restore, *saved.fields()};
        state("setup", found);
        state.require(target.clock().clock_at(found.time) <= supervisor::longest_run(target.clock()));
    } catch (const damaged_state& error) {
        refuse_damaged_checkpoint(saved.path(), error.what());
    }
    if (found.ticks_in_a_second != setup{}.ticks_in_a_second)
        throw input_error{saved.path(), "it was saved with another time resolution; set that one"};
    check_guests(saved, found.guests, target);
    if (!begin_at(found.time))
        throw input_error{saved.path(),
                          "the simulation has begun, or a model has scheduled an event; restore in a new process"};
    for (const auto& [pins, levels] : found.pins)
        target.drive(target.tap(pins, saved.path()), levels);

    std::vector<image> images;
    images.reserve(found.firmware.size());
    for (const auto& [file] : found.firmware)
        images.push_back(file.elf_file.empty() ? file : parse_symbols(file.source, file.elf_file));
    return images;
}

} // namespace detail
} // namespace vp68k
