#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/serial_line.hpp>

namespace vp68k {

/// The Motorola MC6850 Asynchronous Communications Interface Adapter. It has no reset pin, and does nothing after
/// power-on until software gives it a master reset.
/// Left out: separate receive and transmit clocks, and the receiver's rounding of the start bit to its clock.
class mc6850 : public chip {
public:
    output_pin txd{"txd"};
    input_pin rxd{"rxd"};
    output_pin rts_n{"rts"};
    input_pin cts_n{"cts", unconnected_level::low};
    input_pin dcd_n{"dcd", unconnected_level::low};
    output_pin irq_n{"irq"};

    mc6850(const sc_core::sc_module_name& name, const clock_domain& serial_clock);

    /// The peer gets what is sent, and its own bytes arrive in real character times, each once the firmware has read
    /// the one before. It works beside TxD and RxD, and must outlive the simulation.
    void attach(serial_peer& peer) { peer_ = &peer; }
    /// Tells the chip that the peer has a byte on offer where it had none.
    void peer_has_data() { wake(); }
    /// Whether a byte from the peer would make the chip assert IRQ.
    [[nodiscard]] bool would_interrupt_on_input() const;
    /// How often the status has been read with nothing received and nothing waiting to be sent.
    [[nodiscard]] std::uint64_t empty_polls() const { return empty_polls_; }
    /// At the end of a run: gives the peer what is still in the transmitter.
    void flush();

    [[nodiscard]] std::string register_name(unsigned offset, direction way) const override;
    std::vector<register_view> registers() override;

private:
    enum class reset_state : std::uint8_t { power_on, first_master_reset, master_reset, released };

    struct transmitter {
        std::optional<std::uint8_t> data_register;
        tick load_time = 0; ///< when that moves to the shift register
        std::optional<serial_frame> shifting;
    };

    struct receiver {
        std::optional<serial_frame> shifting;
        unsigned next_bit = 0;
        bool shifting_from_peer = false;
        tick peer_line_free = 0;
        bool full = false;
        bool full_from_peer = false;
        bool framing_error = false;
        bool parity_error = false;
        bool character_lost = false; ///< shows as OVRN only when the good one before it has been read
        bool overrun = false;
    };

    struct chip_state {
        reset_state reset = reset_state::power_on;
        std::uint8_t control = 0;
        std::uint8_t receive_data = 0;
        clock_count divider_origin = 0;
        transmitter tx;
        receiver rx;
        bool rxd_level = true;
        bool dcd_level = false;
        bool carrier_lost = false;
        bool carrier_loss_was_read = false;
    };

    void catch_up(tick moment) override;
    void sense_pins() override;
    [[nodiscard]] std::uint8_t peek(unsigned index) const override;
    void after_read(unsigned index) override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;

    [[nodiscard]] bool running() const { return state_.reset == reset_state::released; }
    [[nodiscard]] bool can_start_receiving() const { return running() && !state_.dcd_level && !state_.rx.shifting; }
    [[nodiscard]] frame_format format() const;
    [[nodiscard]] std::uint8_t status() const;
    void write_control(std::uint8_t value);
    void run_transmitter(tick moment);
    void run_receiver(tick moment);
    void accept(const serial_frame& frame);
    void complain_of_reset(std::string_view deed) const;
    void listen_to_peer();
    tick update_txd();

    clock_domain clock_;
    serial_peer* peer_ = nullptr;
    chip_state state_;
    std::uint64_t empty_polls_ = 0;
};

} // namespace vp68k
