#pragma once

#include <vp68k/peripherals/chip.hpp>

namespace vp68k {

/// Eight switches behind a buffer, such as a 74LS244. Whatever is wired to their lines can pull those low too.
class switches : public chip {
public:
    std::deque<input_pin> d = numbered_pins<input_pin>("d", 8);

    explicit switches(const sc_core::sc_module_name& name, std::uint8_t setting = 0xFF)
        : chip{name, 1}, setting_{setting} {
        allow_decoupled_access();
    }

    [[nodiscard]] std::string register_name(unsigned /*offset*/, direction /*dir*/) const override { return "D"; }
    std::vector<register_view> registers() override { return {{"D", peek(0)}}; }

private:
    void sense_pins() override {}
    [[nodiscard]] std::uint8_t peek(unsigned /*index*/) const override { return setting_ & levels_of(d); }
    void after_read(unsigned /*index*/) override {}
    void write(unsigned /*index*/, std::uint8_t /*value*/) override {}
    tick update() override { return never; }
    steadiness steadiness_of(unsigned /*index*/) override { return {never}; }

    std::uint8_t setting_;
};

} // namespace vp68k
