#include <vp68k/interconnect/system_bus.hpp>

#include "cycle_runner.hpp"
#include "grants/grant_issuer.hpp"

#include <vp68k/interconnect/detail/saved_time.hpp>

#include <utility>

namespace vp68k {
namespace {

using call = detail::cycle_runner::call;

sc_core::sc_time delay_until(tick moment, tick now) {
    return to_time(std::max(moment, now) - now);
}

} // namespace

system_bus::system_bus(const sc_core::sc_module_name& name, const clock_domain& clock, const bus_options& options)
    : sc_module{name}, clock_{clock}, options_{options}, map_{options.widths},
      cycle_{std::make_unique<detail::cycle_runner>(
          clock, options, map_, interrupts,
          [this](bus_address first, bus_address last) { grants_->revoke(first, last); })},
      grants_{std::make_unique<detail::grant_issuer>(socket, clock, options, cycle_->decoding(), interrupts)} {
    if (!options.widths.is_supported())
        throw std::invalid_argument{"a bus has 8 or 16 data lines and 16 to 24 address lines, or 32 and up to 32"};
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    SC_THREAD(answer_deferred_requests);
    SC_METHOD(sense_reset);
    sensitive << reset_n;
}

system_bus::~system_bus() = default;

system_bus::target_socket& system_bus::put_in_front(std::size_t region_index, target_socket& entry) {
    return cycle_->decoding().link_of(map_.entries().at(region_index)).redirect(entry);
}

void system_bus::synchronise_target(std::size_t region_index, bool takes_timing) {
    detail::address_decoder& decoder = cycle_->decoding();
    const detail::target_link& link = decoder.link_of(map_.entries().at(region_index));
    for (const address_map::entry& each : map_.entries()) {
        if (&decoder.link_of(each) != &link)
            continue;
        map_.amend(each.index).timing = target_timing::synchronised;
        map_.amend(each.index).can_resume = true;
        if (takes_timing)
            decoder.drop_timing(each.index);
    }
}

std::size_t system_bus::map(target_socket& target, const region& where) {
    const std::size_t index = map_.add(where);
    auto link = std::find_if(links_.begin(), links_.end(), [&](const auto& known) { return known->leads_to(target); });
    if (link == links_.end()) {
        link = links_.insert(link, std::make_unique<detail::target_link>(
                                       sc_core::sc_gen_unique_name("bus_link"), target, cycle_->progress(),
                                       [this](const detail::target_link& from) { grants_->revoke(from); }));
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

void system_bus::note_change_of_decoding(bus_address first, bus_address last) {
    cycle_->decoding().forget(first, std::min(last, widths().last_address()));
}

void system_bus::set_strobes(strobe_decoder& strobes) {
    cycle_->decoding().set_strobes(strobes);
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
    cycle_->monitors().note_reset();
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

void system_bus::add_monitor(bus_monitor& monitor, monitored what) {
    cycle_->set_monitoring(monitor, what);
}

void system_bus::remove_monitor(bus_monitor& monitor) {
    cycle_->set_monitoring(monitor, std::nullopt);
}

void system_bus::count_traffic() {
    cycle_->decoding().traffic().begin_counting();
}

const std::deque<traffic_route>& system_bus::traffic() const {
    return cycle_->decoding().traffic().routes();
}

counted* system_bus::counters_of(std::size_t region_index) const {
    return cycle_->decoding().counters_of_dram(region_index);
}

void system_bus::when_left(std::function<void(tick)> notice) {
    cycle_->on_leaving = std::move(notice);
}

void system_bus::transport_aside(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    wait_until(now() + delay.value());
    const tick response = cycle_->run_aside(payload, now());
    delay = delay_until(response, now());
}

void system_bus::visit_state(state_visitor& state) {
    state("decoder", cycle_->decoding());
    if (state.is_digest())
        return;
    if (queued_ != nullptr || blocked_callers_ != 0 || cycle_->has_cycle_aside())
        state.refuse_for_now("two cycles at once");
    if (std::ranges::any_of(links_, &detail::target_link::has_abandoned_request))
        state.refuse_for_now("a cycle that has ended without its target's answer");
    bool has_open_cycle = is_busy_;
    state("free_since has_open_cycle", free_since_, has_open_cycle);
    state.require(detail::is_within_reach(clock().clock_at(free_since_), clock().clock_at(now())));
    if (has_open_cycle)
        state("cycle", *cycle_);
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

    if (!cycle_->begin(payload, std::max({wanted, free_since_, now()}), now(), call::blocking))
        cycle_->await_answers();
    const tick request = cycle_->request();
    const tick response = cycle_->conclude();
    delay = delay_until(response, now());
    // This interface has no END_RESP, so the targets get theirs when the processor would send it.
    end_cycle(request + cycle_->strobe_length_of(payload, response - request));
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
    forwarded_ = {&payload, &phase, &delay, delay.value(), &through};
    through.translate(payload);
    const tlm::tlm_sync_enum status = through.target->nb_transport_fw(payload, phase, delay);
    if (status != tlm::TLM_COMPLETED || forwarded_.delay->value() != forwarded_.sent_delay ||
        forwarded_.through->needs_follow_up) [[unlikely]]
        return follow_request(status);
    return tlm::TLM_COMPLETED;
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::take_slower_request(tlm::tlm_generic_payload& payload,
                                                                     tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    const auto* through = cycle_->decoding().known_window(payload, function_code_of(payload));
    if (is_busy_ || through == nullptr || !through->link->is_ready() || now() + delay.value() < free_since_)
        return take_any_request(payload, phase, delay);
    forwarded_ = {&payload, &phase, &delay, delay.value(), through};
    through->translate(payload);
    return follow_request(through->link->forward(payload, phase, delay));
}

/// A cycle that its target has completed is complete for the initiator too, with the wait states in its delay.
[[gnu::noinline]] tlm::tlm_sync_enum system_bus::follow_request(tlm::tlm_sync_enum status) {
    tlm::tlm_generic_payload& payload = *forwarded_.payload;
    tlm::tlm_phase& phase = *forwarded_.phase;
    sc_core::sc_time& delay = *forwarded_.delay;
    const detail::memory_window& through = *forwarded_.through;
    const tick sent = forwarded_.sent_delay;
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
    if (through.is_watched()) [[unlikely]]
        cycle_->announce(payload, through, now() + sent, now() + response);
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
    return grants_->answer(payload, dmi);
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
        const unsigned bytes = uniform ? std::min(run.last - address, payload.get_data_length() - done - 1) + 1 : 1;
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
    const unsigned moved = move_in_pieces(
        payload, [](detail::target_link& link, bus_payload& piece) { return link.target().transport_dbg(piece); });
    if (payload.is_write())
        cycle_->monitors().note_debug_write(payload, static_cast<bus_address>(payload.get_address()), moved);
    return moved;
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
