#include "resumption.hpp"

#include "packet_stream.hpp"

namespace vp68k::detail {
namespace {

constexpr std::string_view vcont = "vCont;";

/// Takes the letter, and the signal after a capital one.
std::optional<thread_action> take_action(std::string_view& rest) {
    const char letter = rest.empty() ? '\0' : rest.front();
    const bool has_signal = letter == 'C' || letter == 'S';
    if (has_signal ? rest.size() < 3 || !parse_hex(rest.substr(1, 2)) : letter != 'c' && letter != 's')
        return std::nullopt;
    rest.remove_prefix(has_signal ? 3 : 1);
    return letter == 's' || letter == 'S' ? thread_action::step : thread_action::run;
}

/// The first action that fits a thread counts.
std::optional<thread_actions> read_actions(std::string_view actions, std::size_t threads) {
    thread_actions chosen(threads, thread_action::none);
    while (!actions.empty()) {
        std::string_view rest = actions.substr(1, actions.find(';', 1) - 1);
        actions.remove_prefix(rest.size() + 1);
        const auto action = take_action(rest);
        const auto thread = rest.empty() || rest == ":-1" ? 0
                            : rest.front() == ':'         ? parse_hex(rest.substr(1))
                                                          : std::nullopt;
        if (!action || !thread || *thread > threads)
            return std::nullopt;
        for (std::size_t index = 0; index < threads; ++index)
            if (chosen[index] == thread_action::none && (thread == 0U || thread == index + 1))
                chosen[index] = *action;
    }
    return chosen;
}

} // namespace

bool asks_to_resume(std::string_view packet) {
    return packet.starts_with(vcont) || packet.find_first_of("cCsS") == 0;
}

bool names_address(std::string_view packet) {
    return !packet.starts_with(vcont) && take_action(packet) && !packet.empty();
}

std::optional<thread_actions> take_resumption(debugged_board& target, std::string_view packet) {
    if (packet.starts_with(vcont))
        return read_actions(packet.substr(vcont.size() - 1), target.processors.size());

    const bool has_signal = packet.find_first_of("CS") == 0;
    const auto action = take_action(packet);
    const auto address = parse_hex(packet.substr(has_signal && packet.starts_with(';') ? 1 : 0));
    if (!action || (!packet.empty() && !address))
        return std::nullopt;
    const std::size_t thread = target.selected_to_resume.value_or(target.selected);
    if (address) {
        target.processors.at(thread).set_register(register_number::pc, *address);
        target.parts.note_change();
    }
    thread_actions chosen(target.processors.size(), thread_action::run);
    chosen.at(thread) = *action;
    return chosen;
}

} // namespace vp68k::detail
