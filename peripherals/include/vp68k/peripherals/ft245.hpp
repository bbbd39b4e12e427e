#pragma once

#include <vp68k/peripherals/chip.hpp>

namespace vp68k {

/// FTDI's FT245 USB FIFO, as its processor sees it: one byte to read and write, and two pins that say when.
/// Left out: USB itself, and the short pulse of TXE# after each write.
class ft245 : public chip, private serial_port {
public:
    static constexpr std::size_t transmit_fifo_size = 256;

    output_pin rxf_n{"rxf"}; ///< low while there is a byte to read
    output_pin txe_n{"txe"}; ///< low while there is room for one

    /// The host takes or gives a byte in each period of `rate`.
    ft245(const sc_core::sc_module_name& name, const clock_domain& rate);

    static device_type type();
    std::vector<named_port> serial_ports() override { return {{"", this}}; }

    void visit_state(state_visitor& visitor) override;

private:
    void attach(serial_peer& peer) override { peer_ = &peer; }
    [[nodiscard]] bool has_peer() const override { return peer_ != nullptr; }
    void peer_has_data() override { wake(); }
    /// It cannot know where its pin leads.
    [[nodiscard]] bool would_interrupt_on_input() const override { return rxf_n.connected(); }
    [[nodiscard]] std::uint64_t empty_polls() const override { return 0; }
    void flush() override { send_until(never); }

    void catch_up(tick moment) override;
    tick update() override;
    void send_until(tick moment);
    void take_byte();
    void give_byte(std::uint8_t byte);

    tick byte_time_;
    serial_peer* peer_ = nullptr;
    std::deque<std::uint8_t> outgoing_;
    tick sends_at_ = never;
    std::uint8_t incoming_ = 0xFF;
    tick arrives_at_ = never;
    std::uint8_t data_ = 0xFF;
    bool has_data_ = false;
    std::uint64_t lost_ = 0;
    std::uint64_t greatest_depth_ = 0;
};

} // namespace vp68k
