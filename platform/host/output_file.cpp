#include "output_file.hpp"

#include "files.hpp"

#include <fmt/format.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

/// Opened anew, a redirected standard stream would get a position of its own, and overwrite what else goes there.
int open_stream(const std::string& path) {
    if (path == "/dev/stdout" || path == "/dev/stderr")
        return ::dup(path == "/dev/stdout" ? STDOUT_FILENO : STDERR_FILENO);
    return ::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_APPEND);
}

fs::path without_links(const std::string& path) {
    std::error_code error;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? fs::path{path} : resolved;
}

std::string path_of(int descriptor) {
    return fmt::format("/proc/self/fd/{}", descriptor);
}

} // namespace

bool is_stream(const std::string& path) {
    std::error_code ignored;
    return fs::is_other(path, ignored) || path.starts_with("/dev/std") || path.starts_with("/dev/fd/");
}

bool is_same_file(const std::string& one, const std::string& other) {
    std::error_code ignored;
    return !is_stream(one) && (fs::equivalent(one, other, ignored) || without_links(one) == without_links(other));
}

int create_numbered(std::string& path) {
    const std::string first = path;
    for (unsigned number = 2;; ++number) {
        const int descriptor = ::open(path.c_str(), O_RDWR | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
        path = fmt::format("{}.{}", first, number);
    }
}

output_file::output_file(std::string path, progress kind) : path_{std::move(path)}, is_shown_{kind == progress::shown} {
    if (std::error_code ignored; path_.empty() || fs::is_directory(without_links(path_), ignored))
        refuse_file(path_, "write", EISDIR);
    if (::access(path_.c_str(), W_OK) != 0 && errno != ENOENT)
        refuse_file(path_, "write", errno);
    if (is_stream(path_))
        descriptor_ = open_stream(path_);
    else
        open_temporary();
    if (descriptor_ < 0)
        refuse_file(path_, "write", errno);
}

/// Where the file system can, a hidden one has no name until it is complete, so that not even SIGKILL leaves it behind.
void output_file::open_temporary() {
    if (is_shown_) {
        temporary_ = without_links(path_).string() + ".partial";
        descriptor_ = create_numbered(temporary_);
    } else {
        const fs::path folder = without_links(path_).parent_path();
        temporary_ = folder / fmt::format(".vp68k-{}-{}.tmp", ::getpid(), fmt::ptr(this));
        if (::access("/proc/self/fd", X_OK) == 0)
            descriptor_ = ::open(folder.c_str(), O_WRONLY | O_CLOEXEC | O_TMPFILE, 0666);
        is_nameless_ = descriptor_ >= 0;
        if (!is_nameless_)
            descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
    }
    if (struct stat earlier{}; descriptor_ >= 0 && ::stat(path_.c_str(), &earlier) == 0)
        ::fchmod(descriptor_, earlier.st_mode & ACCESSPERMS);
}

output_file::~output_file() {
    if (descriptor_ >= 0)
        ::close(descriptor_);
    if (!temporary_.empty() && !keeps_side_file_)
        ::unlink(temporary_.c_str());
}

void output_file::write(std::string_view text) {
    constexpr std::size_t block_size = 0x10000;
    buffer_ += text;
    if (is_shown_ || buffer_.size() >= block_size)
        flush();
}

void output_file::set_trailer(std::string text) {
    if (temporary_.empty() || text == trailer_)
        return;
    trailer_ = std::move(text);
    flush();
}

void output_file::flush() {
    buffer_ += trailer_;
    if (error_ == 0 && !write_all(descriptor_, buffer_)) {
        error_ = errno;
        if (!temporary_.empty() && !is_shown_) // the other outputs may need the space
            std::ignore = ::ftruncate(descriptor_, 0);
    }
    if (!trailer_.empty())
        ::lseek(descriptor_, -std::ssize(trailer_), SEEK_CUR);
    buffer_.clear();
}

void output_file::commit() {
    flush();
    if (error_ == 0 && !trailer_.empty() && ::ftruncate(descriptor_, ::lseek(descriptor_, 0, SEEK_CUR)) != 0)
        error_ = errno;
    if (error_ == 0 && is_nameless_ &&
        ::linkat(AT_FDCWD, path_of(descriptor_).c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
        error_ = errno;
    if (::close(std::exchange(descriptor_, -1)) != 0 && error_ == 0)
        error_ = errno;
    if (error_ == 0 && !temporary_.empty() && ::rename(temporary_.c_str(), without_links(path_).c_str()) != 0)
        error_ = errno;
    if (error_ != 0)
        refuse_file(path_, "write", error_);
    temporary_.clear();
}

} // namespace vp68k::detail
