#include "connection.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <stdexcept>
#include <system_error>

namespace vp68k::test {
namespace {

int open_address(const std::string& address) {
    if (address.starts_with('/'))
        return open(address.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    sockaddr_in remote{};
    remote.sin_family = AF_INET;
    remote.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    remote.sin_port = htons(static_cast<std::uint16_t>(std::stoul(address.substr(address.find(':') + 1))));
    const int opened = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    return connect(opened, reinterpret_cast<sockaddr*>(&remote), sizeof remote) == 0 ? opened : -1;
}

} // namespace

connection::connection(const std::string& address) : descriptor_{open_address(address)} {
    if (descriptor_ < 0)
        throw std::system_error{errno, std::generic_category(), address};
}

connection::~connection() {
    close(descriptor_);
}

std::string connection::unlock_other_end() const {
    if (grantpt(descriptor_) != 0 || unlockpt(descriptor_) != 0)
        throw std::system_error{errno, std::generic_category(), "unlockpt"};
    return ptsname(descriptor_);
}

void connection::send(std::string_view bytes) const {
    if (write(descriptor_, bytes.data(), bytes.size()) != static_cast<ssize_t>(bytes.size()))
        throw std::system_error{errno, std::generic_category(), "write"};
}

std::string connection::receive_through(std::string_view text) {
    while (received_.find(text) == std::string::npos) {
        pollfd ready{descriptor_, POLLIN, 0};
        std::array<char, 4096> block{};
        const ssize_t count = poll(&ready, 1, 20'000) > 0 ? read(descriptor_, block.data(), block.size()) : 0;
        if (count <= 0)
            throw std::runtime_error{'"' + std::string{text} + "\" never came, only \"" + received_ + '"'};
        received_.append(block.data(), static_cast<std::size_t>(count));
    }
    std::string taken = received_.substr(0, received_.find(text) + text.size());
    received_.erase(0, taken.size());
    return taken;
}

} // namespace vp68k::test
