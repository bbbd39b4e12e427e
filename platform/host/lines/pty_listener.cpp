#include "listener.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cstring>
#include <thread>

namespace vp68k::detail {

using namespace std::chrono_literals;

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
