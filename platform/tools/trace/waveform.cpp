#include "waveform.hpp"

#include "bus_drawers.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr clock_count lag_in_clocks = 32;
/// A board that sleeps still has clocks to write, and that is done in pieces so that the run can be ended.
constexpr tick lags_between_writes = 64;

} // namespace

waveform::waveform(const sc_core::sc_module_name& name, board& target, const trace_filter& limits, output_file& file)
    : sc_module{name}, limits_{limits}, writer_{file} {
    SC_METHOD(sense);
    const std::vector<board::named_wire> wires = target.tap_all();
    for (const board::segment& segment : target.segments()) {
        writer_.begin_scope(segment.name);
        writer_.declare_clocks(segment.bus->clock());
        const auto owner = std::ranges::find(target.processors(), segment.bus, &board::processor::bus);
        const cpu_model model = owner != target.processors().end() ? owner->cpu->model() : cpu_model{};
        buses_.push_back(make_bus_drawer(writer_, segment.bus->clock(), model));
        lag_ = std::max(lag_, segment.bus->clock().start_of(lag_in_clocks));
        if (segment.bus == target.shared_bus())
            continue;
        requests_.push_back({&segment.bus->interrupts.ipl, writer_.declare("ipl_n", {highest_interrupt_level}, 3)});
        sensitive << segment.bus->interrupts.ipl;
        for (const std::string pin : {"br", "bg", "bgack", "halt", "reset"}) {
            const auto own = std::ranges::find_if(
                wires, [&](const board::named_wire& each) { return each.device == segment.name && each.pin == pin; });
            if (pin != "bgack" || model.has_bgack)
                watch(own != wires.end() ? own->line : nullptr, pin + "_n");
        }
    }
    std::vector<std::string> owners;
    for (const board::fitted_device& each : target.devices())
        owners.push_back(each.where.name);
    if (target.description().find("logic") != nullptr)
        owners.emplace_back("logic");
    for (const std::string& owner : owners) {
        bool has_scope = false;
        for (const board::named_wire& each : wires) {
            if (each.device != owner)
                continue;
            if (!std::exchange(has_scope, true))
                writer_.begin_scope(each.device);
            watch(each.line, each.pin);
        }
    }
    writer_.end_declarations();
}

void waveform::watch(const wire* line, const std::string& name) {
    const variable pin = writer_.declare(name, {1});
    if (line != nullptr) {
        wires_.push_back({line, pin});
        sensitive << *line;
    }
}

void waveform::sense() {
    const tick now = current_tick();
    if (now >= limits_.to())
        return;
    for (watched_wire& each : wires_)
        if (std::exchange(each.level, each.line->read()) != each.level)
            writer_.change(now, each.pin, {each.level ? 1U : 0U});
    for (const watched_ipl& each : requests_)
        writer_.change(now, each.pins, {each.line->read() ^ highest_interrupt_level});
}

void waveform::attend() {
    writer_.write(limits_.from(), std::min(limits_.to(), std::max(current_tick(), lag_) - lag_));
}

tick waveform::next_sample() const {
    return current_tick() < limits_.to() ? current_tick() + lags_between_writes * lag_ : never;
}

void waveform::finish(tick end) {
    end = std::min(end, limits_.to());
    writer_.write(limits_.from(), end);
    writer_.finish(end);
}

} // namespace vp68k::detail
