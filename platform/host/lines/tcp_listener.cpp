#include "listener.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <fmt/format.h>

namespace vp68k::detail {

namespace asio = boost::asio;
using asio::ip::tcp;

struct tcp_listener::sockets {
    asio::io_context context;
    tcp::acceptor acceptor{context};
    tcp::socket client{context};
};

tcp_listener::tcp_listener(std::string_view port, std::string_view option) : sockets_{std::make_unique<sockets>()} {
    const auto number = parse_number(port);
    if (!number || *number > 0xFFFF)
        throw input_error{option,
                          in_quotes(port) + " is not a port; give a number up to 65535, or 0 for any that is free"};
    try {
        sockets_->acceptor = {sockets_->context,
                              {asio::ip::address_v4::loopback(), static_cast<std::uint16_t>(*number)}};
        sockets_->acceptor.non_blocking(true);
    } catch (const boost::system::system_error& error) {
        throw input_error{option,
                          fmt::format("cannot listen on port {} ({}); choose another, or 0 for any that is free",
                                      *number, error.code().message())};
    }
}

tcp_listener::~tcp_listener() {
    hang_up();
}

int tcp_listener::descriptor() const {
    return sockets_->acceptor.native_handle();
}

int tcp_listener::accept() {
    boost::system::error_code error;
    tcp::socket fresh = sockets_->acceptor.accept(error);
    if (error)
        return -1;
    hang_up();
    sockets_->client = std::move(fresh);
    std::ignore = sockets_->client.set_option(tcp::no_delay{true}, error);
    std::ignore = sockets_->client.non_blocking(true, error);
    return sockets_->client.native_handle();
}

std::optional<std::string> tcp_listener::receive() {
    std::array<char, 0x4000> block{};
    boost::system::error_code error;
    const std::size_t count = sockets_->client.read_some(asio::buffer(block), error);
    if (error && error != asio::error::would_block && error != asio::error::interrupted)
        return std::nullopt;
    return std::string{block.data(), count};
}

void tcp_listener::hang_up() {
    // Closing with input unread would reset the connection, and take the client's last output with it.
    for (int round = 0; round < 64 && !receive().value_or("").empty(); ++round) {
    }
    boost::system::error_code ignored;
    std::ignore = sockets_->client.close(ignored);
}

std::string tcp_listener::address() const {
    return fmt::format("127.0.0.1:{}", sockets_->acceptor.local_endpoint().port());
}

} // namespace vp68k::detail
