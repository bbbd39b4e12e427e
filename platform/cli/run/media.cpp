#include "media.hpp"

#include "media/screen.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <filesystem>

namespace vp68k::cli {
namespace {

/// Something that takes a file: a device, or one of the two drives on an IDE cable.
struct place {
    const board::fitted_device* device;
    std::string name;
    unsigned unit = 0;
};
using places = std::vector<place>;

/// A second unit is named `NAME.1`, and comes after all the first ones.
places of_type(const board& target, std::string_view type, unsigned units = 1) {
    places found;
    for (unsigned unit = 0; unit < units; ++unit)
        for (const board::fitted_device& each : target.devices())
            if (each.type == type)
                found.push_back({&each, each.where.name + (unit == 0 ? "" : fmt::format(".{}", unit)), unit});
    return found;
}

/// Reads `[NAME=]FILE`, and takes that device, or the first, from those that are free.
std::pair<place, std::string> take_device(places& free, const std::string& argument, const std::string& option,
                                          std::string_view type) {
    const std::size_t equals = argument.find('=');
    std::error_code ignored;
    const bool is_named = equals < argument.find('/') && !std::filesystem::exists(argument, ignored);
    if (free.empty())
        throw input_error{
            option,
            fmt::format("the board has no {} for it; add a device of that type, or choose another --board", type)};
    std::vector<std::string_view> names;
    for (const place& each : free)
        names.push_back(each.name);
    const std::string name = is_named ? detail::lower_case(argument.substr(0, equals)) : std::string{names.front()};
    const auto index = std::ranges::find(names, name) - names.begin();
    if (index == std::ssize(names))
        throw input_error{option,
                          fmt::format("no free {} is named {}; {}", type, in_quotes(name), suggest(name, names))};
    const place taken = free[static_cast<std::size_t>(index)];
    free.erase(free.begin() + index);
    return {taken, is_named ? argument.substr(equals + 1) : argument};
}

} // namespace

media::media(const run_options& options, board& target, serial_ports& lines, output_files& outputs) {
    places drives = of_type(target, "ide", 2);
    using enum detail::disk_writes;
    for (const auto writes : {options.discard_writes || options.script_file ? discarded : to_side_file, to_image}) {
        const std::string option = writes == to_image ? "--write-disk" : "--disk";
        for (const std::string& argument : writes == to_image ? options.written_disks : options.disks) {
            const auto [drive, path] = take_device(drives, argument, fmt::format("{} {}", option, argument), "ide");
            detail::disk_image& disk = disks_.emplace_back(path, writes);
            if (writes == to_image) {
                outputs.claim(path, option, detail::output_content::any_bytes);
            } else {
                outputs.protect(path, option);
                outputs.protect(disk.image_path(), option);
            }
            dynamic_cast<ata_disk&>(*drive.device->model).insert(disk, drive.unit);
        }
    }
    places controllers = of_type(target, "mc6845");
    for (const std::string& argument : options.screens) {
        const auto [controller, path] = take_device(controllers, argument, "--screen " + argument, "mc6845");
        if (!controller.device->named_memories.contains("characters"))
            throw input_error{"--screen " + argument,
                              R"(the controller has nothing to show; give it characters = "MEMORY")"};
        screens_.emplace_back(controller.device, outputs.open(path, "--screen", detail::output_content::picture));
    }
    if (!options.show_leds)
        return;
    for (const board::named_led& each : target.leds()) {
        each.model->on_change = [&lines, &each](bool lit) {
            lines.flush();
            say(fmt::format("{:.6f} s: {} is {}", sc_core::sc_time_stamp().to_seconds(), each.name,
                            lit ? "on" : "off"));
        };
    }
}

media::~media() {
    for (const detail::disk_image& each : disks_)
        if (const detail::disk_changes* kept = each.side_file())
            say(fmt::format("{0} is as it was, and its changed sectors ({1}) are in {2}; go on with --disk {2}, or "
                            "write them into the image with vp68k merge-disk {2}",
                            each.image_path(), kept->places().size(), kept->path()));
}

bool media::wants_end() const {
    return std::ranges::any_of(disks_, &detail::disk_image::has_failed);
}

void media::finish() {
    for (const auto& [controller, file] : screens_)
        file->write(detail::picture_of(*controller));
}

void media::check_disks() const {
    std::ranges::for_each(disks_, &detail::disk_image::check);
}

} // namespace vp68k::cli
