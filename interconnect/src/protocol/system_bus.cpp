#include <vp68k/interconnect/system_bus.hpp>

#include "cycle_runner.hpp"

#include <vp68k/interconnect/dmi_latency.hpp>

#include <utility>

namespace vp68k {
namespace {

using call = detail::cycle_runner::call;

sc_core::sc_time delay_until(tick moment, tick now) {
    return to_time(std::max(moment, now) - now);
}

} // namespace

system_bus::system_bus(const sc_core::sc_module_name& name, const clock_domain& clock, const bus_options& options)
    : sc_module{name}, clock_{clock}, options_{options},
      cycle_{std::make_unique<detail::cycle_runner>(
          clock, options, map_, interrupts,
          [this](bus_address first, bus_address last) { withdraw_grants(first, last); })} {
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    SC_THREAD(answer_deferred_requests);
    SC_METHOD(sense_reset);
    sensitive << reset_n;
}

system_bus::~system_bus() = default;

std::size_t system_bus::map(target_socket& target, const region& where) {
    const std::size_t index = map_.add(where);
    auto link = std::find_if(links_.begin(), links_.end(), [&](const auto& known) { return known->leads_to(target); });
    if (link == links_.end()) {
        link = links_.insert(link, std::make_unique<detail::target_link>(
                                       sc_core::sc_gen_unique_name("bus_link"), target, cycle_->progress(),
                                       [this](const detail::target_link& from) { withdraw_grants(from); }));
    }
    cycle_->decoding().add_region(**link);
    return index;
}

void system_bus::enable(std::size_t region_index, bool enabled) {
    cycle_->decoding().enable(region_index, enabled);
}

void system_bus::select_bank(std::size_t region_index, std::uint32_t bank) {
    cycle_->decoding().select_bank(region_index, bank);
}

void system_bus::end_overlay(std::size_t region_index, const overlay_end& when) {
    cycle_->decoding().end_overlay(region_index, when);
}

void system_bus::end_of_elaboration() {
    if (reset_n.connected())
        cycle_->expect_resets();
}

void system_bus::sense_reset() {
    if (reset_n.level())
        return;
    cycle_->abandon();
    cycle_->decoding().restore_overlays();
    free_since_ = std::min(free_since_, now());
}

void system_bus::route_unclaimed_acknowledges(std::size_t region_index) {
    cycle_->route_unclaimed_acknowledges(region_index);
}

std::optional<bus_address> system_bus::hung_address() const {
    const auto cycle = hung_cycle();
    return cycle ? std::optional{cycle->address} : std::nullopt;
}

std::optional<monitored_cycle> system_bus::hung_cycle() const {
    return cycle_->hung_cycle();
}

void system_bus::add_monitor(bus_monitor& monitor) {
    cycle_->set_monitoring(monitor, true);
}

void system_bus::remove_monitor(bus_monitor& monitor) {
    cycle_->set_monitoring(monitor, false);
}

void system_bus::count_traffic() {
    cycle_->decoding().traffic().begin_counting();
}

const std::deque<traffic_route>& system_bus::traffic() const {
    return cycle_->decoding().traffic().routes();
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::end_cycle(tick moment) {
    if (is_busy_)
        cycle_->end(moment);
    is_busy_ = false;
    free_since_ = moment;
    if (queued_ != nullptr)
        work_.notify();
    if (blocked_callers_ != 0)
        freed_.notify();
    return tlm::TLM_COMPLETED;
}

void system_bus::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const tick wanted = now() + delay.value();
    for (++blocked_callers_; is_busy_;)
        sc_core::wait(freed_);
    --blocked_callers_;
    is_busy_ = true;

    const tick request = std::max({wanted, free_since_, now()});
    if (!cycle_->begin(payload, request, now(), call::blocking))
        cycle_->await_answers();
    const tick response = cycle_->conclude();
    delay = delay_until(response, now());
    // This interface has no END_RESP, so the targets get theirs when a 68000 would send it.
    end_cycle(request + strobe_length(clock_, cycle_length(clock_, response - request, payload.is_response_ok())));
}

// Nearly all of AT's time is spent here, on memories that complete at once, so those leave no trace in the runner.
tlm::tlm_sync_enum system_bus::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                               sc_core::sc_time& delay) {
    const tick moment = now() + delay.value();
    if (phase != tlm::BEGIN_REQ) [[unlikely]]
        return phase == tlm::END_RESP ? end_cycle(moment) : tlm::TLM_ACCEPTED;
    const detail::memory_window& through = cycle_->decoding().window_near(payload);
    if (&typeid(payload) != &typeid(bus_payload) || !through.is_prompt(static_cast<bus_payload&>(payload)) ||
        is_busy_ || moment < free_since_) [[unlikely]]
        return take_slower_request(payload, phase, delay);
    free_since_ = moment;
    const tick sent = delay.value();
    through.translate(payload);
    const tlm::tlm_sync_enum status = through.target->nb_transport_fw(payload, phase, delay);
    if (status != tlm::TLM_COMPLETED || delay.value() != sent || through.has_waits_or_route) [[unlikely]]
        return follow_request(payload, {through, sent, status}, phase, delay);
    return tlm::TLM_COMPLETED;
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::take_slower_request(tlm::tlm_generic_payload& payload,
                                                                     tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    const auto* through = cycle_->decoding().known_window(payload, function_code_of(payload));
    if (is_busy_ || through == nullptr || !through->link->is_ready() || now() + delay.value() < free_since_)
        return take_any_request(payload, phase, delay);
    const tick sent = delay.value();
    through->translate(payload);
    return follow_request(payload, {*through, sent, through->link->forward(payload, phase, delay)}, phase, delay);
}

/// A cycle that its target has completed is complete for the initiator too, with the wait states in its delay.
[[gnu::noinline]] tlm::tlm_sync_enum system_bus::follow_request(tlm::tlm_generic_payload& payload,
                                                                const forwarded& request, tlm::tlm_phase& phase,
                                                                sc_core::sc_time& delay) {
    const auto& [through, sent, status] = request;
    if (status != tlm::TLM_COMPLETED) {
        is_busy_ = true;
        if (through.is_ever_prompt())
            cycle_->decoding().note_slow_target(*through.link);
        cycle_->adopt(payload, through, now() + sent);
        through.link->note_return(payload, status, phase, now() + delay.value());
        return respond_or_defer(payload, through.link->answered(), phase, delay);
    }
    const tick response = cycle_->response_time(payload, through, sent, delay.value());
    if (through.route != nullptr)
        cycle_->count(*through.route, payload, response - sent, false);
    delay = to_time(response);
    free_since_ = now() + response;
    return tlm::TLM_COMPLETED;
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::take_any_request(tlm::tlm_generic_payload& payload,
                                                                  tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    const tick moment = now() + delay.value();
    if (is_busy_) {
        queued_ = &payload;
        queued_at_ = moment;
        return tlm::TLM_ACCEPTED;
    }
    is_busy_ = true;
    const bool answered = cycle_->begin(payload, std::max(moment, free_since_), now(), call::non_blocking);
    return respond_or_defer(payload, answered, phase, delay);
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::respond_or_defer(tlm::tlm_generic_payload& payload, bool answered,
                                                                  tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    if (answered) {
        delay = delay_until(cycle_->conclude(), now());
        phase = tlm::BEGIN_RESP;
    } else {
        deferred_ = &payload;
        work_.notify();
        phase = tlm::END_REQ;
    }
    return tlm::TLM_UPDATED;
}

void system_bus::answer_deferred_requests() {
    for (;;) {
        while (deferred_ == nullptr && (queued_ == nullptr || is_busy_))
            sc_core::wait(work_);

        bool answered = false;
        if (deferred_ == nullptr) {
            is_busy_ = true;
            deferred_ = std::exchange(queued_, nullptr);
            answered = cycle_->begin(*deferred_, std::max({queued_at_, free_since_, now()}), now(), call::non_blocking);
        }
        if (!answered)
            cycle_->await_answers();

        tlm::tlm_phase phase = tlm::BEGIN_RESP;
        sc_core::sc_time delay = delay_until(cycle_->conclude(), now());
        if (socket->nb_transport_bw(*std::exchange(deferred_, nullptr), phase, delay) != tlm::TLM_ACCEPTED)
            end_cycle(now() + delay.value());
    }
}

bool system_bus::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    detail::address_decoder& decoder = cycle_->decoding();
    const auto address = static_cast<bus_address>(payload.get_address());
    const function_code fc = function_code_of(payload);
    const address_map::entry* where = decoder.find(payload);
    const auto bytes = where != nullptr ? decoder.stretch_around(*where, address) : address_map::stretch{};
    if (!(payload.is_write() ? bytes.writers : bytes.readers).contains(fc) || !decoder.allows_dmi(*where))
        return refuse_dmi(dmi, access_asked_by(payload), payload.get_address(), payload.get_address());

    const std::uint32_t offset = where->target_address(address);
    payload.set_address(offset);
    const bool granted = decoder.link_of(*where).socket->get_direct_mem_ptr(payload, dmi);

    // The answer holds for the one stretch that was asked about.
    const sc_dt::uint64 below = std::min<sc_dt::uint64>(offset - dmi.get_start_address(), address - bytes.first);
    if (granted)
        dmi.set_dmi_ptr(dmi.get_dmi_ptr() + (offset - below - dmi.get_start_address()));
    dmi.set_start_address(address - below);
    dmi.set_end_address(address + std::min<sc_dt::uint64>(dmi.get_end_address() - offset, bytes.last - address));

    const auto is_in_time = [&](direction dir) {
        add_wait_states(clock_, dmi, payload, dir, where->wait_for(dir));
        return cycle_->in_time(dmi_latency(dmi, payload, dir, 2));
    };
    const bool reads = is_in_time(direction::read) && dmi.is_read_allowed() && bytes.readers.contains(fc);
    const bool writes = is_in_time(direction::write) && dmi.is_write_allowed() && bytes.writers.contains(fc);
    if (!granted || !(payload.is_write() ? writes : reads))
        return refuse_dmi(dmi, access_asked_by(payload), dmi.get_start_address(), dmi.get_end_address());
    if (!reads || !writes)
        dmi.set_granted_access(reads ? tlm::tlm_dmi::DMI_ACCESS_READ : tlm::tlm_dmi::DMI_ACCESS_WRITE);
    if (auto* signals = payload.get_extension<bus_extension>())
        signals->counters = decoder.counters_of(fc, where->index);
    return has_granted_ = true;
}

void system_bus::withdraw_grants(bus_address first, bus_address last) {
    if (has_granted_)
        socket->invalidate_direct_mem_ptr(first, last);
}

void system_bus::withdraw_grants(const detail::target_link& from) {
    for (const address_map::entry& where : map_.entries())
        if (&cycle_->decoding().link_of(where) == &from)
            withdraw_grants(where.base & ~where.ignored_lines, where.last_address | where.ignored_lines);
}

/// Calls `move(link, piece)` for each run of bytes that has one target, until it moves less than all. No protection
/// applies. Returns the bytes moved.
template <class Move>
unsigned system_bus::move_in_pieces(const tlm::tlm_generic_payload& payload, Move move) {
    const detail::address_decoder& decoder = cycle_->decoding();
    bus_payload piece;
    piece.signals.space = function_code_of(payload);
    unsigned done = 0;
    while (done < payload.get_data_length()) {
        const address_map::entry* where = decoder.find(payload, done);
        if (where == nullptr)
            break;
        const auto address = static_cast<bus_address>(payload.get_address() + done);
        const address_map::stretch run = map_.stretch_around(*where, address);
        const bool uniform = (payload.is_write() ? run.writers : run.readers).contains(piece.signals.space);
        const unsigned bytes = uniform ? std::min(run.last - address + 1, payload.get_data_length() - done) : 1;
        piece.prepare(payload.get_command(), where->target_address(address), bytes);
        piece.set_data_ptr(payload.get_data_ptr() + done);
        const unsigned moved = move(decoder.link_of(*where), piece);
        done += moved;
        if (moved < bytes)
            break;
    }
    return done;
}

unsigned system_bus::transport_dbg(tlm::tlm_generic_payload& payload) {
    return move_in_pieces(
        payload, [](detail::target_link& link, bus_payload& piece) { return link.socket->transport_dbg(piece); });
}

std::size_t system_bus::debug_access(direction dir, bus_address address, std::span<std::uint8_t> bytes,
                                     function_code fc) {
    bus_payload payload;
    payload.prepare(dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, address,
                    static_cast<unsigned>(bytes.size()));
    payload.set_data_ptr(bytes.data());
    payload.signals.space = fc;
    return transport_dbg(payload);
}

void system_bus::access_implicitly(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const unsigned moved = move_in_pieces(payload, [&](detail::target_link& link, bus_payload& piece) {
        link.socket->b_transport(piece, delay);
        return piece.is_response_ok() ? piece.get_data_length() : 0;
    });
    payload.set_response_status(moved == payload.get_data_length() ? tlm::TLM_OK_RESPONSE
                                                                   : tlm::TLM_ADDRESS_ERROR_RESPONSE);
}

} // namespace vp68k
