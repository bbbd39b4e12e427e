#include "operands.hpp"

#include "isa/index_word.hpp"
#include "recording_unit.hpp"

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

void spend_column(auto& cpu, ea_table table, std::size_t column) {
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

std::uint32_t displacement_of(auto& cpu, unsigned words) {
    return words == 0 ? 0 : words == 1 ? sign_extended(cpu.next_word(), 2) : cpu.next_long_word();
}

template <class Cpu>
value_of<Cpu> indexed_address(Cpu& cpu, value_of<Cpu> base, function_code fc, ea_table table) {
    const index_word word{cpu.next_word()};
    const value_of<Cpu> index = sign_extended(cpu.r.at(word.index_register()), word.has_long_index() ? 4 : 2)
                                << static_cast<unsigned>(std::countr_zero(word.scale()));
    if (!word.is_full()) {
        spend_column(cpu, table, column_of(operand_mode::indexed));
        return base + index + sign_extended(word.bits, 1);
    }

    const value_of<Cpu> inner = (word.has_base() ? base : 0) + displacement_of(cpu, word.base_displacement_words());
    const value_of<Cpu> added = word.has_index() ? index : 0;
    const unsigned displacement_clocks = std::array{0U, 2U, 6U}.at(word.base_displacement_words());
    spend_column(cpu, table, full_format_column);
    cpu.spend({displacement_clocks, displacement_clocks});
    if (!word.is_memory_indirect())
        return inner + added;

    const std::uint32_t outer = displacement_of(cpu, word.outer_displacement_words());
    const unsigned clocks =
        (is_move(table) ? std::array{4U, 6U, 7U} : std::array{5U, 7U, 7U}).at(word.outer_displacement_words());
    cpu.spend({clocks, clocks, 1});
    const value_of<Cpu> pointer = cpu.move({.fc = fc, .address = inner + (word.is_postindexed() ? 0 : added)});
    return pointer + (word.is_postindexed() ? added : 0) + outer;
}

template <class Cpu>
value_of<Cpu> address_of(Cpu& cpu, operand_mode mode, unsigned number, unsigned bytes) {
    value_of<Cpu>& pointer = cpu.r.at(number);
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

decoded_opcode meaning_of(unsigned opcode) {
    const auto decoded = decode(static_cast<std::uint16_t>(opcode), instruction_set::m68020);
    return {decoded ? decoded->form : instruction_form{}, opcode};
}

template <class Cpu>
location_of<Cpu> locate(Cpu& cpu, const decoded_opcode& in, const operand_form& operand, unsigned bytes,
                        ea_table table) {
    using enum operand_mode;
    const auto constant = [bytes](std::uint32_t value) {
        return location_of<Cpu>{.number = low_bytes(value, bytes), .bytes = bytes};
    };
    const unsigned number = in.register_of(operand);
    const bool has_word_before = table == ea_table::fetch_immediate || table == ea_table::calculate_immediate;
    switch (operand.mode) {
    case data_register:
    case address_register:
        cpu.spend({0, has_word_before ? 2U : 0U});
        return location_of<Cpu>::of_register(number, bytes);
    case quick: return constant((number - 1) % 8 + 1);
    case quick_byte: return constant(sign_extended(in.opcode, 1));
    case immediate:
        if (table != ea_table::untimed)
            cpu.spend({0, (bytes == 4 ? 4U : 2U) + (has_word_before ? 2U : 0U)});
        return constant(bytes == 4 ? cpu.next_long_word() : cpu.next_word());
    default: break;
    }

    const bool is_relative = operand.mode == pc_displacement || operand.mode == pc_indexed;
    const function_code fc = is_relative ? cpu.program_space() : cpu.data_space();
    if (operand.mode == indexed || operand.mode == pc_indexed)
        return {operand_place::in_memory, indexed_address(cpu, is_relative ? cpu.pc() : cpu.r.at(number), fc, table),
                fc, bytes};
    spend_column(cpu, table, column_of(operand.mode));
    return {operand_place::in_memory, address_of(cpu, operand.mode, number, bytes), fc, bytes};
}

template location locate(execution_unit&, const decoded_opcode&, const operand_form&, unsigned, ea_table);
template location_of<recording_unit> locate(recording_unit&, const decoded_opcode&, const operand_form&, unsigned,
                                            ea_table);

} // namespace vp68k::detail::m68020
