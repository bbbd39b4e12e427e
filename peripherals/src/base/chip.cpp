#include <vp68k/peripherals/chip.hpp>

#include <vp68k/interconnect/interrupt_encoder.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {

chip::chip(const sc_core::sc_module_name& name, unsigned registers) : device{name, registers} {}

std::vector<register_view> chip::registers() {
    catch_up(now());
    return device::registers();
}

const std::vector<device::counter>& chip::counters() {
    catch_up(now());
    return device::counters();
}

void chip::watch(sc_core::sc_port_base& pin) {
    watched_.emplace_back(pin);
}

void chip::before_end_of_elaboration() {
    SC_METHOD(wake_up);
    sensitive << timer_.event() << woken_;
    for (detail::unwatching_finder& pin : watched_)
        sensitive << pin;
}

void chip::drive(std::deque<output_pin>& port, unsigned levels, unsigned outputs) {
    for (output_pin& each : port) {
        (outputs & 1U) != 0 ? drive(each, (levels & 1U) != 0) : release(each);
        outputs >>= 1U;
        levels >>= 1U;
    }
}

/// Only if each wire that the chip can drive is a request to one and the same encoder, and has no other port on it.
void chip::join_local_events() {
    std::vector<const output_pin*> outputs;
    for (const sc_core::sc_object* child : get_child_objects())
        if (const auto* pin = dynamic_cast<const output_pin*>(child); pin != nullptr && pin->connected())
            outputs.push_back(pin);
    std::vector<const wire*> wires;
    for (const output_pin* pin : outputs) {
        const wire* line = pin->bound_wire();
        if (line == nullptr || line->only_encoder() == nullptr ||
            line->only_encoder() != outputs.front()->bound_wire()->only_encoder())
            return;
        const auto own_ports = std::ranges::count(outputs, line, &output_pin::bound_wire);
        const bool senses_it = std::ranges::any_of(watched_, [&](const auto& each) { return &each.port() == pin; });
        if (line->port_count() != own_ports + 1 || (senses_it && own_ports > 1))
            return;
        wires.push_back(line);
    }
    if (!wires.empty())
        timer_.join(wires.front()->only_encoder()->local_events(), wires, [this](tick moment) {
            go_ahead_to(moment);
            react();
        });
}

void chip::wake_up() {
    if (!std::exchange(has_started_, true) && offers_port())
        join_local_events();
    react();
}

void chip::change(output_pin& pin, bool level) {
    if (!may_drive_)
        outputs_stale_ = true;
    else if (!timer_.is_local())
        pin.drive(level);
    else if (pin.drive_locally(level))
        timer_.note_change_of_pin();
}

void chip::react() {
    catch_up(now());
    sense_pins();
    may_drive_ = true;
    set_timer(update());
    may_drive_ = false;
}

void chip::access(tlm::tlm_generic_payload& payload) {
    catch_up(now());
    sense_pins();
    for (unsigned byte = 0; byte < payload.get_data_length(); ++byte) {
        const auto index = static_cast<unsigned>(payload.get_address()) + byte;
        if (payload.is_write())
            write(index, payload.get_data_ptr()[byte]);
        else
            payload.get_data_ptr()[byte] = read_register(index);
    }
    publish();
}

std::uint8_t chip::read_register(unsigned index) {
    const std::uint8_t value = peek(index);
    after_read(index);
    return value;
}

[[gnu::flatten]] std::uint16_t chip::read_at(tick moment, std::uint32_t offset, unsigned bytes, steadiness* asked) {
    go_ahead_to(moment);
    catch_up(moment);
    sense_pins();
    if (asked != nullptr && bytes == 1) [[unlikely]]
        *asked = steadiness_of(offset);
    unsigned data = read_register(offset);
    if (bytes == 2) [[unlikely]]
        data = data << 8U | read_register(offset + 1);
    publish();
    return static_cast<std::uint16_t>(data);
}

[[gnu::flatten]] void chip::write_at(tick moment, std::uint32_t offset, unsigned bytes, std::uint16_t data) {
    go_ahead_to(moment);
    catch_up(moment);
    sense_pins();
    if (bytes == 2) [[unlikely]]
        write(offset++, static_cast<std::uint8_t>(data >> 8U));
    write(offset, static_cast<std::uint8_t>(data));
    publish();
}

void chip::publish() {
    may_drive_ = timer_.is_local();
    set_timer(update());
    // A signal takes one writer, so the chip's own process drives the pins, in the first delta cycle of the access.
    if (std::exchange(outputs_stale_, false) && !may_drive_)
        now() == kernel_time() ? woken_.notify() : wake();
    may_drive_ = false;
}

std::uint8_t chip::inspect(unsigned offset) {
    catch_up(now());
    return peek(offset);
}

void chip::visit_common_state(state_visitor& visitor) {
    if (!visitor.is_restoring())
        catch_up(now());
    device::visit_common_state(visitor);
}

} // namespace vp68k
