#include "live_lines.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <nlohmann/json.hpp>

namespace vp68k::detail {

live_lines::live_lines(session_parts& parts, bool takes_input) : parts_{parts} {
    for (serial_link& link : parts.links) {
        if (takes_input)
            link.line().expect_typing();
        if (!link.is(board::host_line::kind::serial))
            continue;
        link.line().on_put.emplace_back([&own = outputs_[&link]](std::uint8_t byte) {
            if (own.kept.size() == 2 * kept_output) {
                own.kept.erase(0, kept_output);
                own.dropped += kept_output;
            }
            own.kept += static_cast<char>(byte);
        });
    }
}

json live_lines::bytes_sent() const {
    json counts = json::object();
    for (const auto& [link, own] : outputs_)
        counts[link->name()] = own.dropped + own.kept.size();
    return counts;
}

json live_lines::output(std::string_view line, std::uint64_t from) const {
    const sent_bytes& own = outputs_.at(&link_named(parts_.links, line, board::host_line::kind::serial));
    from = std::clamp<std::uint64_t>(from, own.dropped, own.dropped + own.kept.size());
    return {{"from", from}, {"bytes", to_hex(std::string_view{own.kept}.substr(from - own.dropped, longest_piece))}};
}

void live_lines::put_in(std::string_view name, board::host_line::kind kind, std::string_view bytes) {
    serial_link& link = link_named(parts_.links, name, kind);
    if (!link.line().takes_typing())
        throw input_error{link.name(),
                          "its input comes from a file, a script or a replay; run without that to give it"};
    if (bytes.empty())
        return;
    parts_.host.call([&] {
        link.line().announce(bytes);
        link.type(bytes);
    });
}

} // namespace vp68k::detail
