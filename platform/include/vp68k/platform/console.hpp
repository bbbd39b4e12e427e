#pragma once

#include <vp68k/peripherals/serial_line.hpp>

#include <chrono>
#include <string>

namespace vp68k {

/// The far end of a serial line, on two file descriptors. A regular file is read on demand, so a run from one repeats
/// exactly. Anything else is live: its bytes come in through poll(), and nothing else blocks on it.
class console : public serial_peer {
public:
    /// Ctrl-], on a terminal.
    static constexpr char quit_key = 0x1D;
    static constexpr int no_input = -1;

    console(int input, int output);

    void put(std::uint8_t byte) override;
    std::optional<std::uint8_t> offered() override;
    void take() override { ++next_; }

    /// Writes out what has been put, then waits at most this long for live input. True if some came.
    bool poll(std::chrono::milliseconds patience);
    void flush();

    /// Whether a byte could still come from poll().
    [[nodiscard]] bool is_live() const { return kind_ == input_kind::pipe || kind_ == input_kind::terminal; }
    [[nodiscard]] bool quit_requested() const { return quit_requested_; }
    /// Why output was lost, or empty.
    [[nodiscard]] const std::string& failure() const { return failure_; }

private:
    enum class input_kind : std::uint8_t { ended, file, pipe, terminal };

    static input_kind kind_of(int input);
    bool read_more();

    int input_;
    int output_;
    input_kind kind_;
    std::string received_;
    std::size_t next_ = 0;
    std::string unwritten_;
    bool quit_requested_ = false;
    std::string failure_;
};

} // namespace vp68k
