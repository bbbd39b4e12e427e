#include "session_server.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/supervisor.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::uint32_t most_wait_states = 10'000;
constexpr std::size_t longest_name = 64;

bool is_name(std::string_view text) {
    return !text.empty() && text.size() <= longest_name &&
           text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

} // namespace

session_server::session_server(rpc_peer& client, opener open) : client_{client}, open_{std::move(open)} {
    client.answer = [this](const std::string& method, const json& parameters) { return answer(method, parameters); };
}

void session_server::attach_device(board& target, const arguments& given) try {
    region where{.name = lower_case(given.text("name")), .base = given.number("base"), .size = given.number("size")};
    const std::string place = "device " + in_quotes(where.name);
    if (!is_name(where.name) ||
        std::ranges::any_of(target.devices(), [&](const auto& each) { return each.where.name == where.name; }))
        throw input_error{place, "this name is taken, or is no name; give another, of letters, digits and _"};
    where.stride = given.number("stride", 1);
    where.wait = given.number("wait", 0);
    if (where.stride - 1 > 1 || where.wait > most_wait_states || given.number("irq", 0) > highest_interrupt_level ||
        target.devices().size() >= board::device_limit)
        throw input_error{
            place,
            fmt::format(
                "it is past a limit; give a stride of 1 or 2, an irq up to 7, a wait up to {}, and at most {} devices",
                most_wait_states, board::device_limit)};
    const std::string bus = given.has("bus") ? lower_case(given.text("bus")) : "cpu";
    remote_device& added = devices_.emplace_back(("remote_" + where.name).c_str(), where.name, where.size,
                                                 given.flag("can_save"), client_, [this] { session_->pause(); });
    target.attach(added.socket, where, bus);
    target.note_host_resource(where.name, "a pipe");
    if (const interrupt_level level = given.number("irq", 0); level != 0)
        target.attach_interrupt(added.request_n, level, polarity::active_low, {}, bus == "shared" ? "cpu" : bus);
} catch (const std::invalid_argument& error) {
    throw input_error{"device " + in_quotes(given.text("name")), error.what()};
}

json session_server::open(const arguments& given) {
    if (!open_)
        throw std::logic_error{"a process opens one board, once; start another"};
    session_ = &std::exchange(open_, nullptr)([&](board& target) {
        for (const json& each : given.list("devices"))
            attach_device(target, {each, "name base size stride wait irq bus can_save"});
    });
    return describe_board(session_->target());
}

json session_server::change_device(const std::string& method, const json& parameters) {
    const bool is_timer = method == "wake_device";
    const arguments given{parameters, is_timer ? "device after" : "device asserted"};
    const auto found = std::ranges::find(devices_, lower_case(given.text("device")), &remote_device::given_name);
    if (found == devices_.end())
        throw input_error{method, fmt::format("no device of the client's is named {}; give it to open",
                                              in_quotes(given.text("device")))};
    const tick delay = is_timer ? session_->ticks_in(given.time("after")) : never;
    if (delay == 0)
        throw input_error{method, "a timer takes at least one clock; give a longer time"};
    session_->change([&] {
        if (is_timer)
            found->wake_at(delay < never / 16 * 15 - current_tick() ? current_tick() + delay : never);
        else
            found->request_interrupt(given.flag("asserted"));
    });
    return nullptr;
}

void session_server::call_hook(const stop_info& reached) {
    is_in_hook_ = true;
    try {
        client_.call("hook", json_of(reached, session_->target()));
    } catch (const rpc_error&) {
        session_->pause();
    }
    is_in_hook_ = false;
}

json session_server::call(const session_method& method, const json& parameters) {
    using enum session_method::barred_in;
    const bool is_in_device = client_.depth() > (is_in_hook_ ? 1 : 0);
    if (method.bar == any_call ? client_.depth() != 0 : method.bar == device_call && is_in_device)
        throw std::logic_error{
            fmt::format("{} cannot be called from a {}", method.name, is_in_device ? "device" : "hook")};
    return call_method(method, {*session_, [this](const stop_info& reached) { call_hook(reached); }}, parameters);
}

json session_server::answer(const std::string& method, const json& parameters) {
    if (method == "open")
        return open({parameters, "devices"});
    const std::span<const session_method> methods = session_methods();
    const auto found = std::ranges::find(methods, method, &session_method::name);
    if (found == methods.end() && method != "wake_device" && method != "request_interrupt") {
        std::vector<std::string_view> names{"open", "wake_device", "request_interrupt"};
        std::ranges::transform(methods, std::back_inserter(names), &session_method::name);
        throw rpc_error{rpc_code::no_method,
                        fmt::format("{} is no method; {}", in_quotes(method), suggest(method, names))};
    }
    if (session_ == nullptr)
        throw std::logic_error{"no board is open; call open first"};
    return found != methods.end() ? call(*found, parameters) : change_device(method, parameters);
}

} // namespace vp68k::detail
