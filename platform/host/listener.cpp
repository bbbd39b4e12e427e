#include "listener.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <thread>
#include <utility>

namespace vp68k::detail {
namespace {

using namespace std::chrono_literals;

constexpr int yes = 1;

} // namespace

tcp_listener::tcp_listener(std::string_view port, std::string_view option) {
    const auto number = parse_number(port);
    if (!number || *number > 0xFFFF)
        throw input_error{option,
                          in_quotes(port) + " is not a port; give a number up to 65535, or 0 for any that is free"};
    sockaddr_in local{};
    local.sin_family = AF_INET;
    local.sin_port = htons(static_cast<std::uint16_t>(*number));
    local.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof local;
    auto* name = reinterpret_cast<sockaddr*>(&local);
    socket_ = ::socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (::setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 || ::bind(socket_, name, size) != 0 ||
        ::listen(socket_, 1) != 0 || ::getsockname(socket_, name, &size) != 0) {
        const std::string cause = std::strerror(errno);
        ::close(socket_);
        throw input_error{
            option,
            fmt::format("cannot listen on port {} ({}); choose another, or 0 for any that is free", *number, cause)};
    }
    port_ = ntohs(local.sin_port);
}

tcp_listener::~tcp_listener() {
    hang_up();
    ::close(socket_);
}

int tcp_listener::accept() {
    const int fresh = ::accept4(socket_, nullptr, nullptr, SOCK_CLOEXEC);
    if (fresh >= 0) {
        hang_up();
        ::setsockopt(client_ = fresh, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    }
    return fresh;
}

void tcp_listener::hang_up() {
    if (client_ < 0)
        return;
    // Closing with input unread would reset the connection, and take the client's last output with it.
    std::array<char, 0x1000> unread{};
    for (int round = 0; round < 256 && ::recv(client_, unread.data(), unread.size(), MSG_DONTWAIT) > 0; ++round) {
    }
    ::close(std::exchange(client_, -1));
}

std::string tcp_listener::address() const {
    return fmt::format("127.0.0.1:{}", port_);
}

pty_listener::pty_listener(std::string_view option) : master_{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)} {
    termios mode{};
    if (::grantpt(master_) != 0 || ::unlockpt(master_) != 0 || ::tcgetattr(master_, &mode) != 0) {
        const std::string cause = std::strerror(errno);
        ::close(master_);
        throw input_error{option, fmt::format("cannot make a pseudo-terminal ({}); use tcp:PORT", cause)};
    }
    ::cfmakeraw(&mode);
    ::tcsetattr(master_, TCSANOW, &mode);
    path_ = ::ptsname(master_);
    // Only after a first client has left does the master tell that there is none.
    ::close(::open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
}

pty_listener::~pty_listener() {
    hang_up();
    ::close(master_);
}

bool pty_listener::has_client() const {
    pollfd state{master_, POLLIN, 0};
    return ::poll(&state, 1, 0) == 0 || (state.revents & POLLHUP) == 0 || (state.revents & POLLIN) != 0;
}

int pty_listener::accept() {
    if (!has_client())
        return -1;
    std::this_thread::sleep_for(100ms); // terminal programs discard what comes while they set the line up
    return master_;
}

void pty_listener::hang_up() {
    if (!has_client())
        return;
    const int slave = ::open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    int unread = 1;
    for (int round = 0; round < 100 && unread != 0; ++round) {
        std::this_thread::sleep_for(10ms);
        unread = ::ioctl(slave, FIONREAD, &unread) == 0 ? unread : 0;
    }
    ::close(slave);
}

} // namespace vp68k::detail
