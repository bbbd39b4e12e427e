#include "rpc_peer.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/scope_exit.hpp>
#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

json error_of(rpc_code code, std::string_view message) {
    return {{"error", {{"code", static_cast<int>(code)}, {"message", message}}}};
}

json result_in(const json& response) {
    const auto error = response.find("error");
    if (error == response.end())
        return response.at("result");
    const bool is_bus_error = error->contains("code") && error->at("code") == static_cast<int>(rpc_code::bus_error);
    const bool has_message = error->contains("message") && error->at("message").is_string();
    throw rpc_error{is_bus_error ? rpc_code::bus_error : rpc_code::failure,
                    has_message ? error->at("message").get<std::string>() : "the client has failed"};
}

} // namespace

void rpc_peer::send(json message) const {
    message["jsonrpc"] = "2.0";
    write_line(compact_text(message));
}

void rpc_peer::notify(std::string_view method, const json& parameters) const {
    send({{"method", method}, {"params", parameters}});
}

json rpc_peer::outcome_of(const json& request) const try {
    const json parameters = request.value("params", json::object());
    if (!parameters.is_object())
        return error_of(rpc_code::bad_parameters, "the parameters have no names; give an object");
    return {{"result", answer(request.at("method").get<std::string>(), parameters)}};
} catch (const rpc_error& error) {
    return error_of(error.code, error.what());
} catch (const input_error& error) {
    return error_of(rpc_code::bad_input, error.what());
} catch (const std::logic_error& error) {
    return error_of(rpc_code::wrong_time, error.what());
} catch (const std::exception& error) {
    return error_of(rpc_code::failure, error.what());
}

std::optional<json> rpc_peer::take(const std::string& line) {
    if (trimmed(line).empty())
        return std::nullopt;
    json outcome;
    json id;
    try {
        json message = parse_json(line, "request", most_values);
        const bool is_request = message.contains("method");
        if (!is_request && message.contains("id") && (message.contains("result") || message.contains("error")))
            return message;
        id = message.contains("id") && message["id"].is_primitive() ? message["id"] : json{};
        if (!is_request || !message["method"].is_string()) {
            outcome = error_of(rpc_code::bad_request, "this is no request; send one object with a method on each line");
        } else {
            outcome = outcome_of(message);
            if (!message.contains("id"))
                return std::nullopt;
        }
    } catch (const input_error& error) {
        outcome = error_of(rpc_code::not_json, error.what());
    }
    outcome["id"] = id;
    send(std::move(outcome));
    return std::nullopt;
}

void rpc_peer::serve() {
    while (const std::optional<std::string> line = read_line())
        take(*line);
}

json rpc_peer::call(std::string_view method, const json& parameters) {
    if (depth_ == deepest_call)
        throw rpc_error{rpc_code::failure, "calls are nested too deeply"};
    ++depth_;
    BOOST_SCOPE_EXIT_ALL(this) {
        --depth_;
    };
    const std::uint64_t id = ++calls_;
    send({{"id", id}, {"method", method}, {"params", parameters}});
    while (const std::optional<std::string> line = read_line())
        if (const std::optional<json> response = take(*line); response && response->at("id") == id)
            return result_in(*response);
    throw rpc_error{rpc_code::failure, "the client has gone"};
}

} // namespace vp68k::detail
