#include "script_bench.hpp"

#include "text.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t longest_untaken_output = std::size_t{1} << 20U;
constexpr unsigned vector_of_level_0 = 24;

} // namespace

script_bench::script_bench(const sc_core::sc_module_name& name, const processor_views& views, serial_links& links,
                           sc_core::sc_event& on_change, std::function<void()> on_arrival)
    : sc_module{name}, board_{views.front().target()}, on_change_{on_change}, on_arrival_{std::move(on_arrival)} {
    for (const processor_view& view : views)
        view.cpu().observe(probes_.emplace_back(*this, view), observed::exceptions);
    for (serial_link& each : links) {
        each.line().on_put = [this, &own = terminals_.emplace_back(terminal{each})](std::uint8_t byte) {
            if (own.output.size() == 2 * longest_untaken_output) {
                own.output.erase(0, longest_untaken_output);
                own.searched = 0;
            }
            own.output += static_cast<char>(byte);
            note_change();
        };
    }
}

script_bench::pin_group script_bench::tap(std::string_view pins, const std::string& place) {
    pin_group group;
    for (const board::tapped_wire& each : board_.tap(lower_case(pins), {.key = {}, .path = {}, .origin = place})) {
        group.push_back(each.line);
        if (pulled_low_.emplace(each.line, each.was_low).second && each.was_low)
            each.line->pull_low();
    }
    return group;
}

void script_bench::before_end_of_elaboration() {
    SC_METHOD(note_change);
    for (const auto& each : pulled_low_)
        sensitive << *each.first;
}

void script_bench::drive(const pin_group& pins, unsigned levels) {
    for (std::size_t bit = 0; bit < pins.size(); ++bit) {
        const bool low = (levels >> bit & 1U) == 0;
        if (std::exchange(pulled_low_.at(pins[bit]), low) != low)
            low ? pins[bit]->pull_low() : pins[bit]->let_go();
    }
}

unsigned script_bench::levels_of(const pin_group& pins) {
    unsigned levels = 0;
    for (std::size_t bit = 0; bit < pins.size(); ++bit)
        levels |= (pins[bit]->read() ? 1U : 0U) << bit;
    return levels;
}

bool script_bench::terminal::take_output_through(std::string_view text) {
    const std::size_t found = output.find(text, searched);
    searched = found != std::string::npos ? 0 : output.size() - std::min(output.size(), text.size());
    if (found != std::string::npos)
        output.erase(0, found + text.size());
    return found != std::string::npos;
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
    owner.on_arrival_();
}

void script_bench::request_interrupt(const processor_view& view, interrupt_level level, const pin_group& line) {
    probes_[view.index()].requests.at(level) = line;
    drive(line, 0);
}

void script_bench::probe::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    const unsigned level = vector - vector_of_level_0;
    if (level >= requests.size() || requests[level].empty())
        return;
    view.cpu().synchronise();
    owner.drive(std::exchange(requests[level], {}), 1);
}

void script_bench::fail_next_cycle(const processor_view& view, bus_address first, bus_address last) {
    probe& own = probes_[view.index()];
    own.failing.emplace_back(first, last);
    own.keep_failing_cycles_on_bus();
    // The ranges are of the bus's addresses, which an MMU makes differ from the processor's.
    if (!std::exchange(own.monitoring, true))
        view.processor().bus->add_monitor(own, view.processor().mmu != nullptr ? monitored::all_cycles
                                                                               : monitored::transactions);
}

void script_bench::probe::keep_failing_cycles_on_bus() {
    std::vector<watched_range> ranges;
    ranges.reserve(failing.size());
    for (const auto& [first, last] : failing)
        ranges.push_back({first, last});
    view.cpu().keep_on_bus(*this, std::move(ranges));
}

bool script_bench::probe::inject_bus_error(const monitored_cycle& beginning) {
    const auto found = std::find_if(failing.begin(), failing.end(),
                                    [&](const auto& range) { return beginning.touches(range.first, range.second); });
    if (found == failing.end())
        return false;
    failing.erase(found);
    return true;
}

void script_bench::tidy() {
    for (probe& each : probes_)
        if (each.failing.empty() && std::exchange(each.monitoring, false)) {
            each.view.processor().bus->remove_monitor(each);
            each.keep_failing_cycles_on_bus();
        }
}

} // namespace vp68k::detail
