#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace vp68k::detail {

/// Serves one page and takes its calls, by HTTP on the loopback interface. It has no thread, since a process with two
/// cannot be copied, and it never waits for a client.
class web_server {
public:
    static constexpr std::size_t longest_call = std::size_t{1} << 20U;
    static constexpr std::size_t most_connections = 64;

    struct call {
        std::string body;
        /// Once, at any later time. The client may have gone.
        std::function<void(std::string)> reply;
    };

    /// The system chooses for port "0". Throws input_error.
    web_server(std::string_view port, std::string page);
    /// Goes on with what another process has handed over. Throws input_error.
    struct successor_of {
        std::string handover;
    };
    web_server(const successor_of& predecessor, std::string page);
    ~web_server();
    web_server(const web_server&) = delete;
    web_server& operator=(const web_server&) = delete;

    /// With the token.
    [[nodiscard]] std::string address() const;
    /// Does what can be done, and waits so long at most if that brings no call.
    std::optional<call> take_call(std::chrono::milliseconds longest_wait = {});
    /// For the program that this process is about to become: the socket stays open, and the token valid.
    [[nodiscard]] std::string hand_over() const;

private:
    class connection;
    struct site;

    std::unique_ptr<site> site_;
};

} // namespace vp68k::detail
