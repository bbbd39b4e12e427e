#include <vp68k/platform/image.hpp>

#include "../host/files.hpp"
#include "../text.hpp"
#include "formats.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

namespace vp68k {
namespace {

std::optional<image_format> format_of_line(std::string_view line) {
    constexpr std::size_t telling_length = 4;
    const auto is_hex = [](char each) { return std::isxdigit(static_cast<unsigned char>(each)) != 0; };
    if (line.size() < telling_length || !std::all_of(line.begin() + 1, line.begin() + telling_length, is_hex))
        return std::nullopt;
    if (line[0] == ':')
        return image_format::intel_hex;
    return (line[0] == 'S' || line[0] == 's') && line[1] <= '9' ? std::optional{image_format::s_records} : std::nullopt;
}

/// Machine code has control characters within its first few bytes: the reset vectors alone have NULs.
bool is_text(std::string_view content, std::string_view plain) {
    const auto is_control = [](char each) {
        return static_cast<unsigned char>(each) < ' ' && each != '\n' && each != '\t' && each != '\f';
    };
    const bool is_ascii =
        std::none_of(plain.begin(), plain.end(), [](char each) { return static_cast<unsigned char>(each) > 0x7F; });
    const bool whole = content.find('\x1A') == std::string_view::npos;
    return whole && !plain.empty() && std::none_of(plain.begin(), plain.end(), is_control) &&
           (plain.find('\n') != std::string_view::npos || (is_ascii && plain.size() == content.size()));
}

image_format recognise(const image_source& source, std::string_view content, std::string_view plain) {
    if (content.starts_with("\177ELF"))
        return image_format::elf;
    std::optional<image_format> format = format_of_line(detail::trimmed(plain));
    if (format || source.address || source.lane != byte_lane::both || !is_text(content, plain))
        return format.value_or(image_format::raw);

    // A record further down means that the first line is the faulty one, and its reader will say so.
    detail::for_each_line(plain,
                          [&](std::string_view line, unsigned) { format = format ? format : format_of_line(line); });
    if (detail::trimmed(plain).empty())
        throw input_error{source.path, "the file is empty but for blanks; build the firmware again"};
    if (!format)
        throw input_error{source.path + ":1", "this text is neither S-records nor Intel HEX; give the built firmware, "
                                              "or FILE@ADDRESS to load the text itself"};
    return *format;
}

} // namespace

void image::add(std::uint64_t address, std::span<const std::uint8_t> bytes, unsigned line) {
    if (bytes.empty())
        return;
    chunks.push_back({address, content.size(), bytes.size(), line});
    content.insert(content.end(), bytes.begin(), bytes.end());
}

std::string image::place(unsigned line) const {
    return line == 0 ? source.path : fmt::format("{}:{}", source.path, line);
}

void copy_image(const image& file, std::span<std::uint8_t> memory, bus_address base) {
    const bus_address first =
        file.format == image_format::raw ? file.source.first_address(file.source.address.value_or(base)) : 0;
    for (const image::chunk& part : file.chunks) {
        std::uint64_t address = first + part.address;
        for (const std::uint8_t byte : file.bytes_of(part)) {
            if (address - base >= memory.size())
                throw input_error{
                    file.place(part.line),
                    fmt::format("the byte for ${:06X} lies outside the memory; link it for ${:06X}-${:06X}", address,
                                base, base + memory.size() - 1)};
            memory[address - base] = byte;
            address += file.source.step();
        }
    }
}

image_source parse_image_source(const std::string& argument) {
    image_source source{argument};
    const auto names_a_file = [&] {
        std::error_code ignored;
        return std::filesystem::exists(source.path, ignored);
    };
    const auto last_word = [&] {
        const std::size_t colon = source.path.rfind(':');
        const bool has_one = colon != std::string::npos && !names_a_file() &&
                             source.path.find_first_of("/.@", colon) == std::string::npos;
        return has_one ? detail::lower_case(source.path.substr(colon + 1)) : "";
    };
    const auto is_lane = [](const std::string& word) { return word == "even" || word == "odd"; };
    if (const std::string word = last_word(); !word.empty() && !is_lane(word)) {
        source.target = word;
        source.path.resize(source.path.rfind(':'));
    }
    if (const std::string word = last_word(); is_lane(word)) {
        source.lane = word == "even" ? byte_lane::even : byte_lane::odd;
        source.path.resize(source.path.rfind(':'));
    }

    const std::size_t at = source.path.rfind('@');
    if (names_a_file() || at == std::string::npos || source.path.find('/', at) != std::string::npos)
        return source;
    const auto address = parse_number(source.path.substr(at + 1));
    if (!address || *address > address_mask)
        throw input_error{
            argument,
            fmt::format(
                "{} is not an address from 0 to $FFFFFF; write FILE@0x8000, or FILE@0x8000:even for half an EPROM pair",
                in_quotes(source.path.substr(at + 1)))};
    source.address = static_cast<bus_address>(*address);
    source.path.resize(at);
    return source;
}

image parse_image(const image_source& source, std::string_view content) {
    if (content.empty())
        throw input_error{source.path, "the file is empty; build the firmware again"};
    const std::string plain = detail::plain_text(content);
    image result{.source = source, .format = recognise(source, content, plain)};
    if (result.format != image_format::raw && (source.address || source.lane != byte_lane::both))
        throw input_error{source.path,
                          "this file holds its own addresses; give its name alone, with no @ADDRESS, :even or :odd"};
    if (result.format == image_format::raw && content.size() > address_space_size)
        throw input_error{
            source.path,
            "this raw image is larger than the 16 MiB that a 68000 can address; check that it is the right file"};

    switch (result.format) {
    case image_format::elf: detail::read_elf(result, content); break;
    case image_format::s_records: detail::read_s_records(result, plain); break;
    case image_format::intel_hex: detail::read_intel_hex(result, plain); break;
    case image_format::raw:
        result.add(0, {reinterpret_cast<const std::uint8_t*>(content.data()), content.size()});
        break;
    }
    if (result.chunks.empty())
        throw input_error{source.path, "the file holds nothing to load; check what went into it"};
    return result;
}

image read_image(const image_source& source) {
    return parse_image(source, detail::read_file(source.path, firmware_file_size_limit));
}

} // namespace vp68k
