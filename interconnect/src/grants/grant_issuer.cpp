#include "grant_issuer.hpp"

#include <vp68k/interconnect/dmi_latency.hpp>

namespace vp68k::detail {

bool grant_issuer::answer(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    auto* request = payload.get_extension<grant_request>();
    if (request == nullptr || request->wanted == grant_request::kind::memory)
        return grant_memory(payload, dmi, request);

    if (request->wanted == grant_request::kind::interrupts) {
        request->interrupts = &interrupts_.local_events();
        request->vouch(socket_);
    } else {
        must_revoke_ = true;
        if (function_code_of(payload) == function_code::cpu_space ? grant_autovector(payload, *request)
                                                                  : grant_port(payload, *request))
            request->vouch(socket_);
    }
    return refuse_dmi(dmi, access_asked_by(payload), payload.get_address(), payload.get_address());
}

bool grant_issuer::grant_memory(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi, grant_request* request) {
    const auto address = static_cast<bus_address>(payload.get_address());
    const function_code fc = function_code_of(payload);
    const address_map::entry* where = decoder_.find(payload);
    auto bytes = where != nullptr ? decoder_.stretch_around(*where, address) : address_map::stretch{};
    if (request != nullptr && decoder_.is_watched(payload)) {
        request->terms.ends_at_events = true;
    } else {
        const auto [readers, writers] = decoder_.watched_at(address);
        bytes = {bytes.first, bytes.last, bytes.readers - readers, bytes.writers - writers};
    }
    if (!(payload.is_write() ? bytes.writers : bytes.readers).contains(fc) || !decoder_.allows_dmi(*where) ||
        (request == nullptr && decoder_.refresh_of(*where) != nullptr))
        return refuse_dmi(dmi, access_asked_by(payload), payload.get_address(), payload.get_address());

    const std::uint32_t offset = where->target_address(address);
    payload.set_address(offset);
    // The refresh of a bus behind this one would be timed without our wait states.
    const bool granted = decoder_.link_of(*where).socket->get_direct_mem_ptr(payload, dmi) &&
                         (request == nullptr || request->terms.refresh == nullptr);

    // The answer holds for the one stretch that was asked about.
    const sc_dt::uint64 below = std::min<sc_dt::uint64>(offset - dmi.get_start_address(), address - bytes.first);
    if (granted)
        dmi.set_dmi_ptr(dmi.get_dmi_ptr() + (offset - below - dmi.get_start_address()));
    dmi.set_start_address(address - below);
    dmi.set_end_address(address + std::min<sc_dt::uint64>(dmi.get_end_address() - offset, bytes.last - address));

    const auto is_in_time = [&](direction dir) {
        add_wait_states(clock_, dmi, request, dir, where->wait_for(dir));
        return decoder_.is_in_time(dmi_latency(dmi, request, dir, std::max<unsigned>(where->port_bytes, 2)));
    };
    const bool reads = is_in_time(direction::read) && dmi.is_read_allowed() && bytes.readers.contains(fc);
    const bool writes = is_in_time(direction::write) && dmi.is_write_allowed() && bytes.writers.contains(fc);
    if (!granted || !(payload.is_write() ? writes : reads))
        return refuse_dmi(dmi, access_asked_by(payload), dmi.get_start_address(), dmi.get_end_address());
    if (!reads || !writes)
        dmi.set_granted_access(reads ? tlm::tlm_dmi::DMI_ACCESS_READ : tlm::tlm_dmi::DMI_ACCESS_WRITE);
    if (request != nullptr) {
        request->terms.counters = decoder_.counters_of(fc, where->index);
        request->terms.refresh = decoder_.refresh_of(*where);
        request->vouch(socket_);
    }
    return must_revoke_ = true;
}

/// What the target grants. It may be another bus, as long as that leaves nothing to its holder but wait states.
std::optional<port_route> grant_issuer::port_of(const cycle_part& part, const tlm::tlm_generic_payload& payload) {
    bus_payload piece;
    piece.prepare(payload.get_command(), part.offset, part.bytes);
    piece.signals.space = function_code_of(payload);
    grant_request request{grant_request::kind::port};
    tlm::tlm_dmi unused;
    ask_for_grant(part.link->socket, piece, request, unused);
    const grant_terms& terms = request.terms;
    if (!request.is_vouched_for(part.link->socket) || request.route.timing.on_e || terms.delay != 0 ||
        terms.counters != nullptr || terms.bus_free_at != nullptr)
        return std::nullopt;
    return request.route;
}

bool grant_issuer::grant_port(tlm::tlm_generic_payload& payload, grant_request& request) {
    if (!decoder_.size_cycle(payload) || bytes_moved(payload) > 2 - payload.get_address() % 2)
        return false;
    const cycle_route decoded = decoder_.route_of(payload);
    if (decoded.part_count == 0 || decoder_.is_watched(payload) || decoded.parts().front().is_swapped())
        return false;
    port_route granted{.ends_with_vpa = decoded.timing.on_e && has_6800_interface_, .timing = decoded.timing};
    if (const auto* signals = payload.get_extension<bus_extension>())
        granted.port_bytes = signals->port_bytes;
    clock_count wait_of_targets = 0;
    for (const cycle_part& part : decoded.parts()) {
        const auto own = decoder_.allows_port(*part.where) ? port_of(part, payload) : std::nullopt;
        if (!own || (decoded.timing.on_e && own->timing.wait != 0))
            return false;
        wait_of_targets = std::max(wait_of_targets, own->timing.wait);
        for (port_route::lane each : own->lanes()) {
            each.first_byte += part.first_byte;
            granted.all_lanes.at(granted.lane_count++) = each;
        }
    }
    granted.timing.wait += wait_of_targets;
    request.route = granted;
    request.terms.counters = decoder_.counters_of(function_code_of(payload), decoded);
    return decoder_.is_in_time(add_wait_states(clock_, 0, granted.timing.wait));
}

bool grant_issuer::grant_autovector(const tlm::tlm_generic_payload& payload, grant_request& request) {
    request.route = {.ends_with_vpa = true, .timing = {.on_e = has_6800_interface_}};
    request.interrupts = &interrupts_.local_events();
    request.terms.counters = decoder_.counters_of(function_code::cpu_space, std::nullopt);
    return decoder_.can_go_unseen() && !decoder_.is_watched(payload) && payload.is_read() &&
           payload.get_data_length() == 1;
}

void grant_issuer::revoke(bus_address first, bus_address last) {
    if (must_revoke_)
        socket_->invalidate_direct_mem_ptr(first, last);
}

void grant_issuer::revoke(const target_link& link) {
    for (const address_map::entry& where : decoder_.map().entries())
        if (&decoder_.link_of(where) == &link)
            revoke(where.base & ~where.ignored_lines, where.last_address | where.ignored_lines);
}

} // namespace vp68k::detail
