#include "web_server.hpp"

#include "lines/listener.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <fmt/format.h>

#include <unistd.h>

#include <deque>
#include <numeric>
#include <random>
#include <sstream>

namespace vp68k::detail {
namespace {

namespace http = boost::beast::http;
using boost::asio::ip::tcp;
using boost::system::error_code;

constexpr const char* page_policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
                                    "img-src data: blob:; connect-src 'self'; frame-ancestors 'none'";

std::string random_token() {
    std::random_device source;
    return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

/// It takes as long wherever they differ.
bool is_same_secret(std::string_view given, std::string_view secret) {
    return given.size() == secret.size() &&
           std::inner_product(given.begin(), given.end(), secret.begin(), 0, std::bit_or{}, std::bit_xor{}) == 0;
}

} // namespace

struct web_server::site {
    void accept();
    /// Why it is not to be answered, or nothing.
    [[nodiscard]] std::string_view objection_to(const http::request_header<>& request) const;

    std::string page;
    std::string token;
    boost::asio::io_context context{1};
    tcp::acceptor acceptor{context};
    std::deque<std::weak_ptr<connection>> connections; ///< the oldest first
    std::deque<call> calls;
};

// NOLINTBEGIN(misc-no-recursion): each handler runs after the call that began its operation has returned
class web_server::connection : public std::enable_shared_from_this<connection> {
public:
    connection(site& owner, tcp::socket socket) : site_{owner}, socket_{std::move(socket)} {}

    void read() {
        parser_.emplace().body_limit(longest_call);
        http::async_read(socket_, buffer_, *parser_, [self = shared_from_this()](error_code error, std::size_t) {
            if (!error)
                self->route();
            else if (error == http::error::body_limit)
                self->respond(http::status::payload_too_large, "text/plain", "A call has at most 1 MiB.\n");
        });
    }
    void close() {
        error_code ignored;
        std::ignore = socket_.close(ignored);
    }

private:
    void route() {
        http::request<http::string_body>& request = parser_.value().get();
        if (const std::string_view objection = site_.objection_to(request); !objection.empty())
            respond(http::status::forbidden, "text/plain", std::string{objection});
        else if (request.method() == http::verb::get)
            respond(http::status::ok, "text/html; charset=utf-8", site_.page);
        else if (request.method() != http::verb::post)
            respond(http::status::method_not_allowed, "text/plain", "Use GET for the page, and POST for a call.\n");
        else
            site_.calls.push_back({std::move(request.body()), [self = shared_from_this()](std::string body) {
                                       self->respond(http::status::ok, "application/json", std::move(body));
                                   }});
    }

    void respond(http::status status, const char* type, std::string body) {
        constexpr unsigned http_1_1 = 11;
        response_ = {status, http_1_1, std::move(body)};
        response_.set(http::field::content_type, type);
        response_.set(http::field::cache_control, "no-store");
        response_.set("Content-Security-Policy", page_policy);
        response_.set("Referrer-Policy", "same-origin");
        response_.set("X-Content-Type-Options", "nosniff");
        response_.keep_alive(status == http::status::ok && parser_.value().keep_alive());
        response_.prepare_payload();
        http::async_write(socket_, response_, [self = shared_from_this()](error_code error, std::size_t) {
            if (!error && self->response_.keep_alive())
                self->read();
        });
    }

    site& site_;
    tcp::socket socket_;
    boost::beast::flat_buffer buffer_;
    std::optional<http::request_parser<http::string_body>> parser_;
    http::response<http::string_body> response_;
};

void web_server::site::accept() {
    acceptor.async_accept([this](error_code error, tcp::socket socket) {
        if (!error) {
            std::ignore = socket.set_option(tcp::no_delay{true}, error);
            std::erase_if(connections, [](const std::weak_ptr<connection>& each) { return each.expired(); });
            if (connections.size() == most_connections) {
                connections.front().lock()->close();
                connections.pop_front();
            }
            const auto added = std::make_shared<connection>(*this, std::move(socket));
            connections.push_back(added);
            added->read();
        }
        accept();
    });
}
// NOLINTEND(misc-no-recursion)

// Another site's page can send requests here, also by a name of its own that it points at 127.0.0.1.
std::string_view web_server::site::objection_to(const http::request_header<>& request) const {
    const std::string host{request[http::field::host]};
    const unsigned port = acceptor.local_endpoint().port();
    if (host != fmt::format("127.0.0.1:{}", port) && host != fmt::format("localhost:{}", port))
        return "The Host is not this server. Open the address that vp68k has printed.\n";
    if (request.count(http::field::origin) != 0 && request[http::field::origin] != "http://" + host)
        return "The request comes from another site.\n";
    if (!is_same_secret(std::string{request.target()}, "/?token=" + token))
        return "The token is missing or wrong. Open the whole address that vp68k has printed.\n";
    return {};
}

web_server::web_server(std::string_view port, std::string page) : site_{std::make_unique<site>()} {
    site_->page = std::move(page);
    site_->token = random_token();
    site_->acceptor.assign(tcp::v4(), ::dup(tcp_listener{port, "--view"}.descriptor()));
    site_->accept();
}

web_server::web_server(const successor_of& predecessor, std::string page) : site_{std::make_unique<site>()} {
    site_->page = std::move(page);
    int descriptor = -1;
    std::istringstream{predecessor.handover} >> descriptor >> site_->token;
    site_->acceptor.assign(tcp::v4(), descriptor);
    site_->accept();
}

web_server::~web_server() = default;

std::string web_server::address() const {
    return fmt::format("http://127.0.0.1:{}/?token={}", site_->acceptor.local_endpoint().port(), site_->token);
}

std::optional<web_server::call> web_server::take_call(std::chrono::milliseconds longest_wait) {
    // A client that keeps sending must not keep the board from running.
    constexpr unsigned most_handlers = 64;
    if (site_->calls.empty() && longest_wait.count() != 0)
        site_->context.run_one_for(longest_wait);
    for (unsigned count = 0; count < most_handlers && site_->calls.empty() && site_->context.poll_one() != 0;)
        ++count;
    if (site_->calls.empty())
        return std::nullopt;
    call next = std::move(site_->calls.front());
    site_->calls.pop_front();
    return next;
}

std::string web_server::hand_over() const {
    return fmt::format("{} {}", ::dup(site_->acceptor.native_handle()), site_->token);
}

} // namespace vp68k::detail
