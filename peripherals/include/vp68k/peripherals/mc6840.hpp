#pragma once

#include <vp68k/interconnect/e_clock.hpp>
#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/mc6840_timer.hpp>

#include <array>

namespace vp68k {

/// The Motorola MC6840 Programmable Timer Module. Everything in it happens as E falls.
/// Left out: the two E cycles that the real chip takes to recognise RESET.
class mc6840 : public chip {
public:
    struct timer_pins {
        explicit timer_pins(const std::string& number);

        input_pin clock_n; ///< counts as it falls
        input_pin gate_n;  ///< low if unconnected
        output_pin output;
    };

    /// Timers 1 to 3.
    std::array<timer_pins, 3> timers{timer_pins{"1"}, timer_pins{"2"}, timer_pins{"3"}};
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    mc6840(const sc_core::sc_module_name& name, const e_clock& e);

    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    /// An input on its way through the chip's flip-flops: it acts on the fourth fall of E.
    struct synchroniser {
        bool input = false;
        std::uint8_t stages = 0;

        void preset(bool level);
        void shift();
        [[nodiscard]] bool output() const;
        [[nodiscard]] bool settled() const;
    };

    struct channel {
        mc6840_timer timer;
        synchroniser clock;
        synchroniser gate;
        /// Software has just initialised the counter, which uses up this E cycle.
        bool loading = false;

        void visit_state(state_visitor& visitor);
    };

    struct chip_state {
        std::array<channel, 3> channels;
        std::uint8_t msb_buffer = 0;
        std::uint8_t lsb_buffer = 0;
        std::uint8_t prescaler = 0;
        bool c3_level = true;
        /// Whether nothing but counting can happen until the next access or change on a pin.
        bool is_settled = true;
        /// Of the gates and clocks, if sensing the same again would change nothing.
        std::optional<unsigned> known_levels;
        std::uint64_t e_cycle = 0; ///< the one under way
    };

    void declare_registers();
    void catch_up(tick moment) override;
    void sense_pins() override;
    [[nodiscard]] std::uint8_t peek(unsigned index) const override;
    void after_read(unsigned index) override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    [[nodiscard]] bool keeps_to_itself() const override { return true; }
    steadiness steadiness_of(unsigned index) override;

    void reset();
    void write_control(channel& target, std::uint8_t value);
    [[nodiscard]] bool held() const;
    [[nodiscard]] bool prescaled(const channel& which) const;
    void take_inputs();
    void check_if_settled();
    [[nodiscard]] std::uint8_t status() const;
    void step();
    void count_e_cycles(channel& which, std::uint64_t cycles);
    [[nodiscard]] std::uint64_t e_cycles_for(const channel& which, std::uint64_t pulses) const;

    e_clock e_;
    chip_state state_;
};

} // namespace vp68k
