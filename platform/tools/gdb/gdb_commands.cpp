#include "gdb_commands.hpp"

#include "packet_stream.hpp"
#include "register_layout.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr const char* ok = "OK";
constexpr const char* malformed = "E01";
constexpr const char* malformed_transfer = "E00";
constexpr const char* no_memory = "E0e";
constexpr std::size_t most_stop_points = 4096;

/// Names of processors have no character that XML minds.
std::string thread_list(const debugged_board& target) {
    std::string text = R"(<?xml version="1.0"?><threads>)";
    for (const debugged_cpu& each : target.processors)
        text += fmt::format(R"(<thread id="{:x}" name="{}"/>)", each.view().index() + 1, each.view().processor().name);
    return text + "</threads>";
}

std::string transfer(const std::string& document, std::string_view range) {
    const auto offset = take_hex(range, ',');
    const auto length = take_hex(range);
    if (!offset || !length)
        return malformed_transfer;
    if (*offset > document.size())
        return malformed;
    return (*length < document.size() - *offset ? "m" : "l") + document.substr(*offset, *length);
}

std::string read_registers(debugged_board& target, std::optional<register_layout::place> wanted) {
    const register_file all = target.current().registers();
    return wanted ? fmt::format("{:08x}", fmt::join(std::span{all}.subspan(wanted->first, wanted->long_words), ""))
                  : malformed;
}

std::string write_registers(debugged_board& target, std::optional<register_layout::place> wanted,
                            std::string_view digits) {
    if (!wanted || digits.size() != 8 * wanted->long_words || !from_hex(digits))
        return malformed;
    // A7 is there twice, and the copy that has not changed must not undo the other.
    const register_file before = target.current().registers();
    for (std::size_t index = 0; index < wanted->long_words; ++index)
        if (const std::uint32_t value = parse_hex(digits.substr(8 * index, 8)).value_or(0);
            value != before.at(wanted->first + index))
            target.current().set_register(wanted->first + index, value);
    target.parts.note_change();
    return ok;
}

std::string answer_about_registers(debugged_board& target, char command, std::string_view arguments) {
    const register_layout layout{target};
    const std::optional<register_layout::place> wanted = command == 'p' ? layout.place_of(take_hex(arguments))
                                                         : command == 'P'
                                                             ? layout.place_of(take_hex(arguments, '='))
                                                             : register_layout::place{0, layout.long_words()};
    return command == 'g' || command == 'p' ? read_registers(target, wanted)
                                            : write_registers(target, wanted, arguments);
}

std::string read_memory(const processor_view& view, std::string_view arguments) {
    const auto address = take_hex(arguments, ',');
    const auto length = take_hex(arguments);
    if (!address || !length)
        return malformed;
    const std::size_t count = std::min<std::size_t>(*length, packet_stream::longest_packet / 2);
    const std::vector<std::uint8_t> bytes = view.peek(*address, count, view.likely_space(*address));
    return bytes.empty() ? no_memory : fmt::format("{:02x}", fmt::join(bytes, ""));
}

std::string write_memory(debugged_board& target, std::string_view arguments, bool is_binary) {
    const auto address = take_hex(arguments, ',');
    const auto length = take_hex(arguments, ':');
    const auto bytes = is_binary ? std::string{arguments} : from_hex(arguments);
    if (!address || !length || !bytes || bytes->size() != *length)
        return malformed;
    const processor_view& view = target.current().view();
    const std::vector<std::uint8_t> written{bytes->begin(), bytes->end()};
    if (written.empty()) // GDB asks so whether it can write in binary
        return ok;
    if (!target.parts.write(view, *address, written))
        return no_memory;
    target.current().note_written(*address, *length);
    target.restarts.note_written(view.index(), *address, written);
    return ok;
}

std::string change_stop_point(debugged_board& target, std::string_view arguments, bool inserting) {
    stop_conditions& conditions = target.conditions;
    const bus_address lines = target.current().view().address_mask();
    const auto kind = take_hex(arguments, ',');
    const auto address = take_hex(arguments, ',');
    const auto length = take_hex(arguments);
    if (kind > static_cast<unsigned>(watchpoint::kind::access))
        return {};
    if (!kind || !address || !length || (*kind >= 2 && (*length == 0 || *length - 1 > lines)) ||
        (inserting && conditions.breakpoint_count() + conditions.watchpoints.size() >= most_stop_points))
        return malformed;
    const auto change = [inserting](auto& set, const auto& point) {
        inserting ? static_cast<void>(set.insert(point)) : static_cast<void>(set.erase(point));
    };
    if (*kind < 2)
        change(conditions.breakpoints.at(*kind).addresses, *address);
    else
        change(conditions.watchpoints, watchpoint{static_cast<watchpoint::kind>(*kind), *address & lines, *length});
    return ok;
}

std::string select_thread(debugged_board& target, std::string_view arguments) {
    if (arguments.find_first_of("cg") != 0)
        return malformed;
    const auto number = arguments.substr(1) == "-1" ? 0 : parse_hex(arguments.substr(1));
    if (!number || *number > target.processors.size())
        return malformed;
    const auto chosen = number != 0U ? std::optional<std::size_t>{*number - 1} : std::nullopt;
    if (arguments.front() == 'c')
        target.selected_to_resume = chosen;
    else
        target.selected = chosen.value_or(target.selected);
    return ok;
}

std::string agree_on_features(stop_conditions& conditions, std::string_view offered) {
    const std::string list = fmt::format(";{};", offered);
    conditions.breakpoints[0].reason = list.find(";swbreak+;") != std::string::npos ? "swbreak:;" : "";
    conditions.breakpoints[1].reason = list.find(";hwbreak+;") != std::string::npos ? "hwbreak:;" : "";
    return fmt::format("PacketSize={:x};QStartNoAckMode+;qXfer:features:read+;qXfer:threads:read+;"
                       "qXfer:exec-file:read+;swbreak+;hwbreak+;vContSupported+;ReverseStep+;ReverseContinue+",
                       packet_stream::longest_packet);
}

/// Takes the text up to the next colon, and that.
std::string_view take_field(std::string_view& rest) {
    const std::string_view field = rest.substr(0, rest.find(':'));
    rest.remove_prefix(std::min(field.size() + 1, rest.size()));
    return field;
}

std::string read_object(const debugged_board& target, std::string_view arguments) {
    const std::string_view object = take_field(arguments);
    if (take_field(arguments) != "read")
        return {};
    const std::string_view annex = take_field(arguments);
    if (object == "features")
        return annex == "target.xml" ? transfer(register_layout{target}.description(), arguments) : malformed_transfer;
    if (object == "threads")
        return annex.empty() ? transfer(thread_list(target), arguments) : malformed_transfer;
    return object == "exec-file" ? transfer(std::string{program_file::name}, arguments) : "";
}

std::string thread_numbers(const debugged_board& target) {
    std::string text;
    for (std::size_t number = 1; number <= target.processors.size(); ++number)
        text += fmt::format("{}{:x}", number == 1 ? 'm' : ',', number);
    return text;
}

std::string answer_general_query(debugged_board& target, std::string_view packet) {
    const std::string_view name = take_field(packet);
    if (name == "qSupported")
        return agree_on_features(target.conditions, packet);
    if (name == "qXfer")
        return read_object(target, packet);
    if (name == "qfThreadInfo")
        return thread_numbers(target);
    if (name == "qsThreadInfo")
        return "l";
    if (name == "qC")
        return fmt::format("QC{:x}", target.selected + 1);
    return name == "qAttached" ? "1" : ""; // so that leaving GDB detaches, and does not kill
}

} // namespace

std::string answer_query(debugged_board& target, std::string_view packet) {
    const std::string_view arguments = packet.substr(std::min<std::size_t>(1, packet.size()));
    switch (packet.empty() ? '\0' : packet.front()) {
    case 'g':
    case 'G':
    case 'p':
    case 'P': return answer_about_registers(target, packet.front(), arguments);
    case 'm': return read_memory(target.current().view(), arguments);
    case 'M':
    case 'X': return write_memory(target, arguments, packet.front() == 'X');
    case 'Z':
    case 'z': return change_stop_point(target, arguments, packet.front() == 'Z');
    case 'H': return select_thread(target, arguments);
    case 'T': return parse_hex(arguments).value_or(0) - 1 < target.processors.size() ? ok : malformed;
    case 'q': return answer_general_query(target, packet);
    case 'v':
        if (packet.starts_with("vFile:"))
            return target.program.answer(packet.substr(6));
        return packet == "vCont?" ? "vCont;c;C;s;S" : "";
    default: return {};
    }
}

} // namespace vp68k::detail
