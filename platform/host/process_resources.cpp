#include "process_resources.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>

namespace vp68k::detail {

namespace fs = std::filesystem;

std::vector<int> open_descriptors() {
    std::vector<int> found;
    for (const fs::directory_entry& each : fs::directory_iterator{"/proc/self/fd"})
        found.push_back(std::stoi(each.path().filename()));
    std::erase_if(found, [](int each) { return ::fcntl(each, F_GETFD) < 0; }); // the listing's own
    return found;
}

process_resources process_resources::now() {
    const auto is_connection = [](int descriptor) {
        struct stat status {};
        return ::fstat(descriptor, &status) == 0 && (S_ISSOCK(status.st_mode) || S_ISFIFO(status.st_mode));
    };
    return {static_cast<std::size_t>(std::distance(fs::directory_iterator{"/proc/self/task"}, {})),
            static_cast<std::size_t>(std::ranges::count_if(open_descriptors(), is_connection))};
}

std::string process_resources::gained_since(const process_resources& before) const {
    return threads > before.threads ? "a thread" : connections > before.connections ? "a socket or a pipe" : "";
}

} // namespace vp68k::detail
