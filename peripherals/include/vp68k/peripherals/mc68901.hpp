#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/mc68901_usart.hpp>

namespace vp68k {

/// The MC68901 multi-function peripheral: eight port pins, four timers, a USART, and an interrupt controller for them.
/// Left out: the USART's synchronous mode, the DMA requests RR and TR, and the daisy-chain pins.
class mc68901 : public chip {
public:
    std::deque<output_pin> gpio = numbered_pins<output_pin>("i", 8);
    std::array<input_pin, 2> timer_inputs{input_pin{"tai"}, input_pin{"tbi"}};
    std::array<output_pin, 4> timer_outputs{output_pin{"tao"}, output_pin{"tbo"}, output_pin{"tco"}, output_pin{"tdo"}};
    output_pin so{"so"};
    input_pin si{"si"};
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    /// Without a `serial_clock`, RC and TC are wired to timer D's output.
    mc68901(const sc_core::sc_module_name& name, const clock_domain& crystal,
            std::optional<clock_domain> serial_clock = {});

    std::vector<named_port> serial_ports() override { return {{"", &usart_.line}}; }
    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    struct timer {
        std::uint8_t control = 0;
        std::uint32_t reload = 256;
        std::uint32_t count = 256;
        std::uint32_t prescaler = 1; ///< clocks until the next count
        bool output = false;
        bool input_is_active = false;

        void visit_state(state_visitor& visitor);
    };
    struct state {
        std::uint8_t gpdr = 0, aer = 0, ddr = 0, vr = 0, scr = 0, ucr = 0;
        std::uint16_t enabled = 0, pending = 0, in_service = 0, unmasked = 0;
        std::array<timer, 4> timers{};
        clock_count counted_to = 0;
        std::uint8_t edge_detectors = 0xFF;
    };

    void declare_port();
    void declare_interrupt_controller();
    void declare_timers();
    void declare_usart();
    void catch_up(tick moment) override;
    void sense_pins() override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    [[nodiscard]] bool keeps_to_itself() const override { return usart_.line.is_idle(); }
    std::optional<std::uint8_t> acknowledge() override;

    void reset();
    void request(unsigned channel);
    void request_for_usart(detail::mc68901_usart::event what);
    [[nodiscard]] unsigned requests() const;
    [[nodiscard]] std::uint8_t port_levels() const;
    void detect_edges();
    [[nodiscard]] unsigned divisor_of(unsigned number) const;
    [[nodiscard]] tick next_timeout(unsigned number) const;
    void count(unsigned number, std::uint64_t steps);
    void control_timer(unsigned number, unsigned value);
    [[nodiscard]] tick next_request() const;
    [[nodiscard]] frame_format format() const;

    clock_domain crystal_;
    std::optional<clock_domain> serial_clock_;
    detail::mc68901_usart usart_;
    state state_;
};

} // namespace vp68k
