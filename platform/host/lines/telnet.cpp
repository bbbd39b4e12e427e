#include "telnet.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

// The commands.
constexpr std::uint8_t end_of_parameters = 240;
constexpr std::uint8_t interrupt_process = 244;
constexpr std::uint8_t begin_parameters = 250;
constexpr std::uint8_t will = 251;
constexpr std::uint8_t will_not = 252;
constexpr std::uint8_t please_do = 253;
constexpr std::uint8_t do_not = 254;
constexpr std::uint8_t iac = 255;

// The options, of RFC 856, 857 and 858.
constexpr std::uint8_t binary_transmission = 0;
constexpr std::uint8_t remote_echo = 1;
constexpr std::uint8_t suppress_go_ahead = 3;

constexpr char control_c = 3;

} // namespace

telnet::telnet() {
    // The firmware echoes, if it wants to.
    for (const std::uint8_t option : {remote_echo, suppress_go_ahead}) {
        ours_.set(option);
        send(will, option);
    }
}

void telnet::send(std::uint8_t verb, std::uint8_t option) {
    commands_ += {static_cast<char>(iac), static_cast<char>(verb), static_cast<char>(option)};
}

/// A request that changes nothing gets no answer, so that no exchange goes on for ever.
void telnet::negotiate(std::uint8_t option) {
    const bool is_about_us = verb_ == please_do || verb_ == do_not;
    const bool is_wanted = verb_ == please_do || verb_ == will;
    auto is_on = (is_about_us ? ours_ : theirs_)[option];
    if (is_on == is_wanted)
        return;
    is_on = is_wanted &&
            (option == binary_transmission || option == suppress_go_ahead || (option == remote_echo && is_about_us));
    send(is_about_us ? (is_on ? will : will_not) : (is_on ? please_do : do_not), option);
}

std::string telnet::decode(std::string_view received) {
    using enum expecting;
    std::string bytes;
    for (const char each : received) {
        const auto byte = static_cast<std::uint8_t>(each);
        switch (const expecting expected = std::exchange(next_, data)) {
        case end_of_line:
        case data:
            if (byte == iac)
                next_ = command;
            else if (expected == data || (each != '\n' && each != '\0'))
                bytes += each;
            if (each == '\r' && !theirs_[binary_transmission])
                next_ = end_of_line;
            break;
        case command:
            if (byte == iac || byte == interrupt_process)
                bytes += byte == iac ? each : control_c;
            verb_ = byte;
            next_ = byte == begin_parameters ? parameter : byte >= will && byte <= do_not ? option : data;
            break;
        case option: negotiate(byte); break;
        case parameter: next_ = byte == iac ? command_in_parameters : parameter; break;
        case command_in_parameters: next_ = byte == end_of_parameters ? data : parameter; break;
        }
    }
    return bytes;
}

std::string telnet::encode(std::string_view bytes) {
    std::string sent = std::exchange(commands_, {});
    for (const char each : bytes) {
        if (std::exchange(has_sent_cr_, each == '\r') && each != '\n' && !ours_[binary_transmission])
            sent += '\0';
        sent.append(static_cast<std::uint8_t>(each) == iac ? 2 : 1, each);
    }
    return sent;
}

} // namespace vp68k::detail
