#include <vp68k/platform/console.hpp>

#include "files.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace vp68k {
namespace {

constexpr std::size_t block_size = 4096;

} // namespace

console::input_kind console::kind_of(int input) {
    struct stat status {};
    if (::fstat(input, &status) != 0)
        return input_kind::ended;
    if (S_ISREG(status.st_mode))
        return input_kind::file;
    return ::isatty(input) != 0 ? input_kind::terminal : input_kind::pipe;
}

console::console(int input, int output) : input_{input}, output_{output}, kind_{kind_of(input)} {}

void console::put(std::uint8_t byte) {
    unwritten_ += static_cast<char>(byte);
    if (unwritten_.size() >= block_size)
        flush();
}

void console::flush() {
    if (failure_.empty() && !detail::write_all(output_, unwritten_))
        failure_ = std::strerror(errno);
    unwritten_.clear();
}

bool console::read_more() {
    std::array<char, block_size> block{};
    const ssize_t count = ::read(input_, block.data(), block.size());
    if (count <= 0) {
        if (count == 0 || (errno != EINTR && errno != EAGAIN))
            kind_ = input_kind::ended;
        return false;
    }
    std::string_view fresh{block.data(), static_cast<std::size_t>(count)};
    if (kind_ == input_kind::terminal && fresh.find(quit_key) != std::string_view::npos) {
        quit_requested_ = true;
        fresh = fresh.substr(0, fresh.find(quit_key));
    }
    received_.erase(0, next_).append(fresh);
    next_ = 0;
    return !fresh.empty();
}

std::optional<std::uint8_t> console::offered() {
    if (next_ == received_.size() && !(kind_ == input_kind::file && read_more()))
        return std::nullopt;
    return static_cast<std::uint8_t>(received_[next_]);
}

bool console::poll(std::chrono::milliseconds patience) {
    flush();
    // A pipe is left to hold what the firmware is not ready for. A terminal is always read, for the quit key.
    const bool has_room = kind_ == input_kind::terminal || received_.size() - next_ < block_size;
    pollfd ready{input_, POLLIN, 0};
    return is_live() && has_room && ::poll(&ready, 1, static_cast<int>(patience.count())) > 0 && read_more();
}

} // namespace vp68k
