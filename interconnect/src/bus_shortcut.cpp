#include <vp68k/interconnect/bus_shortcut.hpp>

#include "cycle_runner.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::uint8_t floating_byte = 0xFF;

bool is_plain_answer(const target_link& link, tick access) {
    const bus_payload& reply = link.answer();
    return link.is_complete() && link.answer_time() == access && reply.is_response_ok() && !reply.is_dmi_allowed() &&
           !reply.signals.vpa && !reply.signals.rerun && !reply.signals.late_error && !reply.signals.waited_for_e &&
           reply.signals.waited_for_bus == 0;
}

} // namespace

void bus_shortcut::lead_through(system_bus& bus) {
    bus_ = &bus;
    runner_ = bus.cycle_.get();
    windows_ = &runner_->decoding().windows();
    for (std::size_t kind = 0; kind < kinds; ++kind)
        renew(kind);
}

void bus_shortcut::renew(std::size_t kind) {
    ready_.at(kind) = &pools_.at(kind).next();
    ready_.at(kind)->prepare(kind < kind_of(direction::write, 1) ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, 0,
                             kind % 2 == 0 ? 1 : 2);
}

tlm::tlm_sync_enum bus_shortcut::follow(tlm::tlm_phase& phase, sc_core::sc_time& delay) {
    phase = phase_;
    delay = delay_;
    bus_->passing_ = {std::exchange(unfinished_.through, nullptr), &unfinished_payload(), sent_};
    return bus_->follow_request(unfinished_.status, phase, delay);
}

[[gnu::flatten]] bool bus_shortcut::run_early(early_cycle& cycle) {
    return cycle.space == function_code::cpu_space ? runner_->autovector_early(cycle) : runner_->reach_chips(cycle);
}

inline void cycle_runner::end_early(early_cycle& cycle, clock_count end, bool with_vpa) {
    cycle.clocks = end - cycle.start;
    if (cycle.tally != nullptr) {
        ++cycle.tally->cycles;
        (with_vpa ? cycle.tally->e_synchronisation : cycle.tally->wait_states) += cycle.clocks - shortest_bus_cycle;
    }
}

inline bool cycle_runner::autovector_early(early_cycle& cycle) {
    if (!decoder_.can_go_unseen() || acknowledged_level(cycle.address) == 0)
        return false;
    const interrupt_encoder::source* requester = interrupts_.acknowledge(acknowledged_level(cycle.address));
    if (requester == nullptr || requester->vector_region)
        return false;
    cycle.vpa = true;
    cycle.tally = decoder_.tally_of(cycle.space, std::nullopt);
    end_early(cycle, has_6800_interface_ ? end_of_vpa_cycle(cycle.start) : cycle.start + shortest_bus_cycle, true);
    return true;
}

inline bool cycle_runner::reach_chips(early_cycle& cycle) {
    const chip_route* known = decoder_.known_route({cycle.address, cycle.bytes, cycle.way, cycle.space});
    if (known == nullptr)
        return false;
    const chip_route& route = *known; // a chip may change the map, but that only clears the route's key
    const clock_count end =
        route.vpa ? end_of_vpa_cycle(cycle.start + route.wait) : cycle.start + shortest_bus_cycle + route.wait;
    const tick access = route.vpa ? e_.transfer_before(end) : clock_.start_of(cycle.start + clocks_before_request);
    if (access >= cycle.quiet_until)
        return false;

    const tick now = context_->time_stamp().value();
    const auto word = static_cast<std::uint16_t>(cycle.bytes == 2 ? cycle.data : cycle.data << 8U);
    std::array<std::uint8_t, 2> lanes{floating_byte, floating_byte};
    bool is_plain = true;
    for (const cycle_part& each : route.parts()) {
        bus_payload& request = each.link->new_request();
        request.prepare(cycle.way == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, each.offset,
                        each.bytes);
        request.signals.space = cycle.space;
        request.signals.read_modify_write = false;
        request.signals.master = 0;
        request.signals.waited_for_bus = request.signals.steady_until = 0;
        request.signals.is_early = true;
        request.signals.asks_if_steady = cycle.asks_if_steady && each.where->may_skip_reads;
        request.data = {static_cast<std::uint8_t>(each.first_byte == 0 ? word >> 8U : word),
                        static_cast<std::uint8_t>(word)};
        each.link->send(access, now);
        is_plain = is_plain && is_plain_answer(*each.link, access);
        lanes[each.first_byte % 2] = request.data[0];
        lanes[1] = each.bytes == 2 ? request.data[1] : lanes[1];
    }
    if (!is_plain) [[unlikely]] {
        begun_ = route;
        return false;
    }

    if (cycle.way == direction::read)
        cycle.data = static_cast<std::uint16_t>(cycle.bytes == 2 ? lanes[0] << 8U | lanes[1] : lanes[0]);
    (has_6800_interface_ ? cycle.vpa : cycle.waited_for_e) = route.vpa;
    cycle.tally = route.tally;
    if (cycle.asks_if_steady)
        std::tie(cycle.steady_until, cycle.steady_reads) = steadiness_of(route);
    end_early(cycle, end, route.vpa);
    return true;
}

} // namespace vp68k::detail
