#include "encoder.hpp"

#include <fmt/format.h>

#include <bit>
#include <unordered_map>

namespace vp68k::assembly {
namespace {

using opcodes::operand_rule;
using encoding_index = std::unordered_map<std::string, std::vector<encoding>>;

/// The others have some in their second word, and are written out in m68020_instructions.cpp and fpu_instructions.cpp.
bool has_plain_operands(operation op) {
    using enum operation;
    return op < bftst || op == extb || op == trapcc || op == callm || op == rtm;
}

encoding_index index_by_mnemonic() {
    static constexpr auto conditions = std::to_array<std::pair<std::string_view, unsigned>>({{"T", 0},
                                                                                             {"F", 1},
                                                                                             {"HI", 2},
                                                                                             {"LS", 3},
                                                                                             {"CC", 4},
                                                                                             {"HS", 4},
                                                                                             {"CS", 5},
                                                                                             {"LO", 5},
                                                                                             {"NE", 6},
                                                                                             {"EQ", 7},
                                                                                             {"VC", 8},
                                                                                             {"VS", 9},
                                                                                             {"PL", 10},
                                                                                             {"MI", 11},
                                                                                             {"GE", 12},
                                                                                             {"LT", 13},
                                                                                             {"GT", 14},
                                                                                             {"LE", 15}});
    encoding_index index;
    const auto add = [&index](const opcodes::row& row) {
        const std::string name = upper(row.mnemonic.substr(0, row.mnemonic.find_first_of(".?")));
        if (!row.pattern.has_condition) {
            index[name].push_back({&row});
            return;
        }
        for (const auto& [letters, number] : conditions)
            if (row.op != operation::bcc || number > 1) // those two are BRA and BSR
                index[name + std::string{letters}].push_back({&row, number});
    };
    std::ranges::for_each(opcodes::table, add);
    for (const opcodes::row& row : opcodes::m68020_table)
        if (has_plain_operands(row.op))
            add(row);
    index["DBRA"] = index.at("DBF");
    return index;
}

const encoding_index& the_index() {
    static const encoding_index index = index_by_mnemonic();
    return index;
}

boost::container::static_vector<const operand_rule*, 2> rules_of(const opcodes::row& row) {
    boost::container::static_vector<const operand_rule*, 2> rules;
    for (const operand_rule* each : {&row.source, &row.destination})
        if (!each->allows(operand_mode::none))
            rules.push_back(each);
    return rules;
}

operand_size size_coded(char letter) {
    return letter == 'L'                    ? operand_size::longword
           : letter == 'B' || letter == 'S' ? operand_size::byte
                                            : operand_size::word;
}

/// Gives the operand the mode that the rule has for it.
bool adapt(operand& given, const operand_rule& rule) {
    using enum operand_mode;
    if (rule.allows(given.mode))
        return true;
    const auto wanted = static_cast<operand_mode>(std::countr_zero(rule.modes));
    const bool is_register = given.mode == data_register || given.mode == address_register;
    const unsigned number = given.number + (given.mode == address_register ? 8 : 0);
    bool fits = false;
    switch (wanted) {
    case quick:
    case quick_byte:
    case trap_number:
    case breakpoint_number: fits = given.mode == immediate; break;
    case branch_byte:
    case branch_long:
    case branch_word: fits = given.mode == absolute_long || given.mode == absolute_short; break;
    case displacement: fits = given.mode == indirect; break;
    case general_register:
        fits = is_register;
        given.number = number;
        break;
    case register_list:
        // Immediate data is the mask itself, and keeps its mode.
        if (given.mode == immediate)
            return true;
        fits = is_register;
        given.number = 1U << number;
        break;
    default: break;
    }
    given.mode = wanted;
    return fits;
}

class instruction_encoder : code_builder {
public:
    instruction_encoder(const matched_instruction& matched, std::uint32_t address, line_context& context)
        : code_builder{address, context}, matched_{matched}, row_{*matched.chosen.row} {}

    machine_code encode() {
        add(row_.pattern.bits | matched_.chosen.condition << 8U);
        if (row_.pattern.has_size)
            set(0, static_cast<unsigned>(std::countr_zero(static_cast<unsigned>(matched_.size))) << 6U);
        if (row_.op == operation::movem || row_.op == operation::movec || row_.op == operation::moves)
            add(row_.op == operation::moves && !matched_.is_reversed ? moves_to_memory : 0);
        const auto rules = rules_of(row_);
        for (std::size_t index = 0; index < rules.size(); ++index) {
            place_in_opcode(matched_.operands[index], *rules[index]);
            extend(matched_.operands[index], *rules[index]);
        }
        return code();
    }

private:
    void place_in_opcode(const operand& given, const operand_rule& rule) {
        using enum operand_mode;
        const unsigned shift = rule.form(given.mode).register_shift;
        if (rule.place == opcodes::field::effective || rule.place == opcodes::field::move_destination)
            return place_effective_address(given, shift);
        switch (given.mode) {
        case quick: return set(0, within(given, 1, 8, "use a register, or a form that is not quick") % 8 << shift);
        case quick_byte: return set(0, within(given, -128, 255, "use MOVE.L") & 0xFFU);
        case trap_number: return set(0, within(given, 0, 15, "choose one of those traps") % 16);
        case breakpoint_number: return set(0, within(given, 0, 7, "choose one of those breakpoints") % 8);
        case branch_byte:
            set(0, distance_to(given, 0x80, "make the branch .W") & 0xFFU);
            if (given.amount.is_known && given.amount.number == address() + 2)
                context().error(given.at,
                                "a short branch cannot lead to the next instruction; make it .W, or remove it");
            return;
        default: return set(0, given.mode <= displacement ? given.number << shift : 0);
        }
    }

    void extend(const operand& given, const operand_rule& rule) {
        using enum operand_mode;
        if (given.mode == general_register || given.mode == control_register)
            return set(1, given.number << (given.mode == general_register ? 12U : 0U));
        if (!rule.allows(register_list))
            return add_extension(given, static_cast<unsigned>(matched_.size));
        if (given.mode == immediate) {
            check_size(given.amount, 2, given.at, context());
            return set(1, given.amount.number);
        }
        for (unsigned bit = 0; bit < 16; ++bit)
            set(1, (given.number >> bit & 1U) << (matched_.operands[1].mode == predecrement ? 15 - bit : bit));
    }

    const matched_instruction& matched_;
    const opcodes::row& row_;
};

} // namespace

const std::vector<encoding>* encodings_named(const std::string& mnemonic) {
    const auto found = the_index().find(mnemonic);
    return found != the_index().end() ? &found->second : nullptr;
}

std::vector<std::string_view> all_mnemonics() {
    std::vector<std::string_view> names;
    for (const auto& each : the_index())
        names.emplace_back(each.first);
    std::ranges::sort(names);
    return names;
}

bool has_operands(const encoding& tried) {
    return !rules_of(*tried.row).empty();
}

bool takes_size(const encoding& tried, char size) {
    using enum operation;
    const opcodes::row& row = *tried.row;
    if (row.op == bcc || row.op == bsr)
        return row.size == operand_size::longword ? size == 'L'
                                                  : (row.size == operand_size::byte) == (size == 'S' || size == 'B');
    if (row.op == jmp || row.op == jsr)
        return size != 'B';
    if (size == 'S' || row.pattern.has_size)
        return size != 'S';
    if (row.mnemonic.ends_with('.'))
        return row.size == size_coded(size);
    // The rest have one size, which manuals and assemblers name differently.
    const bool has_ccr = row.destination.allows(operand_mode::ccr) || row.source.allows(operand_mode::ccr);
    const bool is_on_bit = row.op == btst || row.op == bchg || row.op == bclr || row.op == bset;
    return size == '\0' || row.size == size_coded(size) || is_on_bit || (has_ccr && size != 'L') ||
           (row.op == swap && size == 'W');
}

std::optional<matched_instruction> match(const encoding& tried, char size, const operand_list& operands) {
    const opcodes::row& row = *tried.row;
    const auto rules = rules_of(row);
    if (rules.size() != operands.size() || !takes_size(tried, size))
        return std::nullopt;
    matched_instruction found{tried, row.pattern.has_size ? size_coded(size) : row.size, operands};
    found.is_reversed = row.op == operation::moves && operands[0].mode > operand_mode::address_register;
    if (found.is_reversed)
        std::swap(found.operands[0], found.operands[1]);
    for (std::size_t index = 0; index < rules.size(); ++index)
        if (operand& each = found.operands[index];
            !adapt(each, *rules[index]) ||
            !opcodes::is_possible({.size = found.size, .source = {each.mode}, .destination = {}}))
            return std::nullopt;
    return found;
}

machine_code encode(const matched_instruction& matched, std::uint32_t address, line_context& context) {
    return instruction_encoder{matched, address, context}.encode();
}

} // namespace vp68k::assembly
