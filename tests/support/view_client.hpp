#pragma once

#include "process.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::test {

/// Calls a run with `--view`, as its page does.
class view_client {
public:
    explicit view_client(const process& running) : address_{running.await_message("http://")} {}

    /// The result. Throws if the answer is an error.
    nlohmann::json operator()(std::string_view method,
                              const nlohmann::json& parameters = nlohmann::json::object()) const;

private:
    std::string address_;
};

} // namespace vp68k::test
