#pragma once

#include <vp68k/peripherals/chip.hpp>

namespace vp68k {

/// Eight switches behind a buffer, such as a 74LS244. Whatever is wired to their lines can pull those low too.
class switches : public chip {
public:
    std::deque<input_pin> d = numbered_pins<input_pin>("d", 8);

    explicit switches(const sc_core::sc_module_name& name, std::uint8_t setting = 0xFF) : chip{name, 1} {
        allow_decoupled_access();
        declare({.name = "D",
                 .offset = 0,
                 .value = [this, setting] { return setting & levels_of(d); },
                 .steady = [] { return steadiness{never}; }});
    }

    static device_type type() {
        return {.name = "switches",
                .make =
                    [](const device_context& board) {
                        return make_model<switches>(board, static_cast<std::uint8_t>(board.number("setting")));
                    },
                .keys = {key_spec::number("setting", "$FF", 0xFF)},
                .interrupts = {}};
    }

    void visit_state(state_visitor& /*visitor*/) override {}

private:
    tick update() override { return never; }
};

} // namespace vp68k
