#include "script_bench.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t longest_untaken_output = std::size_t{1} << 20U;

} // namespace

script_bench::script_bench(session_parts& parts, sc_core::sc_event& on_change,
                           std::function<void(const processor_view&)> on_arrival)
    : parts{parts}, on_arrival_{std::move(on_arrival)} {
    for (const processor_view& view : parts.views)
        view.cpu().observe(probes_.emplace_back(*this, view), observed::nothing); // its place among the observers
    for (serial_link& each : parts.links) {
        terminal& own = terminals_.emplace_back(terminal{each, output_buffer{longest_untaken_output}});
        each.line().on_put.emplace_back([&on_change, &own](std::uint8_t byte) {
            own.output.add(static_cast<char>(byte));
            on_change.notify(sc_core::SC_ZERO_TIME);
        });
    }
}

pin_group script_bench::tap(std::string_view pins, const std::string& place) {
    pin_group group = parts.target.tap(pins, place);
    for (const wire* each : group)
        parts.host.wake_on(each->value_changed_event());
    return group;
}

void script_bench::await_instruction(const processor_view& view, bus_address address) {
    probes_[view.index()].awaited = address;
    view.cpu().observe_instructions_at(probes_[view.index()], {address});
}

void script_bench::probe::instruction_begins() {
    if (awaited != (view.state().instruction_address & view.address_mask()))
        return;
    view.cpu().synchronise();
    awaited.reset();
    view.cpu().observe_instructions_at(*this, {});
    owner.on_arrival_(view);
}

} // namespace vp68k::detail
