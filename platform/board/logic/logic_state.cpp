#include "logic_state.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr bus_levels strobe_bit = bus_levels{1} << index_of(bus_variable::strobe);
/// The lines have pull-ups.
constexpr bus_levels idle_bus = ~strobe_bit;

tick product_or_never(tick one, std::uint64_t other) {
    return other != 0 && one > never / other ? never : one * other;
}

} // namespace

void report_oscillation(const std::string& name, const std::string& origin) {
    const std::string message =
        fmt::format("{}: at {}, logic.{} changes for ever in no time; put a clock into its loop", origin,
                    sc_core::sc_time_stamp().to_string(), name);
    SC_REPORT_ERROR("vp68k/logic", message.c_str());
    throw std::runtime_error{message}; // in case the report's actions let it go on
}

tick logic_state::train::time_of(std::uint64_t edge) const {
    const tick later = product_or_never(period, edge - 1);
    return later > never - first ? never : first + later;
}

logic_state::logic_state(const logic_network& network, std::size_t buses)
    : network_{network},
      now_{0, std::vector<std::uint8_t>(network.inputs.size(), 1), std::vector<std::uint8_t>(network.flip_flops.size()),
           std::vector<std::uint32_t>(network.counters.size()), std::vector(buses, idle_bus)},
      cycle_ends_(buses, never), counted_(network.counters.size()) {
    power_on();
}

/// Wires begin high, so what they do as their drivers start must leave no trace.
void logic_state::power_on() {
    std::ranges::transform(network_.flip_flops, now_.flip_flops.begin(), &logic_network::flip_flop::initial);
    before_ = now_;
    settle();
}

bool logic_state::value_of(logic_variable variable, const levels& at, bus_levels lines) const {
    const std::size_t index = index_of(variable);
    switch (kind_of(variable)) {
    case variable_kind::pin: return at.pins[index] != 0;
    case variable_kind::flip_flop: return at.flip_flops[index] != 0;
    case variable_kind::counter_bit:
        return (at.counts[logic_network::counter_of(variable)] >> logic_network::bit_of(variable) & 1U) != 0;
    case variable_kind::divider: return at.counts[index] >= network_.counters[index].upper_half();
    case variable_kind::oscillator:
        return at.time % network_.oscillator_periods[index] < network_.oscillator_periods[index] / 2;
    default: return (lines >> index & 1U) != 0;
    }
}

bool logic_state::evaluate(logic_function function, const levels& at, bus_levels lines) const {
    return network_.functions.follow(function, decision_diagrams::no_variable, [&](logic_variable variable) {
        return value_of(variable, at, lines);
    }) == logic_function::one;
}

logic_function logic_state::decoding_of(logic_function function) const {
    return network_.functions.follow(function, bus_variable::first,
                                     [this](logic_variable variable) { return value_of(variable, now_, 0); });
}

logic_state::train logic_state::edges_of(const logic_network::counter::edges& wanted) const {
    const std::size_t index = index_of(wanted.of);
    if (kind_of(wanted.of) == variable_kind::oscillator) {
        const tick period = network_.oscillator_periods[index];
        const tick in_this_period = now_.time / period * period + (wanted.are_rising ? 0 : period / 2);
        return {in_this_period > now_.time ? in_this_period : in_this_period + period, period};
    }
    const logic_network::counter& divider = network_.counters[index];
    const std::uint64_t count = now_.counts[index];
    const std::uint64_t target = wanted.are_rising ? divider.upper_half() : 0;
    return {counted_[index].time_of(target > count ? target - count : target + divider.modulus - count),
            product_or_never(counted_[index].period, divider.modulus)};
}

void logic_state::find_trains() {
    for (const std::size_t index : network_.timed_counters) {
        const logic_network::counter& each = network_.counters[index];
        const bool runs = level_of(each.ce, each.bus) && !level_of(each.ar, each.bus);
        counted_[index] = runs && each.source ? edges_of(*each.source) : train{};
    }
}

void logic_state::count_up_to(tick moment) {
    for (const std::size_t index : network_.timed_counters) {
        train& edges = counted_[index];
        if (edges.first > moment)
            continue;
        const std::uint64_t passed = (moment - edges.first) / edges.period + 1;
        now_.counts[index] =
            static_cast<std::uint32_t>((now_.counts[index] + passed) % network_.counters[index].modulus);
        edges.first = edges.time_of(passed + 1);
    }
    now_.time = moment;
}

void logic_state::advance_to(tick moment) {
    if (moment <= now_.time)
        return;
    count_up_to(moment - 1);
    before_ = now_;
    count_up_to(moment);
    for (std::size_t bus = 0; bus < cycle_ends_.size(); ++bus) {
        if (cycle_ends_[bus] <= moment) {
            cycle_ends_[bus] = never;
            now_.buses[bus] = idle_bus;
        }
    }
    settle();
}

void logic_state::set_pins(const std::vector<std::uint8_t>& levels) {
    if (levels == now_.pins)
        return;
    before_ = now_;
    now_.pins = levels;
    now_.time == 0 ? power_on() : settle();
}

void logic_state::begin_cycle(std::size_t bus, bus_levels lines, tick ends_at) {
    // A reset may have cut the last one short.
    for (const bus_levels next : {idle_bus, lines | strobe_bit}) {
        before_ = now_;
        now_.buses[bus] = next;
        if (before_.buses[bus] != next)
            settle();
    }
    cycle_ends_[bus] = std::max(ends_at, now_.time + 1);
}

/// If its clock has just risen: the bus as its inputs see that. The lines are valid at both ends of a cycle.
std::optional<bus_levels> logic_state::lines_at_edge(const logic_network::clocked& own) const {
    const bus_levels earlier = before_.buses[own.bus];
    if (now_.time == 0 || !level_of(own.ck, own.bus) || evaluate(own.ck, before_, earlier))
        return std::nullopt;
    return earlier != idle_bus ? earlier : now_.buses[own.bus];
}

/// All act together, on their inputs from before the last change. Returns one that has changed, or null.
const logic_network::clocked* logic_state::step_registers() {
    const logic_network::clocked* changed = nullptr;
    next_ = now_;
    for (std::size_t index = 0; index < network_.flip_flops.size(); ++index) {
        const logic_network::flip_flop& each = network_.flip_flops[index];
        std::uint8_t& q = next_.flip_flops[index];
        if (level_of(each.ar, each.bus))
            q = 0;
        else if (level_of(each.ap, each.bus))
            q = 1;
        else if (const auto lines = lines_at_edge(each))
            q = evaluate(each.d, before_, *lines) ? 1 : 0;
        changed = q != now_.flip_flops[index] ? &each : changed;
    }
    for (std::size_t index = 0; index < network_.counters.size(); ++index) {
        const logic_network::counter& each = network_.counters[index];
        std::uint32_t& count = next_.counts[index];
        if (level_of(each.ar, each.bus))
            count = 0;
        else if (const auto lines = each.source ? std::nullopt : lines_at_edge(each);
                 lines && evaluate(each.ce, before_, *lines) && !evaluate(each.ar, before_, before_.buses[each.bus]))
            count = (count + 1) % each.modulus;
        changed = count != now_.counts[index] ? &each : changed;
    }
    std::swap(before_, now_);
    std::swap(now_, next_);
    return changed;
}

void logic_state::settle() {
    // Enough for a ripple through all of them, there and back.
    std::size_t rounds_left = 4 * (network_.flip_flops.size() + network_.counters.size()) + 16;
    while (const logic_network::clocked* changed = step_registers())
        if (--rounds_left == 0)
            report_oscillation(changed->name, changed->origin);
    find_trains();
}

tick logic_state::next_change_of(logic_variable variable) const {
    if (!network_.follows_time(variable))
        return never;
    if (kind_of(variable) != variable_kind::counter_bit)
        return edges_of({variable, !value_of(variable, now_, 0)}).first;
    const std::size_t index = logic_network::counter_of(variable);
    const unsigned bit = logic_network::bit_of(variable);
    const std::uint64_t count = now_.counts[index];
    const std::uint64_t carry = ((count >> bit) + 1) << bit;
    return counted_[index].time_of(std::min<std::uint64_t>(carry, network_.counters[index].modulus) - count);
}

/// A function keeps its value until a variable on its present path changes.
tick logic_state::next_change_of(logic_function function) const {
    tick first = never;
    std::ignore = network_.functions.follow(function, bus_variable::first, [&](logic_variable variable) {
        first = std::min(first, next_change_of(variable));
        return value_of(variable, now_, 0);
    });
    return first;
}

tick logic_state::next_change() const {
    tick first = std::ranges::min(cycle_ends_);
    for (std::size_t index = 0; index < network_.flip_flops.size(); ++index) {
        const logic_network::flip_flop& each = network_.flip_flops[index];
        const bool q = now_.flip_flops[index] != 0;
        const bool is_cleared = level_of(each.ar, each.bus);
        const bool is_preset = level_of(each.ap, each.bus);
        first = std::min({first, q || is_cleared ? next_change_of(each.ar) : never,
                          !q || is_preset ? next_change_of(each.ap) : never});
        if (const tick edge = next_change_of(each.ck); edge != never && !is_cleared && !is_preset)
            first = std::min(first, level_of(each.d, each.bus) != q ? edge : std::max(edge, next_change_of(each.d)));
    }
    for (const logic_network::counter& each : network_.counters) {
        const bool needs_edges = !each.source && level_of(each.ce, each.bus) && !level_of(each.ar, each.bus);
        first = std::min(
            {first, next_change_of(each.ce), next_change_of(each.ar), needs_edges ? next_change_of(each.ck) : never});
    }
    return first;
}

void logic_state::visit_state(state_visitor& state) {
    const auto sizes = [this] {
        return std::array{now_.pins.size(), now_.flip_flops.size(), now_.counts.size(), now_.buses.size(),
                          cycle_ends_.size()};
    };
    const auto own = sizes();
    state("time pins flip_flops counts buses cycle_ends", now_.time, now_.pins, now_.flip_flops, now_.counts,
          now_.buses, cycle_ends_);
    state.require(sizes() == own && now_.time == current_tick());
    for (std::size_t index = 0; index < now_.counts.size(); ++index)
        state.require(now_.counts[index] < network_.counters[index].modulus);
    state.require(std::ranges::min(cycle_ends_) > now_.time);
    find_trains();
}

} // namespace vp68k::detail
