// vp68k merge-disk.

#include "commands.hpp"

#include "media/disk_image.hpp"
#include "output_files.hpp"

#include <fmt/format.h>

namespace vp68k::cli {

int merge_disk(const std::string& changes_path, const std::optional<std::string>& image_path) {
    const detail::disk_changes changes{changes_path};
    const std::string path = image_path ? *image_path : changes.image();
    detail::output_files{{changes_path}}.claim(path, "merge-disk", detail::output_content::any_bytes);
    detail::disk_image{path, detail::disk_writes::to_image}.merge(changes);
    say(fmt::format("{} now has the changed sectors ({}) of {}", path, changes.places().size(), changes_path));
    return exit_status::success;
}

} // namespace vp68k::cli
