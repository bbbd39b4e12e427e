#include "instruction_choice.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {
namespace {

using mnemonic_list = boost::container::static_vector<std::string, 5>;

bool fits_a_word(const value& address) {
    return address.lies_in(-0x8000, 0x7FFF);
}

class instruction_chooser {
public:
    instruction_chooser(statement& line, const assembly_options& options, const addressing_defaults& defaults,
                        line_context& context)
        : line_{line}, options_{options}, defaults_{defaults}, context_{context},
          own_{*encodings_named(line.operation)}, size_{line.size} {}

    matched_instruction choose() {
        read_operands();
        const operation op = own_.front().row->op;
        const bool is_branch = op == operation::bcc || op == operation::bsr || op == operation::dbcc;
        if (is_branch && operands_.back().mode == operand_mode::absolute_long)
            prepare_branch(op);
        if ((op == operation::jmp || op == operation::jsr) && size_ != '\0' && operands_[0].size == '\0')
            operands_[0].size = size_ == 'L' ? 'L' : 'W';
        names_ = mnemonics_to_try();

        // Under RORG, an address of the program goes by the PC wherever the instruction allows it.
        for (operand& each : operands_)
            if (!is_branch)
                try_relative(each);
        for (operand& each : operands_)
            if (!is_branch && each.mode == operand_mode::absolute_long)
                choose_address_size(each, options_.instructions, defaults_, context_);
        auto found = first_match(operands_, size_);
        if (!found)
            found = first_match(operands_, size_, instruction_set::m68020);
        if (!found)
            refuse();
        if (const instruction_set since = found->chosen.row->since; since > options_.instructions)
            context_.error(line_.written.begin(), fmt::format("this instruction needs a {}; choose that model",
                                                              since == instruction_set::m68010 ? "68010" : "68020"));
        return *found;
    }

private:
    void read_operands() {
        const bool is_bare_trap =
            own_.front().row->op == operation::trapcc && size_ == '\0' && line_.operands.peek() != '#';
        if (!has_operands(own_.front()) || is_bare_trap)
            return;
        scanner& text = line_.operands;
        do {
            if (operands_.size() == operands_.capacity())
                text.refuse("no instruction has a third operand; remove it");
            if (text.is_at_end_of_field())
                text.refuse_for_want_of("an operand");
            operands_.push_back(read_operand(text, context_, options_.instructions, line_.operation == "MOVEC"));
        } while (text.accept_comma());
    }

    void prepare_branch(operation op) {
        const operand& target = operands_.back();
        if (target.amount.is_known && target.amount.number % 2 != 0)
            context_.warning(target.at, "this branch leads to an odd address; put DS.W 0 before its label");
        if (op == operation::dbcc || size_ != '\0')
            return;
        const value distance{target.amount.number - context_.location().number - 2};
        const bool shortens = options_.dialect == assembly_dialect::easy68k || defaults_.forward_branches_are_short;
        if (target.amount.is_forward ? defaults_.forward_branches_are_short
                                     : shortens && distance.lies_in(-128, 127) && distance.number != 0)
            size_ = 'S';
        else if (options_.instructions == instruction_set::m68020 && !target.amount.is_forward &&
                 !fits_a_word(distance))
            size_ = 'L';
    }

    void try_relative(operand& given) {
        using enum operand_mode;
        const bool is_relative = defaults_.is_relative && given.amount.is_known && given.amount.relative_terms == 1;
        if (given.implies_pc && given.amount.is_known && !is_relative)
            context_.error(given.at, "this has an index but no base; write ADDRESS(PC,Dn) or OFFSET(An,Dn)");
        if (is_relative && given.full && !given.full->has_base && given.mode == indexed) {
            given.mode = pc_indexed;
            given.full->has_base = true;
        }
        if (!is_relative || given.size != '\0' || (given.mode != absolute_long && given.mode != displacement))
            return;
        const operand before = given;
        given.mode = given.mode == displacement ? pc_indexed : pc_displacement;
        given.index = static_cast<std::uint16_t>((8 + given.number) << 12U);
        if (first_match(operands_, size_))
            return;
        given = before;
        context_.warning(given.at, "this operand cannot go by the PC, so the program only runs where it is assembled; "
                                   "use ORG, or load the address with LEA");
    }

    /// In the order of preference.
    [[nodiscard]] mnemonic_list mnemonics_to_try() const {
        const std::string& name = line_.operation;
        const operation op = own_.front().row->op;
        if (operands_.size() != 2)
            return {name};
        const operand& source = operands_[0];
        const bool may_be_quick = !options_.as_written && source.mode == operand_mode::immediate &&
                                  !source.amount.is_forward && source.size == '\0';
        const bool is_easy68k = options_.dialect == assembly_dialect::easy68k;
        mnemonic_list names;
        if (name == "MOVE") {
            if (may_be_quick && size_ == 'L' && source.amount.lies_in(-128, 127))
                names.emplace_back("MOVEQ");
            names.insert(names.end(), {name, "MOVEA"});
            return names;
        }
        const bool is_sum = op == operation::add || op == operation::sub;
        const bool is_generic = name.size() <= 3 && encodings_named(name + "I") != nullptr;
        if (is_sum && may_be_quick && (is_generic || is_easy68k) && source.amount.lies_in(1, 8) &&
            (!name.ends_with('A') || operands_[1].mode == operand_mode::address_register))
            names.push_back(name.substr(0, 3) + "Q");
        if (is_generic && !options_.as_written && (is_sum || !is_easy68k))
            names.push_back(name + "I");
        names.push_back(name);
        if (is_generic)
            names.insert(names.end(),
                         {name + "I", name + (name == "CMP" && source.mode == operand_mode::postincrement &&
                                                      operands_[1].mode == source.mode
                                                  ? "M"
                                                  : "A")});
        return names;
    }

    [[nodiscard]] std::optional<matched_instruction> first_match(const operand_list& operands, char size,
                                                                 std::optional<instruction_set> set = {}) const {
        // Before the 68020, a branch that is .L has a word.
        const instruction_set latest = set.value_or(std::max(options_.instructions, own_.front().row->since));
        const bool is_long_branch = size == 'L' && latest == instruction_set::m68020;
        for (const std::string& name : names_)
            if (const auto* encodings = encodings_named(name))
                for (const encoding& each : *encodings)
                    if (auto found = each.row->since <= latest &&
                                             !(is_long_branch && each.row->source.allows(operand_mode::branch_word))
                                         ? match(each, size, operands)
                                         : std::nullopt)
                        return found;
        return std::nullopt;
    }

    [[noreturn]] void refuse() const {
        const std::string& name = line_.operation;
        std::vector<std::string_view> modes;
        for (const operand& each : operands_)
            modes.push_back(name_of_mode(each.mode));
        std::vector<std::string> sizes;
        for (const char size : {'B', 'W', 'L'})
            if (first_match(operands_, size))
                sizes.push_back({'.', size});
        if (!sizes.empty() || first_match(operands_, '\0'))
            throw source_error{
                line_.written.begin(),
                fmt::format("{} cannot be .{}{}; {}", name, size_ != '\0' ? size_ : 'W',
                            modes.empty() ? "" : fmt::format(" with {}", fmt::join(modes, " and ")),
                            sizes.empty() ? "remove the size code" : fmt::format("use {}", fmt::join(sizes, " or ")))};
        for (std::size_t index = operands_.size(); index-- != 0;)
            if (const std::vector<std::string_view> others = modes_that_fit(index); !others.empty())
                throw source_error{operands_[index].at, fmt::format("{} cannot have {} here; use {}", name,
                                                                    modes[index], fmt::join(others, ", "))};
        const opcodes::row& usual =
            *std::ranges::find(own_.rbegin(), own_.rend(), own_.front().row->since, [](const encoding& each) {
                 return each.row->since;
             })->row;
        const bool takes_two =
            !usual.source.allows(operand_mode::none) && !usual.destination.allows(operand_mode::none);
        throw source_error{operands_[0].at, takes_two != (operands_.size() == 2)
                                                ? fmt::format("{} takes {}", name,
                                                              takes_two ? "two operands; put a comma between them"
                                                                        : "one operand; remove the other")
                                                : fmt::format("{} cannot have {}; move the operands through registers",
                                                              name, fmt::join(modes, " and "))};
    }

    /// In the place of that operand.
    [[nodiscard]] std::vector<std::string_view> modes_that_fit(std::size_t index) const {
        std::vector<std::string_view> names;
        operand_list tried = operands_;
        for (unsigned mode = 0; mode <= static_cast<unsigned>(operand_mode::immediate); ++mode) {
            tried[index] = {.mode = static_cast<operand_mode>(mode)};
            if (tried[index].mode != operand_mode::absolute_short && first_match(tried, size_))
                names.push_back(name_of_mode(tried[index].mode));
        }
        return names;
    }

    statement& line_;
    const assembly_options& options_;
    const addressing_defaults& defaults_;
    line_context& context_;
    const std::vector<encoding>& own_;
    char size_;
    operand_list operands_;
    mnemonic_list names_;
};

} // namespace

std::string_view name_of_mode(operand_mode mode) {
    constexpr std::array names{"Dn",       "An",         "(An)",       "(An)+", "-(An)",    "d(An)",
                               "d(An,Xn)", "an address", "an address", "d(PC)", "d(PC,Xn)", "#data"};
    switch (mode) {
    case operand_mode::register_list: return "a register list";
    case operand_mode::ccr: return "CCR";
    case operand_mode::sr: return "SR";
    case operand_mode::usp: return "USP";
    case operand_mode::control_register: return "a control register";
    default: return names.at(static_cast<std::size_t>(mode));
    }
}

void choose_address_size(operand& given, instruction_set set, const addressing_defaults& defaults,
                         line_context& context) {
    const value& address = given.amount;
    // Under RORG, a later symbol has the one word that it would need if it were relative.
    const bool is_short = given.size != '\0'   ? given.size == 'W'
                          : address.is_forward ? defaults.forward_addresses_are_short || defaults.is_relative
                                               : fits_a_word(address);
    if (!is_short)
        return;
    given.mode = operand_mode::absolute_short;
    if (!address.is_known || fits_a_word(address) ||
        (set != instruction_set::m68020 && address.lies_in(0xFF8000, 0xFFFFFF)))
        return;
    if (given.size == '\0')
        context.error(given.at, fmt::format("${:X} is defined later, and is beyond a short address; add .L to "
                                            "it, or use ORG.L",
                                            address.number));
    else
        context.warning(given.at,
                        fmt::format("as a short address, ${:X} becomes ${:08X}; remove the .W unless that is meant",
                                    address.number,
                                    static_cast<std::uint32_t>(static_cast<std::int16_t>(address.number))));
}

matched_instruction choose_instruction(statement& line, const assembly_options& options,
                                       const addressing_defaults& defaults, line_context& context) {
    return instruction_chooser{line, options, defaults, context}.choose();
}

} // namespace vp68k::assembly
