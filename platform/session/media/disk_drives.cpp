#include "disk_drives.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <filesystem>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view drive_type = "ide";

} // namespace

std::string find_disk_image(const std::string& saved, const std::string& checkpoint_path) {
    for (const fs::path& each : {fs::path{saved}, fs::path{checkpoint_path}.parent_path() / fs::path{saved}.filename()})
        if (std::error_code ignored; fs::is_regular_file(each, ignored))
            return each;
    throw input_error{checkpoint_path,
                      fmt::format("its disk {} is missing; put that beside it, or name it with --disk", saved)};
}

void disk_drives::drive::insert(disk_medium& medium) const {
    dynamic_cast<ata_disk&>(*slot.device->model).insert(medium, slot.unit);
}

disk_drives::disk_drives(const board& target, output_files& outputs)
    : free_{slots_of_type(target, drive_type, 2)}, outputs_{outputs} {}

void disk_drives::insert(const std::string& argument, const std::string& option, disk_writes writes) {
    const auto [slot, path] = take_slot(free_, argument, fmt::format("{} {}", option, argument), drive_type);
    drive& added = drives_.emplace_back(slot, path, writes);
    if (writes == disk_writes::to_image) {
        outputs_.claim(path, option, output_content::any_bytes);
    } else {
        outputs_.protect(path, option);
        outputs_.protect(added.disk.image_path(), option);
    }
    added.insert(added.disk);
}

void disk_drives::visit_state(state_visitor& state, const std::string& checkpoint_path) {
    std::map<std::string, std::string> images;
    for (const drive& each : drives_)
        images[each.slot.name] = fs::absolute(each.disk.image_path());
    state("images", images);
    for (const drive& each : drives_)
        if (!images.contains(each.slot.name))
            throw input_error{each.disk.image_path(),
                              fmt::format("the checkpoint has no disk in {}; leave this one out", each.slot.name)};
    for (const auto& [name, path] : images)
        if (std::ranges::count(free_, name, &file_slot::name) != 0)
            insert(name + "=" + find_disk_image(path, checkpoint_path), "--restore", writes_of_restored);
    state.require(images.size() == drives_.size());
    for (drive& each : drives_)
        state.group("/" + each.slot.name, [&] { each.disk.visit_state(state); });
}

bool disk_drives::wants_end() const {
    return std::ranges::any_of(drives_, [](const drive& each) { return each.disk.has_failed(); });
}

void disk_drives::check() const {
    for (const drive& each : drives_)
        each.disk.check();
}

std::vector<std::string> disk_drives::notes_on_changes() const {
    std::vector<std::string> notes;
    for (const drive& each : drives_)
        if (const disk_changes* kept = each.disk.side_file())
            notes.push_back(
                fmt::format("{0} is as it was, and its changed sectors ({1}) are in {2}; go on with --disk {2}, or "
                            "write them into the image with vp68k merge-disk {2}",
                            each.disk.image_path(), kept->places().size(), kept->path()));
    return notes;
}

} // namespace vp68k::detail
