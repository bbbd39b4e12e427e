#pragma once

#include <vp68k/interconnect/e_clock.hpp>
#include <vp68k/peripherals/chip.hpp>

#include <array>

namespace vp68k {

/// The Motorola MC6821 Peripheral Interface Adapter.
/// Left out: the E pulse that the real edge detectors need between edges and after a read, so no edge is ever missed.
class mc6821 : public chip {
public:
    /// The pins of one side: PA0-PA7, CA1, CA2 and IRQA, or their B counterparts.
    struct side_pins {
        explicit side_pins(const std::string& letter);

        std::array<output_pin, 8> port;
        input_pin c1;
        output_pin c2;
        output_pin irq_n;

    private:
        friend mc6821;
        std::vector<unsigned> connected_bits_; ///< the others cost nothing
    };

    side_pins a{"a"};
    side_pins b{"b"};
    input_pin reset_n{"reset"};

    mc6821(const sc_core::sc_module_name& name, const e_clock& e);

    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    struct side_state {
        std::uint8_t output = 0;
        std::uint8_t direction = 0;
        std::uint8_t control = 0;
        bool c1_level = true;
        bool c2_level = true;
        /// In the handshake and pulse modes, C2 is low between these times.
        tick strobe_from = 0;
        tick strobe_until = 0;

        void visit_state(state_visitor& visitor);
    };

    void end_of_elaboration() override;
    void declare_registers();
    void sense_pins() override;
    [[nodiscard]] std::uint8_t peek(unsigned index) const override;
    void after_read(unsigned index) override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    [[nodiscard]] bool keeps_to_itself() const override { return true; }
    steadiness steadiness_of(unsigned index) override;

    void sense_side(side_state& side, const side_pins& pins);
    void begin_strobe(side_state& side, tick from);
    [[nodiscard]] bool drives_c2_low(const side_state& side) const;
    tick update_side(const side_state& side, side_pins& pins);

    e_clock e_;
    std::array<side_state, 2> state_{};
};

} // namespace vp68k
