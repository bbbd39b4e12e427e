#pragma once

#include <vp68k/peripherals/chip.hpp>

namespace vp68k {

/// The MC6845 CRT controller. Left out: interlace, skew, and the address and display enable pins.
class mc6845 : public chip {
public:
    /// What the registers ask the board to show just now.
    struct picture {
        unsigned columns;
        unsigned rows;
        unsigned lines_per_row;
        unsigned start_address;
        std::optional<unsigned> cursor_address; ///< nothing while the cursor is off, or has blinked off
        unsigned cursor_first_line;
        unsigned cursor_last_line;
    };
    static constexpr unsigned address_count = 0x4000;

    output_pin hsync{"hsync"};
    output_pin vsync{"vsync"};
    input_pin light_pen{"lpstb", unconnected_level::low};
    input_pin reset_n{"reset"};

    mc6845(const sc_core::sc_module_name& name, const clock_domain& character_clock);

    [[nodiscard]] picture picture_now();
    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    struct state {
        std::uint8_t address = 0;
        std::array<std::uint8_t, 18> r{};
        clock_count counted_to = 0;
        std::uint64_t frame = 0;
        unsigned line = 0;
        unsigned column = 0;
        bool light_pen_level = false;
        bool in_reset = false;
    };

    void declare_registers();
    void catch_up(tick moment) override;
    void sense_pins() override;
    [[nodiscard]] std::uint8_t peek(unsigned index) const override;
    void after_read(unsigned /*index*/) override {}
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;

    [[nodiscard]] unsigned line_length() const;
    [[nodiscard]] unsigned lines_per_row() const;
    [[nodiscard]] unsigned frame_lines() const;
    [[nodiscard]] unsigned address_in(unsigned high) const { return state_.r.at(high) * 256U + state_.r.at(high + 1); }

    clock_domain clock_;
    state state_;
};

} // namespace vp68k
