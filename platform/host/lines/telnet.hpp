#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>

namespace vp68k::detail {

/// The server's end of one Telnet connection (RFC 854), which makes the client a plain terminal: each key is sent at
/// once and is not echoed, and Enter is a CR. It agrees to binary transmission if it is asked.
class telnet {
public:
    telnet();

    /// What has come from the client, less the protocol.
    std::string decode(std::string_view received);
    /// What to send for these bytes, after the commands that wait. At first those are its offers.
    std::string encode(std::string_view bytes);
    [[nodiscard]] bool has_commands() const { return !commands_.empty(); }

private:
    enum class expecting : std::uint8_t { data, end_of_line, command, option, parameter, command_in_parameters };

    void negotiate(std::uint8_t option);
    void send(std::uint8_t verb, std::uint8_t option);

    expecting next_ = expecting::data;
    std::uint8_t verb_ = 0;
    // The options that are in force or on offer, for each direction.
    std::bitset<256> ours_;
    std::bitset<256> theirs_;
    bool has_sent_cr_ = false;
    std::string commands_;
};

} // namespace vp68k::detail
