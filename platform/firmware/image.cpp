#include <vp68k/platform/image.hpp>

#include "file_kind.hpp"
#include "files.hpp"
#include "formats.hpp"
#include "program.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace vp68k {
namespace {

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
    if (const auto format = detail::format_of_records(plain))
        return *format;
    if (source.address)
        return image_format::raw;
    detail::refuse_archive(source.path, content);
    if (source.lane != byte_lane::both || !is_text(content, plain))
        return image_format::raw;
    if (detail::trimmed(plain).empty())
        throw input_error{source.path, "the file is empty but for blanks; build the firmware again"};
    throw input_error{source.path + ":1", "this text is neither S-records nor Intel HEX; give the built firmware, "
                                          "a source named .X68, .asm or .s, or FILE@ADDRESS to load the text itself"};
}

image assemble_image(const image_source& source, std::string_view content, const assembly_options& options) {
    assembly::program made = assembly::assemble(source.path, content, options);
    image result{.source = source, .format = image_format::elf};
    detail::read_elf(result, assembly::to_elf(made));
    result.entry = made.entry;
    result.warnings = std::move(made.warnings);
    result.included_files.assign(made.files.begin() + 1, made.files.end());
    return result;
}

void swap_bytes(image& file) {
    image swapped{file.source};
    for (const image::chunk& part : file.chunks) {
        std::span<const std::uint8_t> bytes = file.bytes_of(part);
        std::uint64_t address = part.address;
        if (address % 2 != 0) {
            swapped.add(address++ - 1, bytes.first(1), part.line);
            bytes = bytes.subspan(1);
        }
        std::vector<std::uint8_t> words(bytes.size() / 2 * 2);
        for (std::size_t index = 0; index < words.size(); ++index)
            words[index] = bytes[index ^ 1U];
        swapped.add(address, words, part.line);
        swapped.add(address + words.size() + 1, bytes.subspan(words.size()), part.line);
    }
    file.content = std::move(swapped.content);
    file.chunks = std::move(swapped.chunks);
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

std::uint64_t image::address_of(const chunk& part, bus_address usual_base) const {
    if (!is_relocatable())
        return part.address;
    // Some tools split a pair by halving each address, and others count from the start of the chip.
    const std::uint64_t offset = part.address * source.step();
    const bool is_absolute =
        !source.address && format != image_format::raw && chunks.front().address * source.step() >= usual_base;
    return source.first_address(is_absolute ? 0 : source.address.value_or(usual_base)) + offset;
}

void copy_image(const image& file, std::span<std::uint8_t> memory, bus_address base) {
    for (const image::chunk& part : file.chunks) {
        std::uint64_t address = file.address_of(part, base);
        if (address - base >= memory.size())
            address %= address_space_of_68000;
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
    const auto is_layout = [](const std::string& word) { return word == "even" || word == "odd" || word == "swapped"; };
    if (const std::string word = last_word(); !word.empty() && !is_layout(word)) {
        source.target = word;
        source.path.resize(source.path.rfind(':'));
    }
    if (const std::string word = last_word(); is_layout(word)) {
        source.lane = word == "even" ? byte_lane::even : word == "odd" ? byte_lane::odd : byte_lane::both;
        source.is_swapped = word == "swapped";
        source.path.resize(source.path.rfind(':'));
    }

    const std::size_t at = source.path.rfind('@');
    if (names_a_file() || at == std::string::npos || source.path.find('/', at) != std::string::npos)
        return source;
    const auto address = parse_number(source.path.substr(at + 1));
    if (!address || *address > std::numeric_limits<std::uint32_t>::max())
        throw input_error{argument, fmt::format("{} is not an address from 0 to $FFFFFFFF; write FILE@0x8000, or "
                                                "FILE@0x8000:even for half an EPROM pair",
                                                in_quotes(source.path.substr(at + 1)))};
    source.address = static_cast<std::uint32_t>(*address);
    source.path.resize(at);
    return source;
}

bool is_assembly_source(const image_source& source, std::string_view content) {
    constexpr std::string_view extensions = " .x68 .asm .s .a68 .sa .src ";
    const std::string extension = detail::lower_case(std::filesystem::path{source.path}.extension().string());
    if (source.address || source.lane != byte_lane::both || source.is_swapped ||
        extensions.find(' ' + extension + ' ') == std::string_view::npos)
        return false;
    // ELF and reset vectors both have a NUL within eight bytes.
    const std::string plain = detail::plain_text(content);
    return plain.substr(0, 8).find('\0') == std::string::npos && !detail::format_of_records(plain);
}

image parse_image(const image_source& source, std::string_view content, const assembly_options& assembly) {
    if (content.empty())
        throw input_error{source.path, "the file is empty; build the firmware again"};
    const std::string plain = detail::plain_text(content);
    const bool assembles = is_assembly_source(source, content);
    image result = assembles ? assemble_image(source, content, assembly)
                             : image{.source = source, .format = recognise(source, content, plain)};
    if (result.format == image_format::elf && (source.address || source.lane != byte_lane::both || source.is_swapped))
        throw input_error{source.path, "this file holds its own addresses; give its name alone, with no @ADDRESS, "
                                       ":even, :odd or :swapped"};
    if (source.address && !result.is_relocatable())
        throw input_error{source.path, "this file holds its own addresses; give it with no @ADDRESS"};
    if (result.format == image_format::raw && source.is_swapped && content.size() % 2 != 0)
        throw input_error{source.path, "a dump of words has an even size, and this has not; check that it is whole"};
    if (result.format == image_format::raw && content.size() > address_space_of_68000)
        throw input_error{
            source.path,
            "this raw image is larger than the 16 MiB that an image may have; check that it is the right file"};

    switch (result.format) {
    case image_format::elf:
        if (!assembles)
            detail::read_elf(result, content);
        break;
    case image_format::s_records: detail::read_s_records(result, plain); break;
    case image_format::intel_hex: detail::read_intel_hex(result, plain); break;
    case image_format::raw:
        result.add(0, {reinterpret_cast<const std::uint8_t*>(content.data()), content.size()});
        break;
    }
    if (result.chunks.empty())
        throw input_error{source.path, "the file holds nothing to load; check what went into it"};
    if (source.is_swapped)
        swap_bytes(result);
    return result;
}

image read_image(const image_source& source, const assembly_options& assembly) {
    return parse_image(source, detail::read_file(source.path, firmware_file_size_limit), assembly);
}

image parse_symbols(const image_source& source, std::string_view content, const assembly_options& assembly) {
    image result{.source = source, .format = image_format::elf};
    if (is_assembly_source(source, content))
        result = assemble_image(source, content, assembly);
    else
        detail::read_elf(result,
                         content.starts_with("\177ELF") ? content : detail::elf_of_symbol_list(source.path, content),
                         detail::elf_use::symbols);
    result.content.clear();
    result.chunks.clear();
    result.code.clear();
    result.entry.reset();
    return result;
}

image read_symbols(const image_source& source, const assembly_options& assembly) {
    if (source.address || source.lane != byte_lane::both || source.is_swapped)
        throw input_error{source.path, "symbols hold their own addresses; give the file's name alone"};
    image result = parse_symbols(source, detail::read_file(source.path, firmware_file_size_limit), assembly);
    if (result.symbols.empty())
        throw input_error{source.path, "there is no symbol in it; give a file that is not stripped"};
    return result;
}

} // namespace vp68k
