#pragma once

#include "json_text.hpp"

#include <functional>
#include <optional>
#include <stdexcept>

namespace vp68k::detail {

enum class rpc_code : std::int16_t {
    not_json = -32700,
    bad_request = -32600,
    no_method = -32601,
    bad_parameters = -32602,
    bad_input = 1,
    wrong_time = 2,
    failure = 3,
    bus_error = 4, ///< only from the client
};

struct rpc_error : std::runtime_error {
    rpc_error(rpc_code code, const std::string& message) : std::runtime_error{message}, code{code} {}
    rpc_code code;
};

/// One end of JSON-RPC 2.0, with a message on each line. Either end may call, also while it is being called.
class rpc_peer {
public:
    static constexpr std::size_t deepest_call = 16;
    static constexpr std::size_t most_values = 4096; ///< in one message

    /// Gives nothing once the other end has gone.
    std::function<std::optional<std::string>()> read_line;
    std::function<void(const std::string&)> write_line;
    /// What it throws becomes an error for the caller.
    std::function<json(const std::string& method, const json& parameters)> answer;

    /// Answers requests until the other end has gone.
    void serve();
    /// Answers requests until the result comes. Throws rpc_error.
    json call(std::string_view method, const json& parameters);
    void notify(std::string_view method, const json& parameters) const;
    /// How many of its own calls are waiting for their results.
    [[nodiscard]] std::size_t depth() const { return depth_; }

private:
    /// Gives a response, which it has not dealt with.
    std::optional<json> take(const std::string& line);
    [[nodiscard]] json outcome_of(const json& request) const;
    void send(json message) const;

    std::uint64_t calls_ = 0;
    std::size_t depth_ = 0;
};

} // namespace vp68k::detail
