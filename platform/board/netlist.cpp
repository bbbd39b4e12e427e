#include "netlist.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t pins_in_a_tap = 8;

template <class Map>
std::vector<std::string_view> names_in(const Map& map) {
    std::vector<std::string_view> names;
    names.reserve(map.size());
    for (const auto& entry : map)
        names.push_back(entry.first);
    return names;
}

} // namespace

void netlist::add_module(const std::string& name, sc_core::sc_module& module) {
    modules_.try_emplace(name);
    for (sc_core::sc_object* child : module.get_child_objects())
        if (auto* terminal = dynamic_cast<pin*>(child))
            add_pin(name, child->basename(), *terminal);
}

void netlist::add_request_lines(const std::string& name, interrupt_encoder& interrupts) {
    for (interrupt_level level = 1; level <= highest_interrupt_level; ++level) {
        node& line = nodes_.emplace_back(node{nullptr});
        modules_[name].emplace(fmt::format("irq{}", level), &line);
        requests_.push_back(
            {&line,
             &interrupts,
             {.level = level, .vector_region = std::nullopt, .name = fmt::format("{}.irq{}", name, level)}});
    }
}

netlist::node& netlist::pin_named(const std::string& device, std::string_view name) {
    return *modules_.at(device).at(std::string{name});
}

netlist::node& netlist::root_of(node& start) {
    node* root = &start;
    while (root->joined_to != nullptr)
        root = root->joined_to;
    return *root;
}

wire& netlist::wire_of(node& pin) {
    pin.wired = true;
    std::unique_ptr<wire>& line = root_of(pin).line;
    if (!line)
        line = std::make_unique<wire>();
    return *line;
}

void netlist::join(node& one, node& other) {
    one.wired = other.wired = true;
    if (&root_of(one) != &root_of(other))
        root_of(one).joined_to = &root_of(other);
}

std::vector<netlist::node*> netlist::pins_named(std::string_view device, std::string_view name,
                                                const setting& asked_by) {
    const auto module = modules_.find(device);
    if (module == modules_.end())
        asked_by.refuse(
            fmt::format("no device is named {}; {}", in_quotes(device), suggest(device, names_in(modules_))));
    pin_table& pins = module->second;
    if (const auto single = pins.find(name); single != pins.end())
        return {single->second};

    std::vector<node*> port;
    for (auto found = pins.end(); (found = pins.find(fmt::format("{}{}", name, port.size()))) != pins.end();)
        port.push_back(found->second);
    if (port.size() < 2)
        asked_by.refuse(
            fmt::format("{} has no pin {}; {}", in_quotes(device), in_quotes(name), suggest(name, names_in(pins))));
    return port;
}

void netlist::add_wires(const std::string& device, const setting& pins) {
    for (const setting& entry : pins.entries())
        add_wire(device, entry.key, entry);
}

void netlist::add_wire(const std::string& device, std::string_view name, const setting& entry) {
    const std::vector<node*> near = pins_named(device, name, entry);
    const std::string target = lower_case(trimmed(entry.value()));
    const std::size_t dot = target.find('.');
    if (dot == std::string::npos) {
        if (target != "low" && target != "high")
            entry.refuse_value(R"(give "low", "high" or another pin, such as "timer.o1")");
        for (node* each : near) {
            each->wired = true;
            each->tied_low = each->tied_low || target == "low";
        }
        return;
    }
    const std::vector<node*> far = pins_named(target.substr(0, dot), target.substr(dot + 1), entry);
    if ((far.size() == 1) != (near.size() == 1))
        entry.refuse_value("wire a pin to a pin, or a port to a port");
    for (std::size_t bit = 0; bit < std::min(near.size(), far.size()); ++bit)
        join(*near[bit], *far[bit]);
}

void netlist::attach(const std::string& device, std::string_view name, pin& terminal) {
    join(nodes_.emplace_back(node{&terminal}), pin_named(device, name));
}

void netlist::attach(const std::string& named, pin& terminal, const setting& asked_by) {
    const std::size_t dot = named.find('.');
    const std::vector<node*> found = pins_named(named.substr(0, dot), named.substr(dot + 1), asked_by);
    if (found.size() != 1)
        asked_by.refuse(fmt::format("{0} is a port; name one of its pins, or compare it, as in {0} == 1", named));
    join(nodes_.emplace_back(node{&terminal}), *found.front());
}

const void* netlist::net_of(const pin& terminal) {
    return &root_of(*std::ranges::find(nodes_, &terminal, &node::terminal));
}

netlist::node* netlist::tie(const std::string& device, std::string_view pins) {
    node* line = nullptr;
    for (auto& [name, each] : modules_.at(device)) {
        if (name.starts_with(pins)) {
            line = line != nullptr ? line : each;
            join(*each, *line);
        }
    }
    return line;
}

void netlist::attach_to_all(const std::string& device, std::string_view pins, pin& terminal) {
    join(nodes_.emplace_back(node{&terminal}), *tie(device, pins));
}

void netlist::add_interrupt(const std::string& device, std::string_view pins, interrupt_encoder& interrupts,
                            const interrupt_encoder::source& source) {
    requests_.push_back({tie(device, pins), &interrupts, {source.level, source.vector_region, device}});
}

void netlist::add_reset_line(const std::string& device, const std::string& processor) {
    const pin_table& pins = modules_.at(device);
    if (const auto reset = pins.find("reset"); reset != pins.end() && !reset->second->wired)
        join(*reset->second, pin_named(processor, "reset"));
}

bool netlist::has_pins(const std::string& device, std::string_view prefix) const {
    return std::ranges::any_of(modules_.at(device), [&](const auto& each) { return each.first.starts_with(prefix); });
}

bool netlist::is_wired(const std::string& device, std::string_view name) {
    return pin_named(device, name).wired;
}

bool netlist::is_driven(const std::string& device, std::string_view name) {
    node& own = pin_named(device, name);
    return std::any_of(nodes_.begin(), nodes_.end(), [&](node& other) {
        return &other != &own && &root_of(other) == &root_of(own) &&
               dynamic_cast<output_pin*>(other.terminal) != nullptr;
    });
}

pin_group netlist::tap(const std::string& pins, const setting& asked_by) {
    const std::size_t dot = pins.find('.');
    if (dot == std::string_view::npos)
        asked_by.refuse(fmt::format("{} is not a pin; write DEVICE.PIN, such as timer.o1", in_quotes(pins)));
    const std::vector<node*> named = pins_named(pins.substr(0, dot), pins.substr(dot + 1), asked_by);
    pin_group wires;
    for (node* each : std::span{named}.first(std::min(named.size(), pins_in_a_tap))) {
        if (is_connected_ && !each->wired)
            asked_by.refuse(
                fmt::format("{} has no wire, and can get none now; name it before the board starts", in_quotes(pins)));
        const bool was_low = !each->wired && each->terminal != nullptr && !each->terminal->level_if_unconnected();
        wires.push_back(&wire_of(*each));
        if (pulled_low_.emplace(wires.back(), was_low).second && was_low)
            wires.back()->pull_low();
    }
    return taps_[pins] = wires;
}

void netlist::drive(const pin_group& pins, unsigned levels) {
    for (std::size_t bit = 0; bit < pins.size(); ++bit) {
        const bool low = (levels >> bit & 1U) == 0;
        if (std::exchange(pulled_low_.at(pins[bit]), low) != low)
            low ? pins[bit]->pull_low() : pins[bit]->let_go();
    }
}

std::map<std::string, unsigned> netlist::driven_pins() const {
    std::map<std::string, unsigned> levels;
    for (const auto& [name, wires] : taps_)
        for (std::size_t bit = 0; bit < wires.size(); ++bit)
            levels[name] |= (pulled_low_.at(wires[bit]) ? 0U : 1U) << bit;
    return levels;
}

void netlist::settle() {
    for (node& each : nodes_)
        if (each.line)
            each.line->settle();
}

void netlist::tap_all(const std::string& device, bool with_idle_outputs, std::vector<board::named_wire>& to) {
    for (auto& [name, each] : modules_.at(device)) {
        const auto* output = dynamic_cast<output_pin*>(each->terminal);
        if (each->wired || (with_idle_outputs && output != nullptr && output->level_if_unconnected()))
            to.push_back({device, name, &wire_of(*each)});
    }
}

void netlist::connect() {
    is_connected_ = true;
    for (node& each : nodes_) {
        if (!each.wired)
            continue;
        wire& line = wire_of(each);
        if (each.terminal != nullptr)
            each.terminal->connect(line);
        if (each.tied_low)
            line.pull_low();
    }
    for (const request& each : requests_)
        if (each.line->wired)
            each.interrupts->add(*root_of(*each.line).line, each.source);
}

} // namespace vp68k::detail
