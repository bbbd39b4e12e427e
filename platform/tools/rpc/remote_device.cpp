#include "remote_device.hpp"

#include <nlohmann/json.hpp>

#include <utility>

namespace vp68k::detail {

remote_device::remote_device(const sc_core::sc_module_name& module, std::string name, unsigned size, bool can_save,
                             rpc_peer& client, std::function<void()> on_failure)
    : device{module, size}, name_{std::move(name)}, can_save_{can_save}, client_{client},
      on_failure_{std::move(on_failure)} {
    SC_METHOD(wake);
    sensitive << timer_;
    dont_initialize();
}

std::optional<json> remote_device::ask(std::string_view method, json parameters) try {
    parameters["device"] = name_;
    return client_.call(method, parameters);
} catch (const rpc_error& error) {
    if (error.code != rpc_code::bus_error)
        on_failure_();
    return std::nullopt;
}

std::optional<std::uint32_t> remote_device::ask_for_number(std::string_view method, json parameters) {
    const std::optional<json> value = ask(method, std::move(parameters));
    if (value && !value->is_number_unsigned())
        on_failure_();
    return value && value->is_number_unsigned() ? std::optional{value->get<std::uint32_t>()} : std::nullopt;
}

void remote_device::access(tlm::tlm_generic_payload& payload) {
    const std::span<std::uint8_t> bytes{payload.get_data_ptr(), payload.get_data_length()};
    json parameters{{"offset", payload.get_address()}, {"size", bytes.size()}};
    std::optional<std::uint32_t> value = 0;
    if (payload.is_write()) {
        for (const std::uint8_t byte : bytes)
            value = *value << 8U | byte;
        parameters["value"] = *value;
    }
    value = payload.is_read()                 ? ask_for_number("device_read", parameters)
            : ask("device_write", parameters) ? value
                                              : std::nullopt;
    for (auto byte = bytes.rbegin(); value && payload.is_read() && byte != bytes.rend(); ++byte, *value >>= 8U)
        *byte = static_cast<std::uint8_t>(*value);
    payload.set_response_status(value ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE);
}

std::uint8_t remote_device::inspect(unsigned offset) {
    return static_cast<std::uint8_t>(ask_for_number("device_peek", {{"offset", offset}}).value_or(0xFF));
}

void remote_device::request_interrupt(bool is_requesting) {
    if (std::exchange(is_requesting_, is_requesting) != is_requesting)
        is_requesting ? request_n.pull_low() : request_n.let_go();
}

void remote_device::wake_at(tick moment) {
    timer_.cancel();
    wakes_at_ = moment;
    if (moment != never)
        timer_.notify(to_time(moment - current_tick()));
}

void remote_device::wake() {
    wakes_at_ = never;
    ask("device_wake", json::object());
}

void remote_device::visit_state(state_visitor& state) {
    if (!can_save_)
        throw opaque_state{name_};
    const json given = state.is_restoring() ? json("") : client_.call("device_save", {{"device", name_}});
    if (!given.is_string())
        throw rpc_error{rpc_code::failure, "the result of device_save has to be text"};
    std::string saved = given;
    bool is_requesting = is_requesting_;
    tick wakes_at = wakes_at_;
    state("saved is_requesting wakes_at", saved, is_requesting, wakes_at);
    if (!state.is_restoring())
        return;
    state.require(wakes_at >= current_tick());
    client_.call("device_restore", {{"device", name_}, {"state", saved}});
    request_interrupt(is_requesting);
    request_n.settle();
    wake_at(wakes_at);
}

} // namespace vp68k::detail
