#pragma once

#include <vp68k/peripherals/chip.hpp>

#include <array>

namespace vp68k {

/// An eight-bit output register, such as a 74LS273 with a buffer to read it back.
class latch : public chip {
public:
    std::array<output_pin, 8> q{output_pin{"q0"}, output_pin{"q1"}, output_pin{"q2"}, output_pin{"q3"},
                                output_pin{"q4"}, output_pin{"q5"}, output_pin{"q6"}, output_pin{"q7"}};
    input_pin reset_n{"reset"};

    /// It holds `initial` from power-on, and while it is reset.
    explicit latch(const sc_core::sc_module_name& name, std::uint8_t initial = 0);

    static device_type type();

    void visit_state(state_visitor& visitor) override { visitor("value", value_); }

private:
    void sense_pins() override;
    tick update() override;

    std::uint8_t initial_;
    std::uint8_t value_;
};

} // namespace vp68k
