#include "code_builder.hpp"

#include "big_endian.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {
namespace {

unsigned words_for(const value& displacement, char size) {
    return size == 'L' || (size != 'W' && (displacement.is_forward || !displacement.lies_in(-0x8000, 0x7FFF))) ? 2 : 1;
}

} // namespace

std::string bytes_of(const machine_code& code) {
    std::string bytes;
    for (const std::uint16_t word : code)
        bytes += big_endian(word, 2);
    return bytes;
}

std::uint32_t code_builder::within(const operand& given, std::int32_t least, std::int32_t most,
                                   std::string_view remedy) {
    if (given.amount.is_known && !given.amount.lies_in(least, most))
        context_.error(given.at,
                       fmt::format("{} is not from {} to {}; {}", describe(given.amount), least, most, remedy));
    return given.amount.number;
}

std::uint32_t code_builder::distance_to(const operand& target, std::int32_t reach, std::string_view remedy) {
    const value distance{target.amount.number - address_ - 2 * static_cast<std::uint32_t>(code_.size())};
    if (target.amount.is_known && !distance.lies_in(-reach, reach - 1))
        context_.error(target.at, fmt::format("${:X} is {} bytes away, and this form reaches from -{} to {}; {}",
                                              target.amount.number, distance.as_signed(), reach, reach - 1, remedy));
    return distance.number;
}

void code_builder::place_effective_address(const operand& given, unsigned shift) {
    const auto mode = static_cast<unsigned>(given.mode);
    set(0, std::min(mode, 7U) << (shift == 0 ? 3U : 6U) | (mode < 7 ? given.number : mode - 7) << shift);
}

void code_builder::add_displacement(const operand& given, unsigned words) {
    if (words == 1)
        add(within(given, -0x8000, 0x7FFF, "make it .L"));
    else if (words == 2)
        add_long(given.amount.number);
}

void code_builder::add_full_format(const operand& given, const full_format& format) {
    operand inner = given;
    if (given.mode == operand_mode::pc_indexed && format.has_base)
        inner.amount.number -= address_ + 2 * static_cast<std::uint32_t>(code_.size());
    // Only here is the distance from the PC known to the byte, and so whether the brief format would do.
    if (given.mode == operand_mode::pc_indexed && format.has_base && format.has_index && format.has_displacement &&
        !format.is_indirect && given.size == '\0' && inner.amount.lies_in(-0x80, 0x7F))
        return add(given.index | (inner.amount.number & 0xFFU));
    const operand outer{.amount = format.outer.value_or(value{}), .at = given.at};
    const unsigned inner_words = format.has_displacement ? words_for(inner.amount, given.size) : 0;
    const unsigned outer_words = format.outer ? words_for(outer.amount, format.outer_size) : 0;
    add(given.index | 0x100U | (format.has_base ? 0 : 0x80U) | (format.has_index ? 0 : 0x40U) |
        (inner_words + 1) << 4U | (format.is_postindexed ? 4 : 0) | (format.is_indirect ? outer_words + 1 : 0));
    add_displacement(inner, inner_words);
    add_displacement(outer, outer_words);
}

void code_builder::add_extension(const operand& given, unsigned bytes) {
    using enum operand_mode;
    constexpr std::string_view add_to_base = "add it to the address register instead";
    if (given.full)
        return add_full_format(given, *given.full);
    switch (given.mode) {
    case displacement: return add(within(given, -0x8000, 0x7FFF, add_to_base));
    case indexed: return add(given.index | (within(given, -0x80, 0x7F, add_to_base) & 0xFFU));
    case absolute_short: return add(given.amount.number);
    case absolute_long: return add_long(given.amount.number);
    case pc_displacement: return add(distance_to(given, 0x8000, "use its absolute address"));
    case pc_indexed: return add(given.index | (distance_to(given, 0x80, "load the address with LEA") & 0xFFU));
    case branch_word: return add(distance_to(given, 0x8000, "use JMP or JSR"));
    case branch_long: return add_long(given.amount.number - address_ - 2 * static_cast<std::uint32_t>(code_.size()));
    case immediate:
        check_size(given.amount, bytes, given.at, context_);
        return bytes == 4 ? add_long(given.amount.number)
                          : add(bytes == 1 ? given.amount.number & 0xFFU : given.amount.number);
    default: return;
    }
}

} // namespace vp68k::assembly
