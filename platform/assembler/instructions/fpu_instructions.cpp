// The instructions of the 68881 and 68882.
#include "instruction_writer.hpp"
#include "syntax/real_number.hpp"

#include <vp68k/cpu/fpu_commands.hpp>

#include <boost/endian/conversion.hpp>

namespace vp68k::assembly {
namespace {

namespace fpu = detail::fpu;
using fpu::opclass;

constexpr opcodes::mode_set any_mode = opcodes::notation::any.modes;

const opcodes::row& begin_fpu(instruction_writer& out, operation op, std::optional<operand_size> size = {}) {
    const opcodes::row& row = out.begin(op, size);
    out.set(0, fpu::coprocessor_id << 9U);
    return row;
}

std::optional<unsigned> accept_fp(scanner& text) {
    scanner ahead = text;
    const std::string name = upper(ahead.take_name());
    if (name.size() != 3 || !name.starts_with("FP") || name[2] < '0' || name[2] > '7')
        return std::nullopt;
    text = ahead;
    return name[2] - '0';
}

unsigned require_fp(scanner& text) {
    if (const std::optional<unsigned> found = accept_fp(text))
        return *found;
    text.refuse_for_want_of("a floating-point register");
}

/// FP0 is the highest bit. 0 if there is none.
unsigned accept_fp_list(scanner& text) {
    unsigned mask = 0;
    for (std::optional<unsigned> first = accept_fp(text); first;
         first = text.accept('/') ? std::optional{require_fp(text)} : std::nullopt) {
        const unsigned last = text.accept('-') ? require_fp(text) : *first;
        mask |= (0x100U >> std::min(*first, last)) - (0x80U >> std::max(*first, last));
    }
    return mask;
}

unsigned accept_control_list(scanner& text) {
    unsigned mask = 0;
    do {
        scanner ahead = text;
        const std::string name = upper(ahead.take_name());
        const unsigned bit = name == "FPCR"    ? fpu::lists_fpcr
                             : name == "FPSR"  ? fpu::lists_fpsr
                             : name == "FPIAR" ? fpu::lists_fpiar
                                               : 0;
        if (bit == 0 && mask != 0)
            text.refuse_for_want_of("FPCR, FPSR or FPIAR");
        if (bit == 0)
            return 0;
        mask |= bit;
        text = ahead;
    } while (text.accept('/'));
    return mask;
}

std::uint32_t command_of(opclass kind, unsigned rx, unsigned ry = 0) {
    return static_cast<unsigned>(kind) << 13U | rx << 10U | ry << 7U;
}

/// Adds the command word, and the address that goes with it.
void add_command(instruction_writer& out, std::uint32_t bits, const operand& place, unsigned bytes) {
    opcodes::mode_set allowed = 0;
    for (unsigned mode = 0; mode <= static_cast<unsigned>(operand_mode::immediate); ++mode)
        allowed |= fpu::command_word{bits}.is_valid_with(static_cast<operand_mode>(mode)) ? 1U << mode : 0;
    if (!opcodes::operand_rule{allowed}.allows(place.mode))
        out.refuse_mode(place, allowed);
    out.add(bits);
    out.add_effective_address(place, bytes);
}

void add_immediate(instruction_writer& out, const std::string& bytes) {
    out.place_effective_address({.mode = operand_mode::immediate});
    for (std::size_t index = 0; index < bytes.size(); index += 2)
        out.add(boost::endian::load_big_u16(reinterpret_cast<const unsigned char*>(&bytes[index])));
}

fpu::data_format format_of(const instruction_writer& out) {
    return static_cast<fpu::data_format>(upper(fpu::format_letters).find(out.size_among("XLSPWDB")));
}

/// What follows the source: FPn, or FPc:FPs, or nothing. Returns those bits of the command word.
std::uint32_t read_destination(instruction_writer& out, const fpu::operation_row& row, std::optional<unsigned> source) {
    const auto bits = static_cast<std::uint32_t>(row.op);
    if (row.op == fpu::opmode::ftst)
        return bits;
    const bool may_stand_alone =
        source && !row.is_dyadic() && row.op != fpu::opmode::fmove && row.op != fpu::opmode::fsincos;
    if (may_stand_alone && !scanner{out.text}.accept_comma())
        return bits | *source << 7U;
    out.comma();
    const unsigned first = require_fp(out.text);
    if (row.op != fpu::opmode::fsincos)
        return bits | first << 7U;
    out.require(':', "a colon");
    return bits | first | require_fp(out.text) << 7U;
}

void write_move_out(instruction_writer& out, unsigned source) {
    fpu::data_format format = format_of(out);
    const operand target = out.effective_address(opcodes::notation::data_alterable_set);
    std::uint32_t k_factor = 0;
    if (format == fpu::data_format::packed) {
        out.require('{', "{#k}, for the digits,");
        const std::optional<unsigned> holder = out.accept_data_register();
        format = holder ? fpu::data_format::packed_dynamic : format;
        k_factor = holder ? *holder << 4U : out.within(out.number(), -64, 63, "17 gives all digits") & 0x7FU;
        out.require('}', "a closing brace");
    }
    add_command(out, command_of(opclass::to_memory, static_cast<unsigned>(format), source) | k_factor, target,
                bytes_of(format));
}

void write_operation(instruction_writer& out) {
    const fpu::operation_row& row = *std::ranges::find_if(
        fpu::operations, [&](const fpu::operation_row& each) { return is_word(each.mnemonic, out.line.operation); });
    begin_fpu(out, operation::cp_general);
    if (const std::optional<unsigned> source = accept_fp(out.text)) {
        if (scanner ahead = out.text; row.op == fpu::opmode::fmove && ahead.accept_comma() && !accept_fp(ahead)) {
            out.comma();
            return write_move_out(out, *source);
        }
        out.size_among("X");
        return out.add(command_of(opclass::from_register, *source) | read_destination(out, row, source));
    }
    const fpu::data_format format = format_of(out);
    const std::uint32_t bits = command_of(opclass::from_memory, static_cast<unsigned>(format));
    const char letter = out.size_among("XLSPWDB");
    if (std::string_view{"SDXP"}.find(letter) == std::string_view::npos || !out.text.accept('#')) {
        const operand source = out.effective_address(any_mode);
        return add_command(out, bits | read_destination(out, row, std::nullopt), source, bytes_of(format));
    }
    const std::string number = read_real_number(out.text, letter, out.context());
    out.add(bits | read_destination(out, row, std::nullopt));
    add_immediate(out, number);
}

bool has_control_register(scanner text) {
    if (accept_control_list(text) != 0)
        return true;
    text.take_field(true);
    return text.accept_comma() && accept_control_list(text) != 0;
}

/// The bytes of several immediate long words stand after one $.
void write_control_move(instruction_writer& out) {
    out.size_among("L");
    begin_fpu(out, operation::cp_general);
    if (const unsigned list = accept_control_list(out.text); list != 0) {
        out.comma();
        return add_command(out, command_of(opclass::store_control, list),
                           out.effective_address(opcodes::notation::alterable.modes), 4 * std::popcount(list));
    }
    scanner after = out.text;
    after.take_field(true);
    after.accept_comma();
    const unsigned list = accept_control_list(after);
    const auto count = static_cast<unsigned>(std::popcount(list));
    if (count == 1 || !out.text.accept('#')) {
        add_command(out, command_of(opclass::load_control, list), out.effective_address(any_mode), 4 * count);
    } else {
        if (out.text.peek() != '$')
            out.text.refuse("give the values of all these registers as one number after $");
        const std::string bytes = read_real_number(out.text, count == 2 ? 'D' : 'X', out.context());
        out.add(command_of(opclass::load_control, list));
        add_immediate(out, bytes);
    }
    out.comma();
    accept_control_list(out.text);
}

void write_fmove(instruction_writer& out) {
    has_control_register(out.text) ? write_control_move(out) : write_operation(out);
}

struct fp_list {
    std::uint32_t bits;
    bool is_dynamic;
};

std::optional<fp_list> accept_list(instruction_writer& out) {
    if (const std::optional<unsigned> holder = out.accept_data_register())
        return fp_list{*holder << 4U, true};
    if (out.text.peek() == '#')
        return fp_list{out.within(out.number(), 0, 0, "list the registers by their names"), false};
    const unsigned mask = accept_fp_list(out.text);
    return mask != 0 ? std::optional{fp_list{mask, false}} : std::nullopt;
}

void write_fmovem(instruction_writer& out) {
    if (has_control_register(out.text))
        return write_control_move(out);
    out.size_among("X");
    begin_fpu(out, operation::cp_general);
    std::optional<fp_list> list = accept_list(out);
    const bool stores = list.has_value();
    if (stores)
        out.comma();
    const operand place =
        out.effective_address((stores ? opcodes::notation::movem_store : opcodes::notation::movem_load).modes);
    if (!stores) {
        out.comma();
        list = accept_list(out);
    }
    if (!list)
        out.text.refuse_for_want_of("a list of floating-point registers");
    const bool goes_down = place.mode == operand_mode::predecrement;
    std::uint32_t bits = list->is_dynamic ? 0x800U | list->bits : 0;
    for (unsigned bit = 0; bit < 8 && !list->is_dynamic; ++bit)
        bits |= (list->bits >> bit & 1U) << (goes_down ? 7 - bit : bit);
    add_command(out, command_of(stores ? opclass::store_multiple : opclass::load_multiple, goes_down ? 0 : 4) | bits,
                place, 12 * std::popcount(list->bits));
    if (list->is_dynamic && out.control.pushed != 0U)
        out.control.pushed.reset();
}

void write_fmovecr(instruction_writer& out) {
    out.size_among("X");
    begin_fpu(out, operation::cp_general);
    const std::uint32_t offset = out.within(out.number(), 0, 0x3F, "choose one of the 68881's constants") & 0x3FU;
    out.comma();
    out.add(command_of(opclass::from_memory, 7, require_fp(out.text)) | offset);
}

/// Its number, if the mnemonic is the prefix and a predicate.
std::optional<unsigned> predicate_after(std::string_view prefix, std::string_view mnemonic) {
    const auto* found = std::ranges::find_if(fpu::predicates, [&](std::string_view each) {
        return mnemonic.starts_with(prefix) && is_word(each, mnemonic.substr(prefix.size()));
    });
    if (mnemonic.starts_with(prefix) && prefix.ends_with('B') && mnemonic.substr(prefix.size()) == "RA")
        return prefix == "FB" ? 15 : 0;
    return found != fpu::predicates.end() ? std::optional<unsigned>{found - fpu::predicates.begin()} : std::nullopt;
}

unsigned predicate_of(const instruction_writer& out, std::string_view prefix) {
    return predicate_after(prefix, out.line.operation).value_or(0);
}

operand read_target(instruction_writer& out) {
    operand target{.mode = operand_mode::branch_word, .at = out.text.at()};
    target.amount = read_expression(out.text, out.context());
    out.control.target = target.amount.number;
    return target;
}

void write_branch(instruction_writer& out) {
    operand target = read_target(out);
    const bool is_far =
        !target.amount.is_forward && !value{target.amount.number - out.address() - 2}.lies_in(-0x8000, 0x7FFF);
    const bool is_long = out.size_among(is_far ? "LW" : "WL") == 'L';
    begin_fpu(out, operation::cp_bcc, is_long ? operand_size::longword : operand_size::word);
    target.mode = is_long ? operand_mode::branch_long : operand_mode::branch_word;
    out.set(0, predicate_of(out, "FB"));
    out.add_extension(target, 0);
}

void write_count_down(instruction_writer& out) {
    out.size_among("W");
    begin_fpu(out, operation::cp_dbcc);
    out.set(0, out.data_register());
    out.comma();
    out.add(predicate_of(out, "FDB"));
    out.add_extension(read_target(out), 0);
}

void write_set(instruction_writer& out) {
    out.size_among("B");
    const opcodes::row& row = begin_fpu(out, operation::cp_scc);
    out.add(predicate_of(out, "FS"));
    out.add_effective_address(out.effective_address(row.destination.modes), 1);
}

void write_trap(instruction_writer& out) {
    out.has_operands = out.line.size != '\0' || out.text.peek() == '#';
    const operand_size size = !out.has_operands             ? operand_size::none
                              : out.size_among("WL") == 'W' ? operand_size::word
                                                            : operand_size::longword;
    begin_fpu(out, operation::cp_trapcc, size);
    out.add(predicate_of(out, "FTRAP"));
    if (out.has_operands)
        out.add_extension(out.number(), static_cast<unsigned>(size));
}

void write_fnop(instruction_writer& out) {
    out.size_among("");
    out.has_operands = false;
    begin_fpu(out, operation::cp_bcc, operand_size::word);
    out.add(0);
}

void write_save_or_restore(instruction_writer& out) {
    out.size_among("");
    const bool saves = out.line.operation == "FSAVE";
    const opcodes::row& row = begin_fpu(out, saves ? operation::cp_save : operation::cp_restore);
    out.add_effective_address(out.effective_address((saves ? row.destination : row.source).modes), 4);
    if (out.control.pushed != 0U) // the frame's length varies
        out.control.pushed.reset();
}

} // namespace

writer_function fpu_writer_for(const std::string& mnemonic) {
    static const std::unordered_map<std::string_view, writer_function> writers{
        {"FMOVE", write_fmove}, {"FMOVEM", write_fmovem},         {"FMOVECR", write_fmovecr},
        {"FNOP", write_fnop},   {"FSAVE", write_save_or_restore}, {"FRESTORE", write_save_or_restore}};
    if (!mnemonic.starts_with('F'))
        return nullptr;
    if (const auto found = writers.find(mnemonic); found != writers.end())
        return found->second;
    if (std::ranges::any_of(fpu::operations, [&](const auto& each) { return is_word(each.mnemonic, mnemonic); }))
        return write_operation;
    for (const auto& [prefix, writer] :
         {std::pair{"FB", &write_branch}, {"FDB", &write_count_down}, {"FS", &write_set}, {"FTRAP", &write_trap}})
        if (predicate_after(prefix, mnemonic))
            return writer;
    return nullptr;
}

} // namespace vp68k::assembly
