#pragma once

// The methods of the protocol that are a session's own. docs/protocol.md describes each.

#include "arguments.hpp"

namespace vp68k::detail {

struct method_context {
    session& run;
    /// Calls the client.
    stop_hook remote_hook;
};

struct session_method {
    /// What the client may not be answering while it asks for this.
    enum class barred_in : std::uint8_t { nothing, device_call, any_call };

    std::string_view name;
    std::string_view parameters;
    json (*answer)(const method_context&, const arguments&);
    barred_in bar = barred_in::nothing;
};

std::span<const session_method> session_methods();
/// With the processor and the line that its parameters name.
json call_method(const session_method& method, const method_context& at, const json& parameters);
/// What `open` gives.
json describe_board(const board& target);
json json_of(const stop_info& reached, const board& target);

} // namespace vp68k::detail
