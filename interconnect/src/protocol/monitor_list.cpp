#include <vp68k/interconnect/monitor_list.hpp>

#include <vp68k/interconnect/bus_extension.hpp>
#include <vp68k/interconnect/bus_timing.hpp>

namespace vp68k {

std::uint32_t data_of(const tlm::tlm_generic_payload& payload, unsigned bytes) {
    std::uint32_t data = 0;
    for (const std::uint8_t each : std::span{payload.get_data_ptr(), std::min(bytes, payload.get_data_length())})
        data = data << 8U | each;
    return data;
}

void monitor_list::set(bus_monitor& monitor, std::optional<monitored> what) {
    std::erase_if(monitors_, [&](const entry& each) { return each.monitor == &monitor; });
    if (what)
        monitors_.push_back({&monitor, *what});
}

std::optional<monitored> monitor_list::demand() const {
    for (const monitored what : {monitored::all_cycles, monitored::transactions})
        if (std::ranges::count(monitors_, what, &entry::what) != 0)
            return what;
    return std::nullopt;
}

monitored_cycle monitor_list::describe(const tlm::tlm_generic_payload& payload, tick request) const {
    const auto* signals = payload.get_extension<bus_extension>();
    const unsigned bytes = std::clamp(bytes_moved(payload), 1U, 4U);
    return {.start = std::max(clock_.first_clock_from(request), clocks_before_request) - clocks_before_request,
            .address = static_cast<bus_address>(payload.get_address()),
            .bytes = static_cast<std::uint8_t>(bytes),
            .dir = direction_of(payload),
            .fc = function_code_of(payload),
            .read_modify_write = signals != nullptr && signals->read_modify_write,
            .master = signals != nullptr ? signals->master : std::uint16_t{0},
            .operand_bytes = signals != nullptr ? signals->operand_bytes : std::uint8_t{0},
            .port_bytes = signals != nullptr ? signals->port_bytes : std::uint8_t{4},
            .data = payload.is_write() ? data_of(payload, bytes) : 0};
}

bool monitor_list::begin(const monitored_cycle& cycle) const {
    for (const entry& each : monitors_)
        if (each.sees(cycle))
            each.monitor->cycle_begins(cycle);
    return std::ranges::any_of(
        monitors_, [&](const entry& each) { return each.sees(cycle) && each.monitor->inject_bus_error(cycle); });
}

void monitor_list::end(monitored_cycle cycle, const tlm::tlm_generic_payload& answered, tick latency) const {
    using enum monitored_cycle::result;
    const auto* signals = answered.get_extension<bus_extension>();
    const bool succeeded = answered.is_response_ok();
    if (succeeded)
        cycle.data = data_of(answered, cycle.bytes);
    cycle.clocks = cycle_length(clock_, latency, succeeded, shortest_cycle_of(answered));
    cycle.ending = !succeeded ? berr : signals != nullptr && signals->vpa ? vpa : dtack;
    for (const entry& each : monitors_)
        if (each.sees(cycle))
            each.monitor->cycle_ended(cycle);
}

void monitor_list::note_debug_write(const tlm::tlm_generic_payload& payload, bus_address address,
                                    unsigned bytes) const {
    // One that names a master is a cache's own, in answer to that master's cycle.
    if (const auto* signals = payload.get_extension<bus_extension>(); signals == nullptr || signals->master == 0)
        for (const entry& each : monitors_)
            each.monitor->debug_written(address, function_code_of(payload), {payload.get_data_ptr(), bytes});
}

void monitor_list::note_reset() const {
    for (const entry& each : monitors_)
        each.monitor->reset_began();
}

} // namespace vp68k
