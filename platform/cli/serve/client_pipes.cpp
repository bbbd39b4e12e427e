#include "client_pipes.hpp"

#include "run/terminal.hpp"

#include <vp68k/platform/input_error.hpp>

#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>

namespace vp68k::cli {
namespace {

constexpr int milliseconds_between_looks = 100;
constexpr std::size_t longest_pause_line = 256;

bool asks_for_pause(std::string_view line) {
    const auto message =
        line.size() <= longest_pause_line ? nlohmann::json::parse(line, nullptr, false) : nlohmann::json{};
    return message.contains("method") && message.at("method") == "pause" && !message.contains("id");
}

} // namespace

client_pipes::client_pipes()
    : input_{::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)}, output_{::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)},
      parent_{::getppid()} {
    ::dup2(detail::open_file{"/dev/null", detail::open_file::reading}.descriptor(), STDIN_FILENO);
    ::dup2(STDERR_FILENO, STDOUT_FILENO);
}

/// A client that has only closed its requests still gets their answers.
void client_pipes::receive(int milliseconds) {
    const bool wants_input = !has_input_ended_ && received_.size() <= longest_line;
    std::array<pollfd, 2> ends{{{wants_input ? input_.descriptor() : -1, POLLIN, 0}, {output_.descriptor(), 0, 0}}};
    ::poll(ends.data(), ends.size(), milliseconds);
    has_gone_ = has_gone_ || (ends[1].revents & (POLLERR | POLLHUP)) != 0 || ::getppid() != parent_;
    if (ends[0].revents == 0)
        return;
    std::array<char, 0x10000> block; // NOLINT(cppcoreguidelines-pro-type-member-init)
    const ssize_t count = ::read(input_.descriptor(), block.data(), block.size());
    received_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    has_input_ended_ = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
}

std::optional<std::string> client_pipes::read_line() {
    while (!has_gone_ && terminal_guard::pending_signal() == 0) {
        const std::size_t end = received_.find('\n', searched_);
        if (end != std::string::npos || (has_input_ended_ && !received_.empty())) {
            std::string line = received_.substr(0, end);
            received_.erase(0, line.size() + 1);
            searched_ = 0;
            return line;
        }
        searched_ = received_.size();
        if (received_.size() > longest_line)
            is_line_too_long_ = true;
        has_gone_ = has_input_ended_ || is_line_too_long_;
        if (!has_gone_)
            receive(milliseconds_between_looks);
    }
    return std::nullopt;
}

void client_pipes::check() const {
    if (is_line_too_long_)
        throw input_error{"standard input", "a line is longer than 40 MiB; send less at a time"};
}

void client_pipes::write_line(const std::string& line) {
    has_gone_ = !detail::write_all(output_.descriptor(), line + "\n") || has_gone_;
}

bool client_pipes::poll_host() {
    receive(0);
    const std::size_t end = std::string_view{received_}.substr(0, longest_pause_line).find('\n');
    if (end == std::string::npos || !asks_for_pause(std::string_view{received_}.substr(0, end)))
        return false;
    received_.erase(0, end + 1);
    searched_ = 0;
    on_pause();
    return true;
}

} // namespace vp68k::cli
