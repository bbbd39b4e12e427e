#include <vp68k/interconnect/bus_arbiter.hpp>

#include <vp68k/interconnect/grants.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace vp68k {
namespace {

/// BG follows BR by two clocks and is seen on the third. One that is seen sooner answers an earlier request.
constexpr clock_count request_to_grant = 3;
/// The data sheet wants BGACK to last a clock and a half.
constexpr clock_count shortest_tenure = 2;
/// From the end of a TAS's read until its write has asserted AS. On the chip, AS stays asserted throughout.
constexpr clock_count hold_after_tas_read = 4;

} // namespace

bus_arbiter::bus_arbiter(const sc_core::sc_module_name& name, const clock_domain& clock, const arbiter_options& options)
    : sc_module{name}, clock_{clock}, options_{options} {
    from_processor.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    to_bus.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    SC_METHOD(step);
    sensitive << step_due_;
    SC_METHOD(sense_pins);
    sensitive << bg_n << bgack_n;
}

master_port& bus_arbiter::add_master(const char* name, master_options options) {
    const auto is_taken = [this](unsigned level) {
        return std::any_of(masters_.begin(), masters_.end(),
                           [&](const auto& each) { return each->options_.priority == level; });
    };
    if (options_.policy == arbitration_policy::priority) {
        for (unsigned level = priority_levels; level-- != 0 && !options.priority;)
            options.priority = is_taken(level) ? std::nullopt : std::optional{level};
        if (!options.priority)
            throw std::invalid_argument{"a priority arbiter takes eight masters; use a daisy chain for more"};
        if (*options.priority >= priority_levels || is_taken(*options.priority))
            throw std::invalid_argument{
                fmt::format("priority {} is not free; give each master its own, from 0 to 7", *options.priority)};
    }
    const auto number = static_cast<std::uint16_t>(masters_.size() + 1);
    // NOLINTNEXTLINE(modernize-make-unique): the constructor is private
    return *masters_.emplace_back(std::unique_ptr<master_port>{new master_port{name, *this, number, options}});
}

master_port& bus_arbiter::add_default_master(const char* name, unsigned data_bits) {
    // NOLINTNEXTLINE(modernize-make-unique): the constructor is private
    default_master_.reset(new master_port{name, *this, 0, {.releases_on_request = true, .data_bits = data_bits}});
    owner_ = default_master_.get();
    owner_->parked_until_ = 0;
    return *owner_;
}

void bus_arbiter::note_response(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay) {
    const bus_extension* signals = signals_of(payload);
    if (restored_request_ != never) [[unlikely]]
        processor_.request = std::exchange(restored_request_, never);
    processor_.response = simcontext()->time_stamp().value() + delay.value();
    processor_.succeeded = payload.is_response_ok();
    processor_.keeps_bus =
        signals != nullptr && signals->read_modify_write && (payload.is_read() || signals->keeps_bus);
    processor_.shortest = signals != nullptr ? signals->shortest_cycle() : shortest_bus_cycle;
    plain_length_ = processor_.shortest == shortest_bus_cycle ? 2 : 0;
    if (requesting_since_ != never) [[unlikely]]
        step_from(processor_done_at());
}

clock_count bus_arbiter::processor_done_at() const {
    const auto& [request, response, succeeded, keeps_bus, shortest] = processor_;
    if (response == never || request == never)
        return std::max(response, granted_cycle_end_);
    const clock_count end = clock_.first_clock_from(request) - clocks_before_request +
                            cycle_length(clock_, std::max(response, request) - request, succeeded, shortest);
    return std::max(end + (keeps_bus && succeeded ? hold_after_tas_read : 0), granted_cycle_end_);
}

void bus_arbiter::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    processor_.request = simcontext()->time_stamp().value() + delay.value();
    processor_.response = never;
    to_bus->b_transport(payload, delay);
    note_response(payload, delay);
}

tlm::tlm_sync_enum bus_arbiter::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                sc_core::sc_time& delay) {
    if (phase != tlm::BEGIN_REQ) [[unlikely]]
        return forward_path_->nb_transport_fw(payload, phase, delay);
    processor_.request = simcontext()->time_stamp().value() + delay.value();
    call_ = {&payload, &phase, &delay};
    const tlm::tlm_sync_enum status = forward_path_->nb_transport_fw(payload, phase, delay);
    if (status != tlm::TLM_COMPLETED || call_.payload->get_data_length() != plain_length_ ||
        !call_.payload->is_response_ok() || requesting_since_ != never) [[unlikely]]
        return follow_call(status);
    processor_.response = simcontext()->time_stamp().value() + call_.delay->value();
    processor_.succeeded = true;
    processor_.keeps_bus = false;
    return tlm::TLM_COMPLETED;
}

[[gnu::noinline]] tlm::tlm_sync_enum bus_arbiter::follow_call(tlm::tlm_sync_enum status) {
    processor_.response = never;
    if (status == tlm::TLM_COMPLETED || *call_.phase == tlm::BEGIN_RESP)
        note_response(*call_.payload, *call_.delay);
    return status;
}

tlm::tlm_sync_enum bus_arbiter::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP)
        note_response(payload, delay);
    return from_processor->nb_transport_bw(payload, phase, delay);
}

bool bus_arbiter::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    const bool granted = to_bus->get_direct_mem_ptr(payload, dmi);
    if (auto* request = payload.get_extension<grant_request>()) {
        request->terms.bus_free_at = &granted_cycle_end_;
        request->pass_on(to_bus, from_processor);
    }
    return granted;
}

unsigned bus_arbiter::transport_dbg(tlm::tlm_generic_payload& payload) {
    return to_bus->transport_dbg(payload);
}

void bus_arbiter::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    if (from_processor.size() != 0)
        from_processor->invalidate_direct_mem_ptr(first, last);
}

/// Of several calls, the earliest counts.
void bus_arbiter::step_from(clock_count clock) {
    if (clock == never)
        return;
    next_step_ = std::min(next_step_, std::max(clock, clock_.clock_at(current_tick()) + 1));
    step_due_.notify(to_time(clock_.start_of(next_step_) - current_tick()));
}

void bus_arbiter::release_at(clock_count clock) {
    release_at_ = std::max(clock, granted_at_ + shortest_tenure);
    step_from(release_at_);
}

void bus_arbiter::sense_pins() {
    if (requesting_since_ != never && owner_ == nullptr)
        step_from(first_clock_after(current_tick()));
}

void bus_arbiter::note_request() {
    const clock_count clock = first_clock_after(current_tick());
    step_from(clock);
    if (owner_ != nullptr && owner_->parked_until_ != never && release_at_ == never)
        release_at(std::max(owner_->parked_until_, clock));
}

void bus_arbiter::note_stall(tick since) {
    stalled_since_ = since;
    if (since != never && has_request())
        step_from(first_clock_after(since));
}

bool bus_arbiter::has_request() const {
    return std::ranges::any_of(masters_, [](const auto& each) { return each->asked_at_ != never; });
}

bool bus_arbiter::sees_request() const {
    return std::ranges::any_of(masters_,
                               [this](const auto& each) { return is_seen(*each, clock_.clock_at(current_tick())); });
}

bool bus_arbiter::clears_bus() const {
    if (options_.policy != arbitration_policy::highest_level || owner_ == nullptr)
        return false;
    const master_port* rival = choose(clock_.clock_at(current_tick()));
    return rival != nullptr && rank_of(*rival) > rank_of(*owner_);
}

/// The highest wins, and among equals the first.
unsigned bus_arbiter::rank_of(const master_port& master) const {
    const unsigned level = master.options_.request_level;
    switch (options_.policy) {
    case arbitration_policy::priority: return master.options_.priority.value_or(0);
    case arbitration_policy::highest_level: return level;
    case arbitration_policy::levels_in_turn:
        return (level - (last_owner_ != 0 ? masters_[last_owner_ - 1]->options_.request_level : 0)) % request_levels;
    default: return 0;
    }
}

master_port* bus_arbiter::choose(clock_count clock) const {
    master_port* chosen = nullptr;
    const std::size_t first = options_.policy == arbitration_policy::round_robin ? last_owner_ : 0;
    for (std::size_t place = 0; place < masters_.size(); ++place) {
        master_port& next = *masters_[(first + place) % masters_.size()];
        if (is_seen(next, clock) && (chosen == nullptr || rank_of(next) > rank_of(*chosen)))
            chosen = &next;
    }
    return chosen == nullptr && owner_ == nullptr ? default_master_.get() : chosen;
}

void bus_arbiter::wake(master_port& master) {
    if (const tick asked = std::exchange(master.asked_at_, never); asked < current_tick() && master.on_wait)
        master.on_wait(asked);
    master.granted_.notify();
}

void bus_arbiter::grant(master_port& master, clock_count clock) {
    owner_ = &master;
    last_owner_ = master.number_ != 0 ? master.number_ : last_owner_;
    granted_at_ = master.next_start_ = clock;
    release_at_ = never;
    if (master.asked_at_ == never)
        master.give_up_bus(0);
    else
        wake(master);
    if (master.on_tenure)
        master.on_tenure(true);
}

void bus_arbiter::time_out(master_port& master, clock_count clock) {
    const clock_count deadline = clock_.clock_at(master.asked_at_ + master.options_.timeout);
    if (deadline > clock)
        return step_from(deadline);
    master.has_timed_out_ = true;
    wake(master);
}

void bus_arbiter::let_past_stall(clock_count clock) {
    if (first_clock_after(stalled_since_) > clock)
        return step_from(first_clock_after(stalled_since_));
    for (const auto& each : masters_) {
        if (each->options_.transport_aside && is_seen(*each, clock)) {
            each->is_aside_ = true;
            wake(*each);
        }
    }
}

/// As far as time alone will bring it; the pins have their say then.
clock_count bus_arbiter::earliest_grant() const {
    return std::max({free_from_, processor_done_at(), requesting_since_ + (bg_n.connected() ? request_to_grant : 0)});
}

void bus_arbiter::step() {
    if (std::exchange(is_restored_, false))
        return step_from(next_step_);
    next_step_ = never;
    const clock_count clock = clock_.clock_at(current_tick());
    if (owner_ != nullptr && clock >= release_at_) {
        if (owner_->on_tenure)
            owner_->on_tenure(false);
        std::exchange(owner_, nullptr)->parked_until_ = never;
        free_from_ = clock + 1;
    }
    if (stalled_since_ != never)
        let_past_stall(clock);
    for (const auto& each : masters_)
        if (each->options_.timeout != never && is_seen(*each, clock))
            time_out(*each, clock);

    master_port* next = choose(clock);
    if (next != nullptr) {
        requesting_since_ = std::min(requesting_since_, clock);
        if (owner_ == nullptr && clock >= earliest_grant() && !bg_n.level() && bgack_n.level())
            grant(*next, clock);
    }

    // BR outlasts the assertion of BGACK by a clock.
    const bool two_wire = options_.protocol == arbitration_protocol::two_wire;
    const bool requesting = next != nullptr || (two_wire && owner_ != nullptr);
    if (!requesting)
        requesting_since_ = never;
    br_n.drive(!requesting);
    bgack_n.drive(two_wire || owner_ == nullptr);

    if (owner_ != nullptr)
        step_from(owner_ == next && granted_at_ == clock && br_n.connected() ? clock + 1 : release_at_);
    else if (next != nullptr && earliest_grant() > clock)
        step_from(earliest_grant());
    for (const auto& master : masters_)
        if (master->asked_at_ != never && first_clock_after(master->asked_at_) > clock)
            step_from(first_clock_after(master->asked_at_));
}

void bus_arbiter::visit_state(state_visitor& state) {
    const std::size_t default_number = masters_.size() + 1;
    std::size_t owner = owner_ == nullptr ? 0 : granted() ? owner_->number_ : default_number;
    state("owner last_owner granted_at release_at free_from", owner, last_owner_, granted_at_, release_at_, free_from_);
    state.bookkeeping("requesting_since stalled_since", requesting_since_, stalled_since_);
    state.bookkeeping("next_step request response succeeded keeps_bus shortest plain_length granted_cycle_end",
                      next_step_, processor_.request, processor_.response, processor_.succeeded, processor_.keeps_bus,
                      processor_.shortest, plain_length_, granted_cycle_end_);
    state.require(owner <= default_number && last_owner_ < default_number &&
                  processor_.shortest <= shortest_bus_cycle &&
                  (next_step_ == never || clock_.start_of(next_step_) > current_tick()));
    if (!state.is_restoring())
        return;
    owner_ = owner == 0 ? nullptr : owner == default_number ? default_master_.get() : masters_[owner - 1].get();
    restored_request_ = processor_.response == never ? processor_.request : never;
    is_restored_ = true;
}

} // namespace vp68k
