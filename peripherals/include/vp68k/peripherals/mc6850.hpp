#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/serial_channel.hpp>

namespace vp68k {

/// The Motorola MC6850 Asynchronous Communications Interface Adapter. It has no reset pin, and does nothing after
/// power-on until software gives it a master reset.
/// Left out: the receiver's rounding of the start bit to its clock.
class mc6850 : public chip {
public:
    output_pin txd{"txd"};
    input_pin rxd{"rxd"};
    output_pin rts_n{"rts"};
    input_pin cts_n{"cts", unconnected_level::low};
    input_pin dcd_n{"dcd", unconnected_level::low};
    output_pin irq_n{"irq"};
    /// One that is wired takes the place of its clock.
    input_pin transmit_clock{"txc"};
    input_pin receive_clock{"rxc"};

    mc6850(const sc_core::sc_module_name& name, const clock_domain& serial_clock);
    mc6850(const sc_core::sc_module_name& name, const clock_domain& to_transmit, const clock_domain& to_receive);

    // As for a serial_port.
    void attach(serial_peer& peer) { line_.attach(peer); }
    void peer_has_data() { wake(); }
    [[nodiscard]] bool would_interrupt_on_input() const { return line_.would_interrupt_on_input(); }
    [[nodiscard]] std::uint64_t empty_polls() const { return line_.empty_polls(); }
    void flush() { line_.flush(); }

    std::vector<named_port> serial_ports() override { return {{"", &line_}}; }
    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    enum class reset_state : std::uint8_t { power_on, first_master_reset, master_reset, released };

    struct receiver {
        bool full = false;
        bool framing_error = false;
        bool parity_error = false;
        bool character_lost = false; ///< shows as OVRN only when the good one before it has been read
        bool overrun = false;
    };

    struct chip_state {
        reset_state reset = reset_state::power_on;
        std::uint8_t control = 0;
        std::uint8_t receive_data = 0;
        tick divider_origin = 0; ///< in the transmitter's time
        receiver rx;
        bool dcd_level = false;
        bool carrier_lost = false;
    };

    void declare_registers();
    void catch_up(tick moment) override { line_.catch_up(moment); }
    void sense_pins() override;
    tick update() override;

    [[nodiscard]] bool running() const { return state_.reset == reset_state::released; }
    [[nodiscard]] frame_format format(const clock_domain& clock, const input_pin& pin) const;
    [[nodiscard]] std::uint8_t status() const;
    [[nodiscard]] std::string settings() const;
    void note_poll();
    void take_data();
    void write_data(std::uint8_t value);
    void write_control(std::uint8_t value);
    void reset_receiver();
    void accept(const serial_frame& frame);
    void complain_of_reset(std::string_view deed) const;

    clock_domain transmit_clock_;
    clock_domain receive_clock_;
    serial_channel line_;
    chip_state state_;
    std::uint64_t overruns_ = 0;
};

} // namespace vp68k
