#include "program_file.hpp"

#include "packet_stream.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

/// The header of a big-endian executable for the 68000 with no segment, and one section that holds its own name.
constexpr std::string_view empty_program = "7f454c46010201000000000000000000"
                                           "0002000400000001000000000000000000000034"
                                           "01000000003400200000002800020001";
constexpr std::string_view null_section = "0000000000000000000000000000000000000000"
                                          "0000000000000000000000000000000000000000";
constexpr std::string_view name_section = "0000000100000003000000000000000000000084"
                                          "0000000b00000000000000000000000100000000"
                                          "002e736873747274616200";
constexpr const char* no_such_file = "F-1,2";
constexpr const char* bad_descriptor = "F-1,9";
constexpr const char* invalid_argument = "F-1,16";

} // namespace

program_file::program_file(std::string elf)
    : content_{!elf.empty() ? std::move(elf)
                            : from_hex(fmt::format("{}{}{}", empty_program, null_section, name_section)).value_or("")} {
}

std::string program_file::answer(std::string_view request) const {
    if (request.starts_with("open:"))
        return request.substr(5).starts_with(to_hex(name) + ",0,") ? "F1" : no_such_file;
    if (request.starts_with("setfs:") || request == "close:1")
        return "F0";
    if (request == "fstat:1") // a regular file of this size, in the protocol's own struct stat
        return "F40;" + from_hex(fmt::format("{:016x}{:08x}{:032x}{:016x}{:056x}", 0, 0100444, 0, content_.size(), 0))
                            .value_or("");
    if (!request.starts_with("pread:1,")) {
        const std::string_view operation = request.substr(0, request.find(':'));
        return operation == "close" || operation == "fstat" || operation == "pread" ? bad_descriptor : "";
    }
    request.remove_prefix(8);
    const auto count = take_hex(request, ',');
    const auto offset = take_hex(request);
    if (!count || !offset)
        return invalid_argument;
    const std::string piece = content_.substr(std::min<std::size_t>(*offset, content_.size()),
                                              std::min<std::size_t>(*count, packet_stream::longest_packet / 4));
    return fmt::format("F{:x};{}", piece.size(), piece);
}

} // namespace vp68k::detail
