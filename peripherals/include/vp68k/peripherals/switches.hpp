#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/serial_line.hpp>

namespace vp68k {

/// Eight switches behind a buffer, such as a 74LS244. Whatever is wired to their lines can pull those low too. Each
/// byte of its peer is a new setting, which so comes from the host by the way that serial input does, and is recorded
/// with that.
class switches : public chip, public serial_port {
public:
    std::deque<input_pin> d = numbered_pins<input_pin>("d", 8);

    explicit switches(const sc_core::sc_module_name& name, std::uint8_t setting = 0xFF)
        : chip{name, 1}, setting_{setting} {
        allow_decoupled_access();
        declare({.name = "D",
                 .offset = 0,
                 .value = [this] { return setting_ & levels_of(d); },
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

    [[nodiscard]] std::uint8_t setting() const { return setting_; }
    void visit_state(state_visitor& visitor) override { visitor("setting", setting_); }

    void attach(serial_peer& peer) override { peer_ = &peer; }
    [[nodiscard]] bool has_peer() const override { return peer_ != nullptr; }
    void peer_has_data() override {
        for (; const std::optional<std::uint8_t> byte = peer_->offered(); peer_->take())
            setting_ = *byte;
    }
    [[nodiscard]] bool would_interrupt_on_input() const override { return false; }
    [[nodiscard]] std::uint64_t empty_polls() const override { return 0; }
    void flush() override {}

private:
    tick update() override { return never; }

    std::uint8_t setting_;
    serial_peer* peer_ = nullptr;
};

} // namespace vp68k
