#include "tracer.hpp"

#include "control/register_file.hpp"

#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

/// Twice what a running processor can do between two calls of attend().
constexpr clock_count head_start = 1U << 17U;

std::vector<traced_step::change> changes_between(const register_set& before, const register_set& after) {
    std::vector<traced_step::change> changes;
    const register_file old = file_of(before);
    const register_file fresh = file_of(after);
    const auto compare = [&](std::size_t first, std::size_t end) {
        for (std::size_t number = first; number < end; ++number)
            if (old.at(number) != fresh.at(number))
                changes.push_back({std::string{register_names.at(number)}, fresh.at(number)});
    };
    compare(0, register_number::sp);
    compare(register_number::pc + 1, register_number::vbr);
    compare(register_number::sr, register_number::pc);
    compare(register_number::vbr, register_number::fp0 - 1); // FPIAR would only repeat the address
    for (std::size_t index = 0; index < after.fp.size(); ++index)
        if (before.fp.at(index) != after.fp.at(index))
            changes.push_back({fmt::format("fp{}", index), 0, describe_number(after.fp.at(index))});
    return changes;
}

std::string name_in_cpu_space(const monitored_cycle& cycle) {
    constexpr std::array kinds{"breakpoint", "access level", "coprocessor"};
    if (const std::size_t kind = cycle.address >> 16U & 0xFU;
        cycle.operand_bytes != 0 && !is_68020_acknowledge(cycle.address))
        return kind < kinds.size() ? kinds.at(kind) : "";
    return acknowledged_level(cycle.address) == 0 ? kinds.front()
                                                  : fmt::format("level {}", acknowledged_level(cycle.address));
}

} // namespace

tracer::tracer(const processor_views& views, trace_filter& filter, trace_file* instructions, trace_file* cycles,
               waveform* pins)
    : views_{views}, filter_{filter}, instructions_{instructions}, cycles_{cycles} {
    for (const processor_view& view : views)
        processor_taps_.emplace_back(*this, view);
    const std::vector<board::segment> segments = views.front().target().segments();
    for (std::size_t index = 0; index < segments.size(); ++index) {
        system_bus* bus = segments[index].bus;
        if (cycles != nullptr)
            monitors_.emplace_back(bus, &bus_taps_.emplace_back(*this, views[index % views.size()], segments[index]));
        if (pins != nullptr)
            monitors_.emplace_back(bus, &pins->monitor_of(index));
    }
    if (cycles != nullptr && segments.empty())
        monitors_.emplace_back(nullptr, &bus_taps_.emplace_back(*this, views.front(), board::segment{{}, nullptr, {}}));
}

void tracer::attend() {
    const tick margin = views_.front().processor().clock.start_of(head_start);
    const tick now = current_tick();
    switch_taps(now + margin >= filter_.from() && (now < margin || now - margin < filter_.to()));
}

void tracer::switch_taps(bool tracing) {
    for (const processor_view& view : views_) {
        processor_tap& tap = processor_taps_[view.index()];
        view.cpu().observe(tap, tracing && instructions_ != nullptr ? observed::exceptions_and_instructions
                                                                    : observed::nothing);
        view.cpu().observe_instructions_at(tap, filter_.awaited().breakpoints(view.index()));
    }
    if (std::exchange(tracing_, tracing) == tracing)
        return;
    for (const auto& [bus, monitor] : monitors_) {
        if (bus != nullptr)
            tracing ? bus->add_monitor(*monitor) : bus->remove_monitor(*monitor);
        else
            tracing ? views_.front().add_monitor(*monitor, monitored::all_cycles)
                    : views_.front().remove_monitor(*monitor);
    }
}

void tracer::finish() {
    for (const processor_view& view : views_)
        processor_taps_[view.index()].end_step(view.cpu().core().registers());
    for (trace_file* file : {instructions_, cycles_})
        if (file != nullptr)
            file->finish();
}

void tracer::processor_tap::end_step(const register_set& after) {
    if (!step_)
        return;
    step_->changes = changes_between(before_, after);
    owner_.instructions_->add(*step_, view_.processor().clock.start_of(view_.state().clock), view_.index());
    step_.reset();
}

void tracer::processor_tap::begin_step(const register_set& before, std::optional<unsigned> vector) {
    end_step(before);
    const clock_count clock = view_.state().clock;
    const bus_address address = before.pc & view_.address_mask();
    if (owner_.instructions_ == nullptr || !owner_.filter_.covers(view_.processor().clock.start_of(clock)) ||
        !owner_.filter_.takes_instruction(view_, address))
        return;
    before_ = before;
    step_ = {clock,
             view_.processor().name,
             address,
             view_.symbols().name_of(address),
             vector ? name_of_vector(*vector, view_.model().fpu)
                    : view_.instruction_at(address).value_or(disassembly{"?", 0, false}).text,
             vector};
}

void tracer::processor_tap::instruction_begins() {
    trace_filter& filter = owner_.filter_;
    if (filter.awaits_symbol()) {
        const tick now = view_.processor().clock.start_of(view_.state().clock);
        filter.note_instruction(view_.index(), view_.state().instruction_address & view_.address_mask(), now);
        if (filter.from() == now)
            owner_.switch_taps(true);
    }
    if (owner_.tracing_ || step_)
        begin_step(view_.cpu().core().registers(), std::nullopt);
}

void tracer::processor_tap::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    begin_step(view_.registers_before_exception(), vector);
}

void tracer::bus_tap::cycle_ended(const monitored_cycle& cycle) {
    board& target = view_.target();
    const bool is_shared = bus_ != nullptr && bus_ == target.shared_bus();
    if (is_shared && cycle.master <= target.processors().size())
        return; // it has been seen on that processor's own bus
    const clock_domain& clock = bus_ != nullptr ? bus_->clock() : view_.processor().clock;
    if (!owner_.filter_.covers(clock.start_of(cycle.start)))
        return;

    traced_cycle traced{cycle,
                        view_.processor().name,
                        {},
                        {},
                        !(bus_ != nullptr ? bus_->options().has_6800_interface : view_.model().has_6800_interface)};
    if (cycle.master != 0 && cycle.master <= masters_.size())
        traced.master = masters_[cycle.master - 1].name;
    // What comes out of a line need not be for the address that the MMU has last translated.
    const bool knows_symbol = view_.processor().tap == nullptr || view_.processor().mmu == nullptr;
    bool taken = owner_.filter_.takes_cycle(view_, cycle, nullptr);
    const board::fitted_device* first = nullptr;
    for (unsigned byte = 0; byte < cycle.bytes && cycle.fc != function_code::cpu_space; ++byte) {
        const auto found = view_.find_on_bus(cycle.address + byte, cycle.fc, cycle.dir, bus_);
        if (!found || found.fitted == std::exchange(first, found.fitted))
            continue;
        taken = taken || owner_.filter_.takes_cycle(view_, cycle, found.fitted);
        traced.device += (traced.device.empty() ? "" : "+") + found.where->name;
        if (taken && traced.name.empty() && (knows_symbol || found.chip() != nullptr))
            traced.name = view_.name_in(found, view_.logical_address(cycle) + byte, cycle.dir);
    }
    if (cycle.fc == function_code::cpu_space)
        traced.name = name_in_cpu_space(cycle);
    if (taken)
        owner_.cycles_->add(traced, clock.start_of(cycle.start + cycle.clocks),
                            is_shared ? target.processors().size() : view_.index());
}

} // namespace vp68k::detail
