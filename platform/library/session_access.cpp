// How a session looks into its board, and changes it.

#include <vp68k/platform/session.hpp>

#include "control/run_control.hpp"
#include "text.hpp"
#include "trigger.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k {
namespace {

constexpr std::string_view origin = "session";

std::size_t index_of(std::string_view name, const std::vector<std::string_view>& names, std::string_view kind) {
    const std::string lower = detail::lower_case(name);
    const auto found = std::ranges::find(names, lower);
    if (found == names.end())
        throw input_error{origin, fmt::format("no {} is named {}; {}", kind, in_quotes(name),
                                              names.empty() ? "the board has none" : suggest(lower, names))};
    return static_cast<std::size_t>(found - names.begin());
}

std::vector<std::string_view> registers_of(const detail::processor_view& view) {
    const std::size_t count = std::min(detail::long_words_of_registers(view.model()), detail::register_names.size());
    return {detail::register_names.begin(), detail::register_names.begin() + count};
}

std::size_t register_number(const detail::processor_view& view, std::string_view name) {
    return index_of(detail::lower_case(name) == "sp" ? "a7" : name, registers_of(view), "register");
}

/// Its first long word in a register_file.
std::size_t place_of_fp_register(const detail::processor_view& view, unsigned number) {
    if (view.model().fpu == fpu_model::none)
        throw input_error{origin, "the processor has no coprocessor; set cpu.fpu"};
    if (number > 7)
        throw input_error{origin, fmt::format("there is no FP{}; give 0 to 7", number)};
    return detail::register_number::fp0 + std::size_t{3} * number;
}

void check_size(const detail::processor_view& view, bus_address first, std::uint64_t size, std::uint64_t least) {
    if (size < least || size > std::min<std::uint64_t>(std::uint64_t{view.address_mask()} + 1 - first, largest_target))
        throw input_error{
            origin, fmt::format("{} bytes from ${:06X} do not fit the address space; give another size", size, first)};
}

[[noreturn]] void refuse_address(std::uint64_t address) {
    throw input_error{origin, fmt::format("nothing is mapped at ${:06X}; see vp68k map", address)};
}

} // namespace

void session::select_processor(std::string_view name) {
    std::vector<std::string_view> names;
    for (const board::processor& each : target().processors())
        names.push_back(each.name);
    processor_ = index_of(name, names, "processor");
}

void session::select_line(std::string_view name) {
    line_ = &detail::link_named(parts_->links, name, board::host_line::kind::serial);
}

detail::serial_link& session::line() const {
    if (line_ == nullptr)
        throw input_error{origin, "the board has no console; add a serial chip"};
    return *line_;
}

void session::change(const std::function<void()>& action) {
    start();
    if (parts_->has_ended())
        throw std::logic_error{"the session has finished"};
    parts_->host.call(action);
    parts_->note_change();
}

bus_address session::address_of(const address_spec& where) const {
    return detail::read_address(where.text, parts_->views[processor_], origin);
}

std::vector<std::uint8_t> session::read(const address_spec& first, std::size_t count) {
    const bus_address address = address_of(first);
    check_size(parts_->views[processor_], address, count, 0);
    start();
    const detail::processor_view& view = parts_->views[processor_];
    std::vector<std::uint8_t> bytes = view.peek(address, count, view.likely_space(address));
    if (bytes.size() != count)
        refuse_address(address + bytes.size());
    return bytes;
}

void session::write(const address_spec& first, std::span<const std::uint8_t> bytes) {
    const bus_address address = address_of(first);
    check_size(parts_->views[processor_], address, bytes.size(), 0);
    change([&] {
        const detail::processor_view& view = parts_->views[processor_];
        if (!bytes.empty() && !parts_->write(view, address, bytes))
            refuse_address(address + view.peek(address, bytes.size() - 1, view.likely_space(address)).size());
        control_->cpu(processor_).note_written(address, bytes.size());
    });
}

std::vector<std::pair<std::string_view, std::uint32_t>> session::registers() {
    start();
    const detail::register_file values = control_->cpu(processor_).registers();
    std::vector<std::pair<std::string_view, std::uint32_t>> named;
    for (const std::string_view name : registers_of(parts_->views[processor_]))
        named.emplace_back(name, values.at(named.size()));
    return named;
}

std::uint32_t session::get_register(std::string_view name) {
    return registers().at(register_number(parts_->views[processor_], name)).second;
}

void session::set_register(std::string_view name, std::uint32_t value) {
    const std::size_t number = register_number(parts_->views[processor_], name);
    change([&] {
        control_->cpu(processor_).set_register(number, value);
        control_->cpu(processor_).observe_as_needed();
    });
}

fp_register session::get_fp_register(unsigned number) {
    const std::size_t first = place_of_fp_register(parts_->views[processor_], number);
    start();
    const detail::register_file all = control_->cpu(processor_).registers();
    return detail::fp_register_of({all.at(first), all.at(first + 1), all.at(first + 2)});
}

void session::set_fp_register(unsigned number, const fp_register& value) {
    change([&, place = place_of_fp_register(parts_->views[processor_], number)] {
        for (std::size_t index = 0; index < 3; ++index)
            control_->cpu(processor_).set_register(place + index, value.in_memory().at(index));
        control_->cpu(processor_).observe_as_needed();
    });
}

std::vector<register_view> session::chip_registers(std::string_view chip) {
    std::vector<std::string_view> names;
    std::vector<device*> chips;
    for (const board::fitted_device& each : target().devices()) {
        if (each.chip != nullptr) {
            names.push_back(each.where.name);
            chips.push_back(each.chip);
        }
    }
    device& found = *chips[index_of(chip, names, "chip")];
    start();
    return found.registers();
}

void session::tap(std::string_view pins) {
    parts().target.tap(pins, std::string{origin});
}

unsigned session::levels(std::string_view pins) {
    const pin_group group = target().tap(pins, std::string{origin});
    start();
    return board::levels_of(group);
}

void session::drive(std::string_view pins, unsigned levels) {
    const pin_group group = target().tap(pins, std::string{origin});
    if (levels >> group.size() != 0)
        throw input_error{
            origin, fmt::format("{} has no level {}; give 0 to {}", in_quotes(pins), levels, (1U << group.size()) - 1)};
    change([&] { target().drive(group, levels); });
}

void session::type(std::string_view text) {
    change([&, &link = line()] { link.type(text); });
}

void session::press(std::string_view button) {
    change([&link = detail::link_named(parts_->links, button, board::host_line::kind::button)] { link.type("!"); });
}

std::string session::take_output() {
    const detail::serial_link& link = line();
    start();
    return control_->take_output(link);
}

void session::interrupt(interrupt_level level) {
    if (level == 0 || level > highest_interrupt_level)
        throw input_error{origin, fmt::format("there is no level {}; give 1 to 7", level)};
    parts_->require_own_bus("interrupt");
    parts_->faults[processor_].request_line(level, std::string{origin});
    change([&] { parts_->faults[processor_].request_interrupt(level); });
}

void session::inject_bus_error(const address_spec& first, std::uint32_t size) {
    const bus_address address = address_of(first);
    check_size(parts_->views[processor_], address, size, 1);
    parts_->require_own_bus("inject_bus_error");
    change([&] { parts_->faults[processor_].fail_next_cycle(address, address + size - 1); });
}

void session::reset() {
    parts_->require_own_bus("reset");
    change([&] {
        if (target().exit_status())
            parts_->host.revive();
        for (const detail::processor_view& view : parts_->views)
            control_->cpu(view.index()).reset_on_resume();
    });
}

stop_point session::add_breakpoint(const address_spec& instruction, stop_hook action) {
    return control_->add_breakpoint(processor_, address_of(instruction), std::move(action));
}

stop_point session::add_watchpoint(const address_spec& first, std::uint32_t size, watch_kind kind, stop_hook action) {
    const bus_address address = address_of(first);
    check_size(parts_->views[processor_], address, size, 1);
    const auto on = kind == watch_kind::writes  ? detail::watchpoint::kind::write
                    : kind == watch_kind::reads ? detail::watchpoint::kind::read
                                                : detail::watchpoint::kind::access;
    return control_->add_watchpoint(processor_, {on, address, size}, std::move(action));
}

stop_point session::add_pin_hook(std::string_view pins, stop_hook action) {
    return control_->add_pin_hook(target().tap(pins, std::string{origin}), std::move(action));
}

void session::remove(stop_point point) {
    if (!control_->remove(point))
        throw input_error{origin, fmt::format("it has no breakpoint, watchpoint or hook {}; remove each once",
                                              static_cast<unsigned>(point))};
}

} // namespace vp68k
