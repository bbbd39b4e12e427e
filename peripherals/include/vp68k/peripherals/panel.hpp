#pragma once

// The parts of a board that a person sees and touches. They have a pin each, and no address.

#include <vp68k/interconnect/interrupt_encoder.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/peripherals/serial_line.hpp>

#include <functional>

namespace vp68k {

class led : public sc_core::sc_module, public stateful {
public:
    input_pin line{"pin"};
    std::function<void(bool lit)> on_change;

    led(const sc_core::sc_module_name& name, polarity lit_by);

    [[nodiscard]] bool is_lit() const { return is_lit_; }
    void visit_state(state_visitor& visitor) override { visitor("is_lit", is_lit_); }

private:
    SC_HAS_PROCESS(led);
    void follow_pin();

    polarity lit_by_;
    bool is_lit_ = false;
};

/// Pulls its line low while it is pressed. Each byte of its peer presses it once, so presses come from the host by the
/// way that serial input does, and are recorded with that.
class button : public sc_core::sc_module, public serial_port, public stateful {
public:
    output_pin line{"pin"};

    /// A press lasts `hold`, and so does the pause before the next.
    button(const sc_core::sc_module_name& name, tick hold);

    void attach(serial_peer& peer) override { peer_ = &peer; }
    [[nodiscard]] bool has_peer() const override { return peer_ != nullptr; }
    void peer_has_data() override { asked_.notify(sc_core::SC_ZERO_TIME); }
    [[nodiscard]] bool would_interrupt_on_input() const override { return true; }
    [[nodiscard]] std::uint64_t empty_polls() const override { return 0; }
    void flush() override {}
    void visit_state(state_visitor& visitor) override { visitor("rises_at is_free_at", rises_at_, is_free_at_); }

private:
    SC_HAS_PROCESS(button);
    void step();

    tick hold_;
    tick rises_at_ = 0;
    tick is_free_at_ = 0; ///< for the next press
    serial_peer* peer_ = nullptr;
    sc_core::sc_event asked_;
};

} // namespace vp68k
