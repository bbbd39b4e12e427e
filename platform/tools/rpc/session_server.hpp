#pragma once

#include "remote_device.hpp"
#include "session_methods.hpp"

#include <deque>

namespace vp68k::detail {

/// Answers the protocol, for one session. That must not outlive it.
class session_server {
public:
    /// Makes the session, and calls its argument once the board is there.
    using opener = std::function<session&(const std::function<void(board&)>& attach_models)>;

    session_server(rpc_peer& client, opener open);

private:
    json answer(const std::string& method, const json& parameters);
    json open(const arguments& given);
    void attach_device(board& target, const arguments& given);
    json change_device(const std::string& method, const json& parameters);
    json call(const session_method& method, const json& parameters);
    void call_hook(const stop_info& reached);

    rpc_peer& client_;
    opener open_;
    session* session_ = nullptr;
    std::deque<remote_device> devices_;
    bool is_in_hook_ = false;
};

} // namespace vp68k::detail
