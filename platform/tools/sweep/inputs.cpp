#include "inputs.hpp"

#include "checksum.hpp"
#include "files.hpp"

#include <vp68k/platform/image.hpp>
#include <vp68k/platform/input_error.hpp>

#include <boost/crc.hpp>
#include <fmt/format.h>

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

namespace vp68k::detail {

const std::string& sweep_inputs::content_of(const std::string& path, std::size_t size_limit) {
    const auto known = contents_.find(path);
    return (known != contents_.end() ? known : contents_.emplace(path, read_file(path, size_limit)).first)->second;
}

sweep_inputs::stamp sweep_inputs::stamp_of(const std::string& path) {
    struct stat status {};
    ::stat(path.c_str(), &status);
    return {status.st_ino, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

void sweep_inputs::watch(const std::string& path) {
    watched_.emplace(path, stamp_of(path));
}

void sweep_inputs::check_watched() const {
    for (const auto& [path, before] : watched_)
        if (stamp_of(path) != before)
            throw input_error{path, "it has changed during the sweep, so the points could not be compared; start the "
                                    "sweep again"};
}

std::string summary_of_file(const std::string& path) {
    const open_file file{path, open_file::reading};
    const off_t size = ::lseek(file.descriptor(), 0, SEEK_END);
    if (size <= static_cast<off_t>(firmware_file_size_limit))
        return read_file(path, firmware_file_size_limit);

    // A large image is mostly holes, which count as the zeros that a copy would have there.
    boost::crc_32_type sum;
    for_each_filled_block(path, [&](std::int64_t place, std::string_view bytes) {
        sum.process_bytes(&place, sizeof place);
        sum.process_bytes(bytes.data(), bytes.size());
    });
    return fmt::format("{} {:08x}", size, sum.checksum());
}

} // namespace vp68k::detail
