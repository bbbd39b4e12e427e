#include <vp68k/peripherals/chip.hpp>

#include <vp68k/interconnect/payload_pool.hpp>

#include <utility>

namespace vp68k {

chip::chip(const sc_core::sc_module_name& name, unsigned registers) : device{name, registers} {}

void chip::watch(sc_core::sc_port_base& pin) {
    watched_.push_back(&pin);
}

void chip::before_end_of_elaboration() {
    SC_METHOD(react);
    sensitive << alarm_.event() << woken_;
    for (const sc_core::sc_port_base* pin : watched_)
        sensitive << *pin;
}

void chip::drive(std::deque<output_pin>& port, unsigned levels, unsigned outputs) {
    for (output_pin& each : port) {
        (outputs & 1U) != 0 ? drive(each, (levels & 1U) != 0) : release(each);
        outputs >>= 1U;
        levels >>= 1U;
    }
}

void chip::join(detail::local_event_queue& alarms) {
    alarm_.join(alarms, [this](tick moment) {
        go_ahead_to(moment);
        react();
    });
}

void chip::change(output_pin& pin, bool level) {
    if (!may_drive_)
        outputs_stale_ = true;
    else if (!alarm_.is_ahead())
        pin.drive(level);
    else if (pin.drive_unseen(level))
        alarm_.note_change_of_pin();
}

void chip::react() {
    catch_up(now());
    sense_pins();
    may_drive_ = true;
    set_alarm(update());
    may_drive_ = false;
}

void chip::access(tlm::tlm_generic_payload& payload) {
    catch_up(now());
    sense_pins();
    if (bus_extension* signals = signals_of(payload);
        signals != nullptr && signals->asks_if_steady && payload.get_data_length() == 1) {
        const steadiness found = steadiness_of(static_cast<unsigned>(payload.get_address()));
        signals->steady_until = found.until;
        signals->steady_reads = found.reads;
    }
    for (unsigned byte = 0; byte < payload.get_data_length(); ++byte) {
        const auto index = static_cast<unsigned>(payload.get_address()) + byte;
        if (payload.is_write()) {
            write(index, payload.get_data_ptr()[byte]);
        } else {
            payload.get_data_ptr()[byte] = peek(index);
            after_read(index);
        }
    }
    publish();
}

[[gnu::flatten]] std::uint8_t chip::read_early(unsigned index, tick moment, steadiness* asked) {
    go_ahead_to(moment);
    catch_up(moment);
    sense_pins();
    if (asked != nullptr)
        *asked = steadiness_of(index);
    const std::uint8_t value = peek(index);
    after_read(index);
    publish();
    return value;
}

[[gnu::flatten]] void chip::write_early(unsigned index, std::uint8_t value, tick moment) {
    go_ahead_to(moment);
    catch_up(moment);
    sense_pins();
    write(index, value);
    publish();
}

void chip::publish() {
    may_drive_ = alarm_.is_ahead();
    set_alarm(update());
    // A signal takes one writer, so the chip's own process drives the pins, in the first delta cycle of the access.
    if (std::exchange(outputs_stale_, false) && !may_drive_)
        now() == kernel_time() ? woken_.notify() : wake();
    may_drive_ = false;
}

std::uint8_t chip::inspect(unsigned offset) {
    catch_up(now());
    return peek(offset);
}

} // namespace vp68k
