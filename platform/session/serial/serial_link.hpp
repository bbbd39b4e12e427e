#pragma once

#include "lines/console.hpp"

#include <vp68k/platform/attendant.hpp>
#include <vp68k/platform/board.hpp>

#include <deque>

namespace vp68k::detail {

/// Joins one of a board's serial lines or buttons to a console.
class serial_link : public attendant {
public:
    /// With no end on the board, it only listens for keys.
    serial_link(board& target, const board::host_line* end);

    [[nodiscard]] std::string name() const { return end_ != nullptr ? end_->name : ""; }
    [[nodiscard]] const board::host_line* end() const { return end_; }
    [[nodiscard]] bool is(board::host_line::kind kind) const { return end_ != nullptr && end_->what == kind; }
    [[nodiscard]] bool is_console() const { return end_ != nullptr && end_ == board_.console_line(); }
    console& line() { return line_; }
    /// The bytes arrive as though the host had sent them.
    void type(std::string_view bytes);
    /// A key of the other link's terminal is to press this button.
    void be_pressed_by(serial_link& terminal);
    [[nodiscard]] bool is_pressed_by_key() const { return is_pressed_by_key_; }
    /// Delivers what the firmware has handed to the chip.
    void finish();

    void attend() override;
    bool poll_host() override;
    [[nodiscard]] int descriptor() const override { return line_.descriptor(); }
    [[nodiscard]] bool could_wake() const override;
    [[nodiscard]] input_wait waiting() const override { return waiting_; }
    [[nodiscard]] bool expects_input() const override { return is_in_use_ && has_live_receiver(); }
    [[nodiscard]] bool reads_pipe() const override { return line_.is_pipe(); }
    [[nodiscard]] bool wants_end() const override { return line_.quit_requested() || !line_.failure().empty(); }

private:
    struct sample {
        clock_count clock = 0;
        std::uint64_t instructions = 0;
        std::uint64_t empty_polls = 0;
        std::uint64_t bytes_sent = 0;
        clock_count skipped_clocks = 0;
        std::array<std::uint32_t, 16> registers = {};
        std::uint32_t place = 0;
    };

    [[nodiscard]] bool has_live_receiver() const { return is(board::host_line::kind::serial) && line_.is_live(); }

    board& board_;
    const board::host_line* end_;
    serial_port* chip_;
    console line_;
    sample last_;
    bool is_pressed_by_key_ = false;
    bool is_in_use_ = true;
    input_wait waiting_ = input_wait::none;
};

using serial_links = std::deque<serial_link>;

/// Throws input_error.
serial_link& link_named(serial_links& links, std::string_view name, board::host_line::kind kind);

} // namespace vp68k::detail
