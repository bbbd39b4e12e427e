#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace vp68k::detail {

/// The framing of GDB's remote protocol, apart from any socket. Whatever is malformed is dropped.
class packet_stream {
public:
    static constexpr std::size_t longest_packet = 0x4000;
    /// Stands for Ctrl-C, which comes outside any packet.
    static constexpr std::string_view interrupt = "\x03";

    void receive(std::string_view bytes) { input_ += bytes; }
    /// The next whole packet, with its escapes undone.
    std::optional<std::string> next();
    void send(std::string_view payload);
    /// What is to go to the debugger: packets and acknowledgements.
    std::string take_output();

    void stop_acknowledging() { acknowledging_ = false; }

private:
    std::optional<std::string> unpack(std::string_view body, std::string_view checksum);

    std::string input_;
    std::size_t read_ = 0;
    std::string output_;
    std::string last_sent_;
    bool acknowledging_ = true;
};

std::optional<std::uint32_t> parse_hex(std::string_view digits);
/// Takes a number, and the separator after it. With none, the number has to end the packet.
std::optional<std::uint32_t> take_hex(std::string_view& rest, char separator = '\0');

} // namespace vp68k::detail
