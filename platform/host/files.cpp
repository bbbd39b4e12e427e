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

namespace fs = std::filesystem;

std::string explain_error(int error) {
    const auto with = [error](const char* advice) { return fmt::format("({}); {}", std::strerror(error), advice); };
    switch (error) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG: return with("make room, or write less");
    case EPIPE: return with("whatever was reading it has ended");
    case EINTR: return "(nothing reads it); check where it goes";
    case EBADF: return with("check where it goes");
    default: return with("check the path");
    }
}

void refuse_file(const std::string& path, std::string_view verb, int error) {
    throw input_error{path, fmt::format("cannot {} it {}", verb, explain_error(error))};
}

open_file::open_file(const std::string& path, purpose wanted)
    : descriptor_{::open(path.c_str(), (wanted == reading ? O_RDONLY : O_RDWR) | O_CLOEXEC)} {
    if (descriptor_ < 0)
        refuse_file(path, wanted == reading ? "read" : "write", errno);
    if (std::error_code ignored; fs::is_directory(path, ignored)) {
        ::close(descriptor_);
        refuse_file(path, "read", EISDIR);
    }
}

open_file::~open_file() {
    ::close(descriptor_);
}

std::string read_file(const std::string& path, std::size_t size_limit) {
    const std::unique_ptr<std::FILE, decltype(&std::fclose)> file{std::fopen(path.c_str(), "rb"), &std::fclose};
    if (!file)
        refuse_file(path, "read", errno);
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
        refuse_file(path, "read", errno);
    return content;
}

bool write_all(int descriptor, std::string_view content) {
    constexpr int most_signals = 3;
    for (int signals = 0; !content.empty();) {
        const ssize_t count = ::write(descriptor, content.data(), content.size());
        pollfd ready{descriptor, POLLOUT, 0};
        if (count >= 0) {
            content.remove_prefix(static_cast<std::size_t>(count));
            signals = 0;
        } else if ((errno != EAGAIN || ::poll(&ready, 1, -1) < 0) && (errno != EINTR || ++signals == most_signals)) {
            return false;
        }
    }
    return true;
}

} // namespace vp68k::detail
