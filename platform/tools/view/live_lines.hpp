#pragma once

#include "json_text.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// A page's ends of the serial lines, buttons and switches. Output is kept by its position, so that any page can ask
/// for what it lacks. Input goes the way that a terminal's does, and so into a recording and into the past.
class live_lines {
public:
    static constexpr std::size_t kept_output = std::size_t{16} << 20U;
    static constexpr std::size_t longest_piece = std::size_t{64} << 10U;

    /// Until the simulation starts. Under a script or a replay, it takes no input.
    live_lines(session_parts& parts, bool takes_input);

    /// By line: how many bytes it has sent.
    [[nodiscard]] json bytes_sent() const;
    /// A piece of the output from there, or from the oldest that is kept.
    [[nodiscard]] json output(std::string_view line, std::uint64_t from) const;
    /// Throws input_error if the line takes none.
    void put_in(std::string_view name, board::host_line::kind kind, std::string_view bytes);

private:
    struct sent_bytes {
        std::uint64_t dropped = 0;
        std::string kept;
    };

    session_parts& parts_;
    std::map<const serial_link*, sent_bytes> outputs_;
};

} // namespace vp68k::detail
