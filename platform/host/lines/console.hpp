#pragma once

#include "listener.hpp"
#include "telnet.hpp"

#include <vp68k/peripherals/serial_line.hpp>

#include <functional>
#include <map>
#include <memory>

namespace vp68k::detail {

/// The far end of a serial line, on file descriptors. A regular file is read on demand, so a run from one repeats
/// exactly. Anything else is live: its bytes come in through poll(), and nothing else blocks on it.
class console : public serial_peer {
public:
    /// Ctrl-], on a terminal.
    static constexpr char quit_key = 0x1D;
    static constexpr int nothing = -1;

    explicit console(int input = nothing, int output = nothing) { connect(input, output); }

    // Before the run.
    void connect(int input, int output);
    /// Output waits for a client, up to a limit past which the oldest is dropped.
    void connect(std::unique_ptr<listener> port) { port_ = std::move(port); }
    /// Live input may also come by type(), unless it reads a file.
    void expect_typing() { takes_typing_ = kind_ != input_kind::file; }
    [[nodiscard]] bool takes_typing() const { return takes_typing_; }
    /// With each client of a port.
    void speak_telnet() { telnet_.emplace(); }

    void put(std::uint8_t byte) override;
    std::optional<std::uint8_t> offered() override;
    void take() override { next_ = std::min(next_ + 1, received_.size()); }

    /// Input from somewhere else than the descriptor.
    void type(std::string_view bytes);
    /// Tells `on_read` of input that has come by type().
    void announce(std::string_view bytes) const;
    /// Writes out what has been put, and takes live input without waiting. True if some came.
    bool poll();
    void flush();
    /// From now on it reads only a file, which the process has to itself, and writes nothing.
    void cut_off();

    /// The input that waits, with the rest of a file.
    void visit_state(state_visitor& state);
    /// From now on it drops what is put.
    void mute() { is_muted_ = true; }

    /// Whether a byte could still come from the host.
    [[nodiscard]] bool is_live() const {
        return port_ || takes_typing_ || kind_ == input_kind::pipe || kind_ == input_kind::terminal;
    }
    [[nodiscard]] bool is_file() const { return kind_ == input_kind::file; }
    [[nodiscard]] bool is_pipe() const { return !port_ && !takes_typing_ && kind_ == input_kind::pipe; }
    /// What to sleep on until poll() has something, or `nothing`.
    [[nodiscard]] int descriptor() const;
    [[nodiscard]] bool lacks_client() const { return port_ && output_ == nothing; }
    [[nodiscard]] std::uint64_t bytes_put() const { return bytes_put_; }
    [[nodiscard]] bool quit_requested() const { return quit_requested_; }
    /// Why output was lost, as explain_error() gives it, or empty.
    [[nodiscard]] const std::string& failure() const { return failure_; }

    /// On a terminal, the key does that instead of being input.
    void bind_key(char key, std::function<void()> action) { keys_[key] = std::move(action); }
    [[nodiscard]] bool has_keys() const { return kind_ == input_kind::terminal && !keys_.empty(); }

    std::vector<std::function<void(std::uint8_t byte)>> on_put;
    std::function<void(std::string_view bytes)> before_writing;
    std::vector<std::function<void(std::string_view bytes)>> on_read;
    /// The client of a port has closed its end, or has failed.
    std::function<void()> on_departure;

private:
    enum class input_kind : std::uint8_t { ended, file, pipe, terminal };

    static input_kind kind_of(int input);
    bool read_more();
    void take_in(std::string_view bytes);
    void note_departure();

    std::unique_ptr<listener> port_;
    std::optional<telnet> telnet_;
    int input_ = nothing;
    int output_ = nothing;
    input_kind kind_ = input_kind::ended;
    std::string received_;
    std::size_t next_ = 0;
    std::string unwritten_;
    std::uint64_t bytes_put_ = 0;
    bool is_muted_ = false;
    bool takes_typing_ = false;
    std::map<char, std::function<void()>> keys_;
    bool has_client_ = false;
    bool quit_requested_ = false;
    std::string failure_;
};

} // namespace vp68k::detail
