#pragma once

#include <vp68k/peripherals/serial_channel.hpp>

namespace vp68k::detail {

/// The USART of an MC68901, in its asynchronous mode.
class mc68901_usart {
public:
    /// Numbered as their interrupt channels.
    enum class event : std::uint8_t { transmit_error = 9, transmit_buffer_empty, receive_error, receive_buffer_full };

    mc68901_usart(std::function<void(event)> request, std::function<void()> wake);

    void reset();
    void catch_up(tick moment);
    void sense(bool si, tick now);
    /// Returns when it next changes by itself.
    tick update(const frame_format& format, bool interrupts_on_input, tick now, bool so_is_wired);

    /// What UCR says, with a clock of that period on RC and TC.
    static frame_format format_of(std::uint8_t ucr, tick period);

    [[nodiscard]] std::uint8_t receiver_status() const;
    [[nodiscard]] std::uint8_t transmitter_status() const;
    [[nodiscard]] std::uint8_t received() const { return state_.received; }
    [[nodiscard]] bool is_empty() const;
    // Whether a read would change nothing.
    [[nodiscard]] bool has_steady_receiver() const;
    [[nodiscard]] bool has_steady_transmitter() const;

    void note_receiver_status_read();
    void note_transmitter_status_read();
    void take_received();
    void control_receiver(std::uint8_t rsr);
    void control_transmitter(std::uint8_t tsr);
    void send(std::uint8_t byte, tick now);

    serial_channel line;
    std::uint64_t overruns = 0;

    void visit_state(state_visitor& visitor);

private:
    struct state {
        std::uint8_t rsr = 0, tsr = 0, received = 0;
        // What came while the buffer was full shows only once that has been read.
        bool has_lost_character = false, has_hidden_break = false;
        bool in_break = false, break_was_read = false;
        bool was_holding = false, was_shifting = false;
        tick next_break_character = never;
        tick character_time = 0;
    };

    void accept(const serial_frame& frame);
    void end_break_if_over();
    void follow_transmitter();
    void end_transmission();
    void underrun();

    std::function<void(event)> request_;
    state state_;
};

} // namespace vp68k::detail
