#pragma once

#include "files.hpp"

#include <vp68k/platform/attendant.hpp>

#include <sys/types.h>

#include <functional>
#include <optional>

namespace vp68k::cli {

/// Standard input and output, as lines to and from the program that has started this one. Whatever else is printed on
/// standard output goes to standard error from now on. The run ends if that program does.
class client_pipes : public attendant {
public:
    static constexpr std::size_t longest_line = std::size_t{40} << 20U;

    client_pipes();

    /// Waits. Nothing once the client has gone, or a signal has asked for the end.
    std::optional<std::string> read_line();
    void write_line(const std::string& line);
    /// Throws input_error if a line was past the limit.
    void check() const;
    [[nodiscard]] bool has_client() const { return !has_gone_; }

    /// The client has sent the notification `pause` while the board runs.
    std::function<void()> on_pause;

    bool poll_host() override;
    [[nodiscard]] bool wants_end() const override { return has_gone_; }

private:
    void receive(int milliseconds);

    detail::open_file input_;
    detail::open_file output_;
    pid_t parent_;
    std::string received_;
    std::size_t searched_ = 0;
    bool has_input_ended_ = false;
    bool is_line_too_long_ = false;
    bool has_gone_ = false;
};

} // namespace vp68k::cli
