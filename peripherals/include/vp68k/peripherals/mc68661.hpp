#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/serial_channel.hpp>

namespace vp68k {

/// The MC68661, or Signetics 2661, enhanced programmable communications interface.
/// Left out: synchronous mode, and the clock and break outputs on pins 9 and 25.
class mc68661 : public chip {
public:
    /// They differ in their baud rates.
    enum class version : std::uint8_t { a, b, c };

    output_pin txd{"txd"};
    input_pin rxd{"rxd"};
    output_pin rts_n{"rts"};
    output_pin dtr_n{"dtr"};
    input_pin cts_n{"cts", unconnected_level::low};
    input_pin dcd_n{"dcd", unconnected_level::low};
    input_pin dsr_n{"dsr", unconnected_level::low};
    output_pin txrdy_n{"txrdy"};
    output_pin rxrdy_n{"rxrdy"};
    output_pin txemt_n{"txemt"};
    input_pin reset_n{"reset"};

    /// `external_clock` is on TxC and RxC.
    mc68661(const sc_core::sc_module_name& name, version rates, std::optional<clock_domain> external_clock = {});

    std::vector<named_port> serial_ports() override { return {{"", &line_}}; }
    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    struct state {
        std::array<std::uint8_t, 2> mr{};
        unsigned mode_pointer = 0;
        std::uint8_t command = 0;
        std::uint8_t flags = 0; ///< RxRDY and the errors
        std::uint8_t received = 0;
        std::uint8_t modem_lines = 0;
        bool modem_changed = false;
        bool has_sent = false;
        bool holds_rts = false;
    };

    void declare_registers();
    void catch_up(tick moment) override { line_.catch_up(moment); }
    void sense_pins() override;
    void write(unsigned index, std::uint8_t value) override;
    void write_command(std::uint8_t value);
    tick update() override;

    void accept(const serial_frame& frame);
    [[nodiscard]] serial_channel::routing route() const;
    [[nodiscard]] frame_format format(unsigned internal_clock_bit) const;
    [[nodiscard]] std::uint8_t status() const;

    version version_;
    std::optional<clock_domain> external_clock_;
    clock_domain baud_clock_;
    serial_channel line_;
    state state_;
    std::uint64_t overruns_ = 0;
};

} // namespace vp68k
