#include <vp68k/interconnect/protocol_checker.hpp>

#include <vp68k/interconnect/bus_extension.hpp>
#include <vp68k/interconnect/grants.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

using enum protocol_rule;

bool is_ignorable(const tlm::tlm_phase& phase) {
    return phase < tlm::BEGIN_REQ || phase > tlm::END_RESP;
}

bool comes_from_initiator(const tlm::tlm_phase& phase) {
    return phase == tlm::BEGIN_REQ || phase == tlm::END_RESP;
}

/// Changes whenever a process waits, even for no time.
std::pair<tick, sc_dt::uint64> scheduler_position() {
    return {current_tick(), sc_core::sc_delta_count()};
}

std::vector<unsigned char> copy_of(const unsigned char* bytes, unsigned count) {
    return {bytes, bytes + (bytes != nullptr ? count : 0)};
}

bool is_initial(const tlm::tlm_dmi& descriptor) {
    const tlm::tlm_dmi initial;
    return descriptor.get_dmi_ptr() == nullptr && descriptor.is_none_allowed() &&
           descriptor.get_start_address() == initial.get_start_address() &&
           descriptor.get_end_address() == initial.get_end_address() &&
           descriptor.get_read_latency() == sc_core::SC_ZERO_TIME &&
           descriptor.get_write_latency() == sc_core::SC_ZERO_TIME;
}

} // namespace

protocol_checker::protocol_checker(const sc_core::sc_module_name& name) : sc_module{name} {
    from_initiator.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    to_target.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
}

void protocol_checker::require(bool holds, protocol_rule rule, const char* text) const {
    const auto number = static_cast<std::size_t>(rule);
    if (holds || waived_[number])
        return;
    const std::string where =
        describe_request ? describe_request(concerned_) : fmt::format("at ${:06X}", concerned_.address);
    SC_REPORT_ERROR(
        report_type,
        fmt::format(R"({}: {} (rule "{}"), {})", name(), text, protocol_rule_names.at(number), where).c_str());
}

void protocol_checker::note_request(const payload_type& payload) {
    const auto* signals = payload.get_extension<bus_extension>();
    concerned_ = last_ = {payload.get_address(), signals != nullptr ? signals->master : std::uint16_t{0}};
}

bool protocol_checker::any_in(tlm::tlm_phase_enum phase) const {
    return std::any_of(open_.begin(), open_.end(), [&](const auto& each) { return each.second.phase == phase; });
}

void protocol_checker::begin(const payload_type& payload, tick time) {
    require(!open_.contains(&payload), phases, "a payload must not be sent again before its transaction has ended");
    require(payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE, response_status,
            "the initiator must set the response status to TLM_INCOMPLETE_RESPONSE");
    require(!payload.is_dmi_allowed(), dmi_hint, "the initiator must clear the DMI hint");
    if (payload.get_command() != tlm::TLM_IGNORE_COMMAND) {
        require(payload.get_data_ptr() != nullptr && payload.get_data_length() != 0, attributes,
                "a read or write must have a data pointer and a length");
        require(payload.get_streaming_width() != 0, streaming_width, "the streaming width must not be 0");
    }
    require(payload.get_byte_enable_ptr() == nullptr || payload.get_byte_enable_length() != 0, byte_enables,
            "byte enables must have a length");
    std::vector<unsigned char> enables = copy_of(payload.get_byte_enable_ptr(), payload.get_byte_enable_length());
    require(std::ranges::all_of(
                enables, [](unsigned char each) { return each == TLM_BYTE_DISABLED || each == TLM_BYTE_ENABLED; }),
            byte_enables, "a byte enable must be 0 or 0xff");
    // b_transport has no phases, and is outside the exclusion rules.
    open_[&payload] = {tlm::UNINITIALIZED_PHASE,
                       time,
                       payload.get_command(),
                       payload.get_data_ptr(),
                       payload.get_data_length(),
                       payload.get_byte_enable_ptr(),
                       payload.get_byte_enable_length(),
                       payload.get_streaming_width(),
                       copy_of(payload.get_data_ptr(), payload.get_data_length()),
                       std::move(enables),
                       last_};
}

/// TLM-2.0, 7.7, 7.10 and 7.12.
void protocol_checker::check_unchanged(const payload_type& payload, const transaction& begun) const {
    require(payload.get_command() == begun.command && payload.get_data_ptr() == begun.data &&
                payload.get_data_length() == begun.length,
            attributes, "the command, the data pointer and the length must not change during a transaction");
    require(payload.get_streaming_width() == begun.streaming_width, streaming_width,
            "the streaming width must not change during a transaction");
    const std::vector<unsigned char>& enables = begun.byte_enables_before;
    require(payload.get_byte_enable_ptr() == begun.byte_enables &&
                payload.get_byte_enable_length() == begun.byte_enable_length &&
                std::equal(enables.begin(), enables.end(), begun.byte_enables),
            byte_enables, "the byte enables must not change during a transaction");
    for (std::size_t byte = 0; byte < begun.data_before.size(); ++byte) {
        if (begun.data[byte] == begun.data_before[byte])
            continue;
        require(begun.command == tlm::TLM_READ_COMMAND, write_data, "only a read may change the data");
        require(enables.empty() || enables[byte % enables.size()] != TLM_BYTE_DISABLED, byte_enables,
                "a read must not change a byte that is disabled");
    }
}

void protocol_checker::advance(const payload_type& payload, const tlm::tlm_phase& phase, tick time) {
    if (phase == tlm::BEGIN_REQ) {
        require(payload.has_mm() && payload.get_ref_count() > 0, memory_management,
                "nb_transport needs a payload with a memory manager and a reference");
        require(!any_in(tlm::BEGIN_REQ), exclusion,
                "request exclusion: no BEGIN_REQ until the last has had its END_REQ or BEGIN_RESP");
        begin(payload, time);
    }
    const auto found = open_.find(&payload);
    require(found != open_.end(), phases, "a phase came for a transaction that has not begun, or has ended");
    if (found == open_.end())
        return;

    const tlm::tlm_phase last = found->second.phase;
    require(phase > last && (phase != tlm::END_RESP || last == tlm::BEGIN_RESP), phases,
            "phases must come in the order BEGIN_REQ, END_REQ, BEGIN_RESP, END_RESP");
    require(phase != tlm::BEGIN_RESP || !any_in(tlm::BEGIN_RESP), exclusion,
            "response exclusion: no BEGIN_RESP until the last has had its END_RESP");
    require(phase != tlm::BEGIN_RESP || payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE, response_status,
            "the target must set the response status");
    if (phase == tlm::END_RESP)
        return complete(payload, time);
    require(time >= found->second.time, timing, "a transaction's timing annotations must not go back in time");
    found->second.phase = phase;
    found->second.time = time;
}

void protocol_checker::complete(const payload_type& payload, tick time) {
    const auto node = open_.extract(&payload);
    if (node.empty())
        return;
    const transaction& begun = node.mapped();
    concerned_ = begun.origin;
    require(time >= begun.time, timing, "a transaction's timing annotations must not go back in time");
    require(payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE, response_status,
            "the target must set the response status");
    check_unchanged(payload, begun);
}

template <class Call>
tlm::tlm_sync_enum protocol_checker::pass_on(payload_type& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay,
                                             Call call) {
    require(!in_non_blocking_call_, waiting,
            "nb_transport must not be called from within nb_transport on the same hop");
    const tlm::tlm_phase sent = phase;
    const tick sent_delay = delay.value();
    const auto position = scheduler_position();
    if (!is_ignorable(sent))
        advance(payload, sent, current_tick() + delay.value());

    in_non_blocking_call_ = true;
    const tlm::tlm_sync_enum status = call();
    in_non_blocking_call_ = false;

    require(scheduler_position() == position, waiting, "nb_transport must not wait");
    if (status == tlm::TLM_ACCEPTED) {
        require(phase == sent && delay.value() == sent_delay, return_value,
                "with TLM_ACCEPTED, the phase and the delay must not change");
    } else if (is_ignorable(sent)) {
        require(false, return_value, "an ignorable phase must get TLM_ACCEPTED");
    } else if (status == tlm::TLM_COMPLETED) {
        complete(payload, current_tick() + delay.value());
    } else if (!is_ignorable(phase)) {
        require(comes_from_initiator(phase) != comes_from_initiator(sent), return_value,
                "TLM_UPDATED must return a phase that is the callee's to send");
        advance(payload, phase, current_tick() + delay.value());
    }
    return status;
}

tlm::tlm_sync_enum protocol_checker::nb_transport_fw(payload_type& payload, tlm::tlm_phase& phase,
                                                     sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ)
        note_request(payload);
    require(is_ignorable(phase) || comes_from_initiator(phase), phases,
            "only BEGIN_REQ and END_RESP go on the forward path");
    return pass_on(payload, phase, delay, [&] { return to_target->nb_transport_fw(payload, phase, delay); });
}

tlm::tlm_sync_enum protocol_checker::nb_transport_bw(payload_type& payload, tlm::tlm_phase& phase,
                                                     sc_core::sc_time& delay) {
    if (const auto found = open_.find(&payload); found != open_.end())
        concerned_ = found->second.origin;
    require(!comes_from_initiator(phase), phases, "only END_REQ and BEGIN_RESP go on the backward path");
    return pass_on(payload, phase, delay, [&] { return from_initiator->nb_transport_bw(payload, phase, delay); });
}

void protocol_checker::b_transport(payload_type& payload, sc_core::sc_time& delay) {
    note_request(payload);
    require(sc_core::sc_get_current_process_handle().proc_kind() != sc_core::SC_METHOD_PROC_, waiting,
            "b_transport must not be called from a method process");
    begin(payload, current_tick() + delay.value());
    to_target->b_transport(payload, delay);
    complete(payload, current_tick() + delay.value());
}

bool protocol_checker::get_direct_mem_ptr(payload_type& payload, tlm::tlm_dmi& descriptor) {
    note_request(payload);
    require(is_initial(descriptor), dmi, "a DMI descriptor must come in its initial state");
    require(payload.is_read() || payload.is_write(), dmi, "a DMI request must be for a read or a write");
    const sc_dt::uint64 address = payload.get_address();
    const auto position = scheduler_position();
    const bool granted = to_target->get_direct_mem_ptr(payload, descriptor);
    require(scheduler_position() == position, waiting, "get_direct_mem_ptr must not wait");
    require(descriptor.get_start_address() <= address && address <= descriptor.get_end_address(), dmi,
            "a DMI range must hold the address that was asked for");
    require(!granted || (descriptor.get_dmi_ptr() != nullptr && !descriptor.is_none_allowed()), dmi,
            "a DMI grant must have a pointer and allow some access");
    if (auto* request = payload.get_extension<grant_request>())
        request->pass_on(to_target, from_initiator);
    return granted;
}

void protocol_checker::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    concerned_ = {first};
    require(first <= last, dmi, "an invalidated range must not end before it starts");
    from_initiator->invalidate_direct_mem_ptr(first, last);
}

unsigned protocol_checker::transport_dbg(payload_type& payload) {
    note_request(payload);
    const auto position = scheduler_position();
    const unsigned count = to_target->transport_dbg(payload);
    require(scheduler_position() == position, waiting, "transport_dbg must not wait");
    require(count <= payload.get_data_length(), debug, "transport_dbg must not move more bytes than were asked for");
    return count;
}

} // namespace vp68k
