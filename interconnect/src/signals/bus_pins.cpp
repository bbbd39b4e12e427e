#include <vp68k/interconnect/bus_pins.hpp>

#include <algorithm>

namespace vp68k {
namespace {

constexpr clock_count e_high_clocks = 4;

} // namespace

void wire_group::write(const std::uint32_t& levels) {
    const sc_core::sc_object* writer =
        sc_core::sc_is_running() ? sc_core::sc_get_current_process_handle().get_process_object() : nullptr;
    const auto known =
        std::find_if(drivers_.begin(), drivers_.end(), [&](const auto& each) { return each.first == writer; });
    (known != drivers_.end() ? *known : drivers_.emplace_back()) = {writer, levels};
    std::uint32_t resolved = all_ones_;
    for (const auto& each : drivers_)
        resolved &= each.second;
    sc_signal::write(resolved);
}

clock_signal::clock_signal(const sc_core::sc_module_name& name, const clock_domain& clock)
    : sc_module{name}, clock_{clock} {
    SC_METHOD(toggle);
}

void clock_signal::toggle() {
    level.write(next_edge_++ % 2 == 0);
    next_trigger(to_time(time_of(next_edge_) - current_tick()));
}

void clock_signal::visit_state(state_visitor& state) {
    if (!state.is_restoring())
        return;
    const std::uint64_t rising = 2 * clock_.clock_at(current_tick());
    next_edge_ = current_tick() < time_of(rising + 1) ? rising : rising + 1;
    level.change_locally(next_edge_ == rising); // so toggle() begins by writing the level that it has
}

void clock_signal::await(std::uint64_t edge) const {
    while (current_tick() < time_of(edge) || (current_tick() == time_of(edge) && level.read() != (edge % 2 == 0)))
        sc_core::wait(level.value_changed_event());
}

bus_pins::bus_pins(const sc_core::sc_module_name& name, const clock_domain& domain, const cpu_model& model)
    : sc_module{name}, clock{"clock", domain}, model_{model} {
    SC_METHOD(divide_clock);
    sensitive << clk.negedge_event();
    SC_METHOD(decode_ipl);
    sensitive << ipl_n;
}

void bus_pins::divide_clock() {
    const clock_count next = clock.domain().clock_at(current_tick()) + 1;
    e.write(model_.has_6800_interface && next % clocks_per_e_cycle >= clocks_per_e_cycle - e_high_clocks);
}

void bus_pins::trace(sc_core::sc_trace_file* file) const {
    sc_core::sc_trace(file, clk, "clk");
    sc_core::sc_trace(file, e, "e");
    for (const auto& [group, width] : {std::pair{&a, 23}, {&d, 16}, {&fc, 3}, {&ipl_n, 3}})
        sc_core::sc_trace(file, group->get_data_ref(), group->basename(), width);
    for (const wire* line :
         {&as_n, &uds_n, &lds_n, &rw, &vma_n, &dtack_n, &berr_n, &vpa_n, &halt_n, &reset_n, &br_n, &bg_n, &bgack_n})
        sc_core::sc_trace(file, *line, line->basename());
    if (model_.data_bits == 8)
        sc_core::sc_trace(file, a0, a0.basename());
}

} // namespace vp68k
