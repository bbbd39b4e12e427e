#include "operands.hpp"

#include "isa/index_word.hpp"

namespace vp68k::detail::m68020 {
namespace {

struct best_and_cached {
    unsigned best;
    unsigned cached;
};

/// (An), (An)+, -(An), (d16,An), (d8,An,Xn), (xxx).W, (xxx).L, and a full extension word with nothing after it.
using ea_row = std::array<best_and_cached, 8>;
constexpr std::size_t full_format_column = 7;

// clang-format off
constexpr std::array<ea_row, 7> ea_clocks{{
    {{{3, 4}, {4, 4}, {3, 5}, {3, 5}, {4, 7}, {3, 4}, {3, 4}, {4, 7}}},
    {{{3, 4}, {4, 6}, {3, 5}, {3, 5}, {4, 9}, {3, 5}, {3, 6}, {4, 9}}},
    {{{2, 2}, {2, 2}, {2, 2}, {2, 2}, {1, 4}, {2, 2}, {1, 4}, {3, 6}}},
    {{{0, 2}, {2, 4}, {2, 4}, {1, 4}, {0, 6}, {1, 4}, {2, 4}, {3, 8}}},
    {{{0, 2}, {0, 2}, {0, 2}, {1, 4}, {3, 6}, {0, 2}, {0, 2}, {3, 6}}},
    {{{3, 4}, {4, 4}, {3, 5}, {3, 5}, {4, 7}, {3, 4}, {5, 6}, {5, 8}}},
    {{{3, 3}, {3, 3}, {3, 3}, {3, 3}, {5, 5}, {3, 3}, {5, 5}, {6, 6}}},
}};
// clang-format on

bool is_move(ea_table table) {
    return table == ea_table::move_from_register || table == ea_table::move_from_memory;
}

void spend_column(execution_unit& cpu, ea_table table, std::size_t column) {
    if (table == ea_table::untimed)
        return;
    const auto [best, cached] = ea_clocks.at(static_cast<std::size_t>(table)).at(column);
    cpu.spend({best, cached, table <= ea_table::fetch_immediate || is_move(table) ? 1U : 0U});
}

std::size_t column_of(operand_mode mode) {
    const operand_mode like = mode == operand_mode::pc_displacement ? operand_mode::displacement
                              : mode == operand_mode::pc_indexed    ? operand_mode::indexed
                                                                    : mode;
    return static_cast<std::size_t>(like) - static_cast<std::size_t>(operand_mode::indirect);
}

std::uint32_t displacement_of(execution_unit& cpu, unsigned words) {
    return words == 0 ? 0 : words == 1 ? sign_extended(cpu.next_word(), 2) : cpu.next_long_word();
}

std::uint32_t indexed_address(execution_unit& cpu, std::uint32_t base, function_code fc, ea_table table) {
    const index_word word{cpu.next_word()};
    const std::uint32_t index =
        sign_extended(cpu.r.at(word.index_register()), word.has_long_index() ? 4 : 2) * word.scale();
    if (!word.is_full()) {
        spend_column(cpu, table, column_of(operand_mode::indexed));
        return base + index + sign_extended(word.bits, 1);
    }

    const std::uint32_t inner = (word.has_base() ? base : 0) + displacement_of(cpu, word.base_displacement_words());
    const std::uint32_t added = word.has_index() ? index : 0;
    const unsigned displacement_clocks = std::array{0U, 2U, 6U}.at(word.base_displacement_words());
    spend_column(cpu, table, full_format_column);
    cpu.spend({displacement_clocks, displacement_clocks});
    if (!word.is_memory_indirect())
        return inner + added;

    const std::uint32_t outer = displacement_of(cpu, word.outer_displacement_words());
    const unsigned clocks =
        (is_move(table) ? std::array{4U, 6U, 7U} : std::array{5U, 7U, 7U}).at(word.outer_displacement_words());
    cpu.spend({clocks, clocks, 1});
    const std::uint32_t pointer = cpu.move({.fc = fc, .address = inner + (word.is_postindexed() ? 0 : added)});
    return pointer + (word.is_postindexed() ? added : 0) + outer;
}

std::uint32_t address_of(execution_unit& cpu, operand_mode mode, unsigned number, unsigned bytes) {
    std::uint32_t& pointer = cpu.r.at(number);
    const std::uint32_t step = bytes == 1 && number == 15 ? 2 : bytes; // the stack pointer stays even
    const std::uint32_t here = cpu.pc();
    switch (mode) {
    case operand_mode::postincrement: return std::exchange(pointer, pointer + step);
    case operand_mode::predecrement: return pointer -= step;
    case operand_mode::displacement: return pointer + displacement_of(cpu, 1);
    case operand_mode::absolute_short: return displacement_of(cpu, 1);
    case operand_mode::absolute_long: return displacement_of(cpu, 2);
    case operand_mode::pc_displacement: return here + displacement_of(cpu, 1);
    default: return pointer;
    }
}

} // namespace

location locate(execution_unit& cpu, const decoded_opcode& in, const operand_form& operand, unsigned bytes,
                ea_table table) {
    using enum operand_mode;
    const auto constant = [bytes](std::uint32_t value) {
        return location{.number = low_bytes(value, bytes), .bytes = bytes};
    };
    const unsigned number = in.register_of(operand);
    const bool has_word_before = table == ea_table::fetch_immediate || table == ea_table::calculate_immediate;
    switch (operand.mode) {
    case data_register:
    case address_register:
        cpu.spend({0, has_word_before ? 2U : 0U});
        return {.where = location::kind::in_register, .number = number, .bytes = bytes};
    case quick: return constant((number - 1) % 8 + 1);
    case quick_byte: return constant(sign_extended(in.opcode, 1));
    case immediate:
        if (table != ea_table::untimed)
            cpu.spend({0, (bytes == 4 ? 4U : 2U) + (has_word_before ? 2U : 0U)});
        return constant(bytes == 4 ? cpu.next_long_word() : cpu.next_word());
    default: break;
    }

    const bool is_relative = operand.mode == pc_displacement || operand.mode == pc_indexed;
    const function_code fc = is_relative ? cpu.now.program_space() : cpu.now.data_space();
    if (operand.mode == indexed || operand.mode == pc_indexed)
        return {location::kind::in_memory, indexed_address(cpu, is_relative ? cpu.pc() : cpu.r.at(number), fc, table),
                fc, bytes};
    spend_column(cpu, table, column_of(operand.mode));
    return {location::kind::in_memory, address_of(cpu, operand.mode, number, bytes), fc, bytes};
}

std::uint32_t load(execution_unit& cpu, const location& place) {
    if (place.is_in_memory())
        return cpu.move(place.to_read());
    return place.where == location::kind::constant ? place.number : low_bytes(cpu.r.at(place.number), place.bytes);
}

void store(execution_unit& cpu, const location& place, std::uint32_t value) {
    if (place.is_in_memory())
        return cpu.write_result(place.to_write(value));
    std::uint32_t& target = cpu.r.at(place.number);
    target ^= low_bytes(target ^ value, place.number < 8 ? place.bytes : 4);
}

} // namespace vp68k::detail::m68020
