#include <vp68k/interconnect/system_bus.hpp>

#include "cycle_runner.hpp"

#include <utility>

namespace vp68k {
namespace {

using call = detail::cycle_runner::call;

sc_core::sc_time delay_until(tick moment, tick now) {
    return to_time(std::max(moment, now) - now);
}

} // namespace

system_bus::system_bus(const sc_core::sc_module_name& name, const clock_domain& clock, const bus_options& options)
    : sc_module{name}, clock_{clock}, cycle_{std::make_unique<detail::cycle_runner>(clock, options, map_, interrupts)} {
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    SC_THREAD(answer_deferred_requests);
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
    cycle_->add_region(**link);
    return index;
}

void system_bus::route_unclaimed_acknowledges(std::size_t region_index) {
    cycle_->route_unclaimed_acknowledges(region_index);
}

std::optional<bus_address> system_bus::hung_address() const {
    return cycle_->hung_address();
}

[[gnu::noinline]] void system_bus::end_cycle(tick moment) {
    if (state_ == bus_state::busy)
        cycle_->end(moment);
    state_ = bus_state::free;
    free_since_ = moment;
    if (queued_ != nullptr)
        work_.notify();
    if (blocked_callers_ != 0)
        freed_.notify();
}

void system_bus::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const tick wanted = now() + delay.value();
    for (++blocked_callers_; state_ != bus_state::free;)
        sc_core::wait(freed_);
    --blocked_callers_;
    state_ = bus_state::busy;

    const tick request = std::max({wanted, free_since_, now()});
    if (!cycle_->begin(payload, request, now(), call::blocking))
        cycle_->await_answers();
    const tick response = cycle_->conclude();
    delay = delay_until(response, now());
    // This interface has no END_RESP, so the targets get theirs when a 68000 would send it.
    end_cycle(request + strobe_length(clock_, cycle_length(clock_, response - request, payload.is_response_ok())));
}

tlm::tlm_sync_enum system_bus::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                               sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ)
        return take_request(payload, phase, delay);
    if (phase != tlm::END_RESP)
        return tlm::TLM_ACCEPTED;
    const tick moment = now() + delay.value();
    if (state_ == bus_state::awaiting_end_only && queued_ == nullptr && blocked_callers_ == 0) [[likely]] {
        state_ = bus_state::free;
        free_since_ = moment;
    } else {
        end_cycle(moment);
    }
    return tlm::TLM_COMPLETED;
}

// Nearly all of AT's time is spent here, on memories that complete at once, so those leave no trace in the runner.
[[gnu::noinline]] tlm::tlm_sync_enum system_bus::take_request(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                              sc_core::sc_time& delay) {
    const auto* through = cycle_->known_window(payload);
    const tick sent = delay.value();
    if (state_ != bus_state::free || through == nullptr || !through->link->is_ready() || now() + sent < free_since_)
        [[unlikely]]
        return take_any_request(payload, phase, delay);

    payload.set_address(payload.get_address() - through->first);
    const tlm::tlm_sync_enum status = through->link->forward(payload, phase, delay);
    if (status != tlm::TLM_COMPLETED) [[unlikely]] {
        state_ = bus_state::busy;
        cycle_->adopt(payload, *through, now() + sent);
        through->link->note_return(payload, status, phase, now() + delay.value());
        return respond_or_defer(payload, through->link->answered(), phase, delay);
    }
    state_ = bus_state::awaiting_end_only;
    delay = to_time(cycle_->response_time(payload, *through, sent, delay.value()));
    phase = tlm::BEGIN_RESP;
    return tlm::TLM_UPDATED;
}

[[gnu::noinline]] tlm::tlm_sync_enum system_bus::take_any_request(tlm::tlm_generic_payload& payload,
                                                                  tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    const tick moment = now() + delay.value();
    if (state_ != bus_state::free) {
        queued_ = &payload;
        queued_at_ = moment;
        return tlm::TLM_ACCEPTED;
    }
    state_ = bus_state::busy;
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
        while (deferred_ == nullptr && (queued_ == nullptr || state_ != bus_state::free))
            sc_core::wait(work_);

        bool answered = false;
        if (deferred_ == nullptr) {
            state_ = bus_state::busy;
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
    const sc_dt::uint64 address = payload.get_address();
    const address_map::entry* where = address <= address_mask ? map_.find(static_cast<bus_address>(address)) : nullptr;
    if (where == nullptr || !detail::cycle_runner::allows_dmi(*where) ||
        function_code_of(payload) == function_code::cpu_space) {
        dmi.set_start_address(address);
        dmi.set_end_address(address);
        return false;
    }

    const std::uint32_t offset = where->offset_of(static_cast<bus_address>(address));
    payload.set_address(offset);
    const bool granted = cycle_->link_of(*where).socket->get_direct_mem_ptr(payload, dmi);

    // The answer holds for the one mirror that was asked about.
    const sc_dt::uint64 mirror = address - offset;
    dmi.set_start_address(mirror + dmi.get_start_address());
    dmi.set_end_address(
        mirror + std::min<sc_dt::uint64>({dmi.get_end_address(), where->size - 1, where->last_address - mirror}));
    const tick read_latency = add_wait_states(clock_, dmi.get_read_latency().value(), where->wait);
    const tick write_latency = add_wait_states(clock_, dmi.get_write_latency().value(), where->wait);
    dmi.set_read_latency(to_time(read_latency));
    dmi.set_write_latency(to_time(write_latency));
    return granted && cycle_->in_time(std::max(read_latency, write_latency));
}

void system_bus::withdraw_grants(const detail::target_link& from) {
    for (const address_map::entry& where : map_.entries())
        if (&cycle_->link_of(where) == &from)
            socket->invalidate_direct_mem_ptr(where.base, where.last_address);
}

unsigned system_bus::transport_dbg(tlm::tlm_generic_payload& payload) {
    bus_payload piece;
    piece.signals.space = function_code_of(payload);
    unsigned done = 0;
    while (done < payload.get_data_length() && payload.get_address() + done <= address_mask) {
        const auto address = static_cast<bus_address>(payload.get_address() + done);
        const address_map::entry* where = map_.find(address);
        if (where == nullptr)
            break;
        const std::uint32_t offset = where->offset_of(address);
        const unsigned consecutive =
            where->stride != 1 ? 1 : std::min(where->size - offset, where->last_address - address + 1);
        const unsigned bytes = std::min(consecutive, payload.get_data_length() - done);
        piece.prepare(payload.get_command(), offset, bytes);
        piece.set_data_ptr(payload.get_data_ptr() + done);
        const unsigned moved = cycle_->link_of(*where).socket->transport_dbg(piece);
        done += moved;
        if (moved < bytes)
            break;
    }
    return done;
}

} // namespace vp68k
