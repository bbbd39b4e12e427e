#pragma once

#include <string>
#include <vector>

namespace vp68k::detail {

std::vector<int> open_descriptors();

/// What the process has that a copy made by fork() could not have to itself.
struct process_resources {
    std::size_t threads = 0;
    std::size_t connections = 0; ///< sockets and pipes

    static process_resources now();
    /// "a thread", "a socket or a pipe", or nothing.
    [[nodiscard]] std::string gained_since(const process_resources& before) const;
};

} // namespace vp68k::detail
