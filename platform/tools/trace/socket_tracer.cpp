#include "socket_tracer.hpp"

#include "json_text.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

using method = tlm_call::method;

constexpr std::string_view call_columns = "{:>14}  {:<14}  {:<28}  {:<10}  {:>10}  {}";
constexpr std::size_t most_bytes_shown = 32;

double nanoseconds_of(tick time) {
    return std::round(to_time(time).to_seconds() * 1e12) / 1e3;
}

bool is_non_blocking(const tlm_call& call) {
    return call.called == method::nb_transport_fw || call.called == method::nb_transport_bw;
}

bool is_transport(const tlm_call& call) {
    return call.called == method::b_transport || is_non_blocking(call);
}

const char* method_of(const tlm_call& call) {
    constexpr std::array names{"b_transport", "nb_transport_fw", "nb_transport_bw", "get_direct_mem_ptr",
                               "invalidate_direct_mem_ptr"};
    return names.at(static_cast<std::size_t>(call.called));
}

const char* result_of(const tlm_call& call) {
    constexpr std::array names{"TLM_ACCEPTED", "TLM_UPDATED", "TLM_COMPLETED"};
    if (call.called == method::get_dmi)
        return call.status == tlm::TLM_COMPLETED ? "granted" : "refused";
    return is_non_blocking(call) ? names.at(call.status) : "returns";
}

/// The standard has the caller ignore it otherwise.
bool has_phase(const tlm_call& call) {
    return is_non_blocking(call) && (!call.has_returned || call.status == tlm::TLM_UPDATED);
}

bool has_response(const tlm_call& call) {
    return is_transport(call) && call.payload->get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE;
}

const char* command_of(const tlm::tlm_generic_payload& payload) {
    return payload.is_read() ? "read" : payload.is_write() ? "write" : "ignore";
}

/// Empty while a read has none.
std::string data_in(const tlm_call& call) {
    const tlm::tlm_generic_payload& payload = *call.payload;
    if (!is_transport(call) || !(payload.is_write() || (payload.is_read() && payload.is_response_ok())))
        return {};
    return to_hex({reinterpret_cast<const char*>(payload.get_data_ptr()),
                   std::min<std::size_t>(payload.get_data_length(), most_bytes_shown)});
}

} // namespace

socket_tracer::socket_tracer(std::string socket, socket_probe& probe, const trace_filter& limits, output_file* file,
                             trace_file::format chosen)
    : socket_{std::move(socket)}, limits_{limits}, file_{file}, format_{chosen} {
    probe.on_call = [this](const tlm_call& call) { note(call); };
}

std::string socket_tracer::heading() {
    return fmt::format(call_columns, "ns", "socket", "call", "phase", "delay", "payload") + "\n";
}

void socket_tracer::note(const tlm_call& call) {
    const tick moment = current_tick() + call.delay;
    const bool begins = !call.has_returned && (call.called == method::b_transport || call.phase == tlm::BEGIN_REQ);
    if (call.called == method::get_dmi && !call.has_returned)
        asked_address_ = call.payload->get_address();
    if (begins)
        open_[call.payload] = {call.payload->get_address(), {moment, never, never, never}};
    const auto open = is_transport(call) ? open_.find(call.payload) : open_.end();
    if (file_ != nullptr && limits_.covers(moment)) {
        const std::uint64_t address = open != open_.end() ? open->second.address : asked_address_;
        format_ == trace_file::format::text ? write_text(call, address) : write_json(call, address);
    }
    if (open == open_.end())
        return;

    std::array<tick, 4>& phases = open->second.phases;
    if (has_phase(call) && call.phase >= tlm::END_REQ && call.phase <= tlm::END_RESP)
        phases.at(call.phase - tlm::BEGIN_REQ) = moment;
    if (call.has_returned && (call.status == tlm::TLM_COMPLETED || phases.back() != never)) {
        show(*call.payload, open->second, std::min(moment, phases.back()));
        open_.erase(open);
    }
}

void socket_tracer::show(const tlm::tlm_generic_payload& payload, const transaction& ended, tick end) const {
    if (!on_span)
        return;
    const auto [request, accepted, response, released] = ended.phases;
    on_span(request, end,
            fmt::format("{} ${:06X}{}", command_of(payload), ended.address, payload.is_response_ok() ? "" : ": error"));
    if (accepted == never && response == never)
        return;
    on_span(request, std::min(accepted, response), "BEGIN_REQ");
    if (accepted != never)
        on_span(accepted, std::min(response, end), "END_REQ");
    if (response != never)
        on_span(response, end, "BEGIN_RESP");
}

void socket_tracer::write_text(const tlm_call& call, std::uint64_t address) {
    std::string payload;
    if (call.called == method::invalidate_dmi || (call.called == method::get_dmi && call.has_returned))
        payload = fmt::format(
            "${:06X}-${:06X}", call.first,
            std::min<std::uint64_t>(call.last, call.first < address_space_of_68000 && call.last > highest_address
                                                   ? address_space_of_68000 - 1
                                                   : highest_address));
    else
        payload = fmt::format("{} ${:06X} {} FC{} {} {}", command_of(*call.payload), address,
                              call.payload->get_data_length(), static_cast<unsigned>(function_code_of(*call.payload)),
                              data_in(call), has_response(call) ? call.payload->get_response_string() : "");
    const std::string line = fmt::format(
        call_columns, nanoseconds_of(current_tick()), socket_,
        fmt::format("{}{}", call.has_returned ? "  " : "", call.has_returned ? result_of(call) : method_of(call)),
        has_phase(call) ? call.phase.get_name() : "",
        is_transport(call) ? fmt::format("+{}", nanoseconds_of(call.delay)) : "", trimmed(payload));
    file_->write(printable(line) + "\n");
}

void socket_tracer::write_json(const tlm_call& call, std::uint64_t address) {
    json line{{"ns", nanoseconds_of(current_tick())}, {"socket", socket_}, {"call", method_of(call)}};
    if (call.has_returned)
        line["returns"] = result_of(call);
    if (has_phase(call))
        line["phase"] = call.phase.get_name();
    if (is_transport(call))
        line["delay"] = nanoseconds_of(call.delay);
    else if (call.has_returned || call.payload == nullptr)
        line["range"] = {call.first, call.last};
    if (call.payload != nullptr)
        line.update({{"command", command_of(*call.payload)},
                     {"address", address},
                     {"bytes", call.payload->get_data_length()},
                     {"fc", function_code_of(*call.payload)},
                     {"data", data_in(call)}});
    if (has_response(call))
        line["response"] = call.payload->get_response_string();
    file_->write(compact_text(line) + "\n");
}

} // namespace vp68k::detail
