#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/serial_channel.hpp>

namespace vp68k {

/// The PC16550D UART, with BAUDOUT tied to RCLK. `irq` and `reset` are INTR and MR behind inverters, as on a 68000's
/// board. docs/devices/pc16550.md says what is left out.
class pc16550 : public chip {
public:
    output_pin txd{"txd"};
    input_pin rxd{"rxd"};
    output_pin dtr_n{"dtr"};
    output_pin rts_n{"rts"};
    output_pin out1_n{"out1"};
    output_pin out2_n{"out2"};
    input_pin cts_n{"cts", unconnected_level::low};
    input_pin dsr_n{"dsr", unconnected_level::low};
    input_pin ri_n{"ri"};
    input_pin dcd_n{"dcd", unconnected_level::low};
    output_pin rxrdy_n{"rxrdy"};
    output_pin txrdy_n{"txrdy"};
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    pc16550(const sc_core::sc_module_name& name, const clock_domain& crystal);

    std::vector<named_port> serial_ports() override { return {{"", &line_}}; }
    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    /// Its holding register is the first place of the transmit FIFO.
    struct channel : serial_channel {
        using serial_channel::serial_channel;
        void flush() override;

        std::deque<std::uint8_t> waiting;
    };

    /// What a master reset clears.
    struct chip_state {
        std::uint8_t ier = 0;
        std::uint8_t fcr = 0;
        std::uint8_t lcr = 0;
        std::uint8_t mcr = 0;
        std::uint8_t line_errors = 0;
        std::uint8_t modem_changes = 0;
        /// Each has its errors, as LSR would show them, in the high byte.
        std::deque<std::uint16_t> received;
        tick times_out_at = never;
        bool has_timed_out = false;
        bool is_empty = true; ///< the transmit FIFO, when it was last looked at
        bool has_held_two = false;
        tick interrupts_as_empty_at = never;
        bool interrupts_as_empty = false;
        // For DMA mode 1.
        bool has_reached_trigger = false;
        bool has_been_full = false;
    };

    void declare_data_registers();
    void declare_control_registers();
    void catch_up(tick moment) override;
    void sense_pins() override;
    tick update() override;

    [[nodiscard]] bool has_fifos() const;
    [[nodiscard]] bool is_looped() const;
    [[nodiscard]] frame_format format() const;
    [[nodiscard]] std::size_t trigger_level() const;
    [[nodiscard]] std::size_t bytes_to_send() const { return line_.waiting.size() + (line_.is_holding() ? 1 : 0); }
    [[nodiscard]] std::uint8_t line_status() const;
    [[nodiscard]] std::uint8_t interrupt_cause() const;
    void follow_modem_lines();
    void accept(const serial_frame& frame);
    void take_data();
    void take_line_status();
    void write_data(std::uint8_t value);
    void write_divisor(std::uint16_t value);
    void write_fifo_control(std::uint8_t value);
    void clear_receive_fifo();

    clock_domain crystal_;
    channel line_;
    chip_state state_;
    std::uint16_t divisor_ = 0;
    tick divider_origin_ = 0;
    std::uint8_t receive_buffer_ = 0;
    std::uint8_t scratch_ = 0;
    std::uint8_t modem_lines_ = 0;
    std::uint64_t overruns_ = 0;
    std::uint64_t greatest_depth_ = 0;
};

} // namespace vp68k
