#include <vp68k/peripherals/latch.hpp>

namespace vp68k {

latch::latch(const sc_core::sc_module_name& name, std::uint8_t initial)
    : chip{name, 1}, initial_{initial}, value_{initial} {
    allow_decoupled_access();
    watch(reset_n);
    declare({.name = "Q",
             .offset = 0,
             .value = [this] { return value_; },
             .on_write = [this](std::uint8_t value) { value_ = reset_n.level() ? value : initial_; }});
}

device_type latch::type() {
    return {.name = "latch",
            .make =
                [](const device_context& board) {
                    return make_model<latch>(board, static_cast<std::uint8_t>(board.number("initial")));
                },
            .keys = {key_spec::number("initial", "0", 0xFF)},
            .interrupts = {}};
}

void latch::sense_pins() {
    if (!reset_n.level())
        value_ = initial_;
}

tick latch::update() {
    for (unsigned bit = 0; bit < q.size(); ++bit)
        drive(q[bit], (value_ >> bit & 1U) != 0);
    return never;
}

} // namespace vp68k
