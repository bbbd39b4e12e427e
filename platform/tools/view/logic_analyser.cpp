#include "logic_analyser.hpp"

#include "bus_drawers.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::detail {

logic_analyser::logic_analyser(session_parts& parts, std::size_t processor, tick from,
                               const std::vector<board::named_wire>& pins)
    : view_{parts.views.at(processor)}, from_{from},
      drawer_{make_bus_drawer(*this, view_.processor().clock, view_.model())},
      ipl_{declare("ipl_n", {highest_interrupt_level}, 3)} {
    parts.host.wake_on(view_.interrupts()->ipl.value_changed_event());
    for (const board::named_wire& each : pins) {
        wires_.emplace_back(declare(each.device + "." + each.pin, {each.line->read() ? 1U : 0U}), each.line);
        parts.host.wake_on(each.line->value_changed_event());
    }
    view_.add_monitor(*drawer_, monitored::all_cycles);
    view_.add_monitor(*this, monitored::all_cycles);
    view_.cpu().observe(*this, observed::exceptions_and_instructions);
    if (view_.cpu().is_at_break() && !view_.cpu().is_in_step()) // the copy was made there
        logic_analyser::instruction_begins();
}

pin_recorder::variable logic_analyser::add_variable(std::string_view name, value initial, unsigned width,
                                                    unsigned /*lowest_bit*/) {
    traces_.push_back({std::string{name}, width, {{0, initial}}});
    return static_cast<variable>(traces_.size() - 1);
}

void logic_analyser::sample() {
    change(current_tick(), ipl_, {view_.interrupts()->ipl.read() ^ highest_interrupt_level});
    for (const auto& [pin, line] : wires_)
        change(current_tick(), pin, {line->read() ? 1U : 0U});
}

void logic_analyser::instruction_begins() {
    const bus_address address = view_.state().instruction_address;
    const std::optional<disassembly> found = view_.instruction_at(address);
    steps_.push_back({view_.state().clock, address, found ? found->text : ""});
}

// An instruction that causes an exception keeps its cycles.
void logic_analyser::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    const std::optional<step_start> began = view_.cpu().core().start_of_step();
    const std::string name = name_of_vector(vector, view_.model().fpu);
    if (!steps_.empty() && (!began || began->clock == steps_.back().start))
        steps_.back().text += ": " + name;
    else
        steps_.push_back({began ? began->clock : 0, view_.state().instruction_address, name});
}

double logic_analyser::clocks_to(tick time) const {
    return static_cast<double>(static_cast<std::int64_t>(time - from_)) /
           static_cast<double>(view_.processor().clock.period());
}

json logic_analyser::levels_in(const trace& pins) const {
    std::map<tick, value> in_order;
    std::vector<level> sorted = pins.levels;
    std::ranges::stable_sort(sorted, {}, &level::time);
    for (const level& each : sorted)
        in_order[std::max(each.time, from_)] = each.to;
    const std::uint32_t mask = ~0U >> (32 - pins.width);
    json levels = json::array();
    std::optional<value> last;
    for (const auto& [time, to] : in_order)
        if (std::exchange(last, to) != to)
            levels.push_back({clocks_to(time), to.bits & mask, to.floating & mask});
    return levels;
}

json logic_analyser::describe(const monitored_cycle& cycle) const {
    const bool is_device = cycle.fc != function_code::cpu_space;
    const auto found = is_device ? view_.find_on_bus(cycle.address, cycle.fc, cycle.dir) : processor_view::place{};
    const bool has_symbol = view_.processor().mmu == nullptr || found.chip() != nullptr;
    return {{"start", clocks_to(view_.processor().clock.start_of(cycle.start))},
            {"clocks", cycle.clocks},
            {"is_own", cycle.master == 0},
            {"is_write", cycle.dir == direction::write},
            {"fc", cycle.fc},
            {"address", cycle.address},
            {"bytes", cycle.bytes},
            {"data", cycle.data},
            {"has_failed", cycle.ending == monitored_cycle::result::berr},
            {"device", found ? found.where->name : ""},
            {"name", found && has_symbol ? view_.name_in(found, cycle.address, cycle.dir) : ""}};
}

json logic_analyser::capture() const {
    const clock_domain& clock = view_.processor().clock;
    json found{{"from", clock.clock_at(from_)},
               {"traces", json::array()},
               {"cycles", json::array()},
               {"steps", json::array()}};
    for (const trace& each : traces_)
        found["traces"].push_back({{"name", each.name}, {"width", each.width}, {"levels", levels_in(each)}});
    for (const monitored_cycle& each : cycles_)
        if (clock.start_of(each.start + each.clocks) > from_)
            found["cycles"].push_back(describe(each));
    for (std::size_t index = 0; index < steps_.size(); ++index)
        if (const step& each = steps_[index];
            index + 1 == steps_.size() || clock.start_of(steps_[index + 1].start) > from_)
            found["steps"].push_back(
                {{"start", clocks_to(clock.start_of(each.start))}, {"address", each.address}, {"text", each.text}});
    return found;
}

} // namespace vp68k::detail
