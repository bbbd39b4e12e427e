#include "files.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <memory>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& path, std::string_view verb, int error) {
    throw input_error{path, fmt::format("cannot {} it ({}); check the path", verb, std::strerror(error))};
}

/// A pipe or a device cannot be replaced by renaming, and holds no earlier content to lose.
bool is_stream(const std::string& path) {
    std::error_code ignored;
    return fs::is_other(path, ignored) || path.starts_with("/dev/std") || path.starts_with("/dev/fd/");
}

/// Opened anew, a redirected standard stream would get a position of its own, and overwrite what else goes there.
int open_stream(const std::string& path) {
    if (path == "/dev/stdout" || path == "/dev/stderr")
        return ::dup(path == "/dev/stdout" ? STDOUT_FILENO : STDERR_FILENO);
    return ::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_APPEND);
}

fs::path without_links(const std::string& path) {
    std::error_code error;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
    return error ? fs::path{path} : resolved;
}

} // namespace

std::string read_file(const std::string& path, std::size_t size_limit) {
    const std::unique_ptr<std::FILE, decltype(&std::fclose)> file{std::fopen(path.c_str(), "rb"), &std::fclose};
    if (!file)
        refuse(path, "read", errno);
    const auto check_size = [&](std::uintmax_t size) {
        if (size > size_limit)
            throw input_error{path,
                              fmt::format("the file is larger than the limit of {} KiB; check that it is the right one",
                                          size_limit / 1024)};
    };
    std::error_code no_size;
    if (const std::uintmax_t size = fs::file_size(path, no_size); !no_size)
        check_size(size);

    std::string content;
    std::array<char, 0x4000> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
        check_size(content.size() + count);
        content.append(block.data(), count);
    }
    if (std::ferror(file.get()) != 0)
        refuse(path, "read", errno);
    return content;
}

bool write_all(int descriptor, std::string_view content) {
    while (!content.empty()) {
        const ssize_t count = ::write(descriptor, content.data(), content.size());
        pollfd ready{descriptor, POLLOUT, 0};
        if (count >= 0)
            content.remove_prefix(static_cast<std::size_t>(count));
        else if (errno == EAGAIN)
            ::poll(&ready, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

void check_replaceable(const std::string& path) {
    if (path.empty() || fs::is_directory(without_links(path)))
        refuse(path, "write", EISDIR);
    if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT)
        refuse(path, "write", errno);
    if (!is_stream(path) && ::access(without_links(path).parent_path().c_str(), W_OK | X_OK) != 0)
        refuse(path, "write", errno);
}

void replace_file(const std::string& path, std::string_view content) {
    const bool stream = is_stream(path);
    const fs::path target = without_links(path);
    const fs::path written = stream ? fs::path{path} : target.parent_path() / fmt::format(".vp68k-{}.tmp", ::getpid());
    const int descriptor =
        stream ? open_stream(path) : ::open(written.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
    if (descriptor < 0)
        refuse(path, "write", errno);

    int error = write_all(descriptor, content) ? 0 : errno;
    if (::close(descriptor) != 0 && error == 0)
        error = errno;
    if (!stream && error == 0 && ::rename(written.c_str(), target.c_str()) != 0)
        error = errno;
    if (error == 0)
        return;
    if (!stream)
        ::unlink(written.c_str());
    refuse(path, "write", error);
}

} // namespace vp68k::detail
