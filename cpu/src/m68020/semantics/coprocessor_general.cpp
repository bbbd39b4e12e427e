// The general instructions of the 68881: how the 68020 moves their operands, and how long each of the two is busy.

#include "coprocessor.hpp"

#include <bit>

namespace vp68k::detail::m68020 {
namespace {

using fpu::command_word;
using fpu::data_format;
using fpu::opclass;

/// After that, the main processor goes on, and the coprocessor computes beside it.
constexpr unsigned dialogue_clocks = 17;

/// What a source in memory adds to an instruction, by its format.
unsigned conversion_clocks(fpu::model chip, data_format format, bool is_dyadic) {
    const auto index = static_cast<std::size_t>(format);
    if (chip == fpu::model::mc68881)
        return (is_dyadic ? std::array{29U, 21U, 25U, 837U, 29U, 27U, 29U}
                          : std::array{27U, 19U, 23U, 837U, 27U, 25U, 27U})
            .at(index);
    return (is_dyadic ? std::array{38U, 13U, 25U, 853U, 38U, 19U, 38U} : std::array{30U, 13U, 25U, 855U, 30U, 19U, 30U})
        .at(index);
}

unsigned move_out_clocks(fpu::model chip, data_format format) {
    return (chip == fpu::model::mc68881 ? std::array{100U, 80U, 72U, 2002U, 100U, 86U, 100U, 2016U}
                                        : std::array{110U, 38U, 50U, 2006U, 110U, 44U, 110U, 2020U})
        .at(static_cast<std::size_t>(format));
}

unsigned register_clocks(fpu::model chip, const fpu::operation_row& operation) {
    if (chip == fpu::model::mc68881)
        return operation.clocks;
    return operation.op == fpu::opmode::fmove ? 21 : operation.clocks + (operation.is_dyadic() ? 5 : 3);
}

void keep_coprocessor_busy(execution_unit& cpu, unsigned clocks) {
    cpu.spend({dialogue_clocks, dialogue_clocks});
    cpu.wait_until(0);
    cpu.now.fpu.busy_until = cpu.now.clock + clocks - dialogue_clocks;
}

unsigned long_words_in(unsigned bytes) {
    return (bytes + 3) / 4;
}

fpu::operand read_source(execution_unit& cpu, const decoded_opcode& in, unsigned bytes) {
    if (bytes <= 4)
        return {load(cpu, locate(cpu, in, in.source, bytes, ea_table::calculate))};
    fpu::operand parts{};
    if (in.source.mode == operand_mode::immediate) {
        std::generate_n(parts.begin(), bytes / 4, [&] { return cpu.next_long_word(); });
        return parts;
    }
    location from = locate(cpu, in, in.source, bytes, ea_table::calculate);
    from.bytes = 4;
    for (unsigned index = 0; index < bytes / 4; ++index)
        parts.at(index) = cpu.move(from.to_read(4 * index));
    return parts;
}

void execute_operation(execution_unit& cpu, const decoded_opcode& in, command_word command,
                       const fpu::operation_row& operation) {
    fpu::fpu_state& chip = cpu.now.fpu;
    const bool has_operand = command.kind() == opclass::from_memory;
    fpu::operand operand{};
    if (has_operand) {
        const unsigned bytes = fpu::bytes_of(command.format());
        operand = read_source(cpu, in, bytes);
        const unsigned clocks = conversion_clocks(cpu.coprocessor, command.format(), operation.is_dyadic());
        const bool is_in_register = in.source.mode == operand_mode::data_register;
        cpu.spend(is_in_register ? timing{clocks - 5, clocks - 5} : timing{clocks, clocks, long_words_in(bytes)});
    }
    keep_coprocessor_busy(cpu, register_clocks(cpu.coprocessor, operation));
    fpu::context run = fpu::begin_arithmetic(chip, cpu.now.instruction_address);
    const fpu::extended source =
        has_operand ? fpu::convert_in(command.format(), operand, run) : chip.fp.at(command.rx());
    fpu::operate(chip, operation, command, source, run);
}

void execute_fmovecr(execution_unit& cpu, command_word command) {
    keep_coprocessor_busy(cpu, cpu.coprocessor == fpu::model::mc68881 ? 29 : 32);
    fpu::context run = fpu::begin_arithmetic(cpu.now.fpu, cpu.now.instruction_address);
    fpu::load_constant(cpu.now.fpu, command, run);
}

int k_factor_of(const execution_unit& cpu, command_word command) {
    return fpu::k_factor_in(command.format() == data_format::packed_dynamic ? cpu.r.at(command.data_register())
                                                                            : command.bits);
}

/// The coprocessor's registers change only once the operand is out, so a bus error finds them as they were.
void execute_move_out(execution_unit& cpu, const decoded_opcode& in, command_word command) {
    const unsigned bytes = fpu::bytes_of(command.format());
    fpu::fpu_state after = cpu.now.fpu;
    fpu::context run = fpu::begin_arithmetic(after, cpu.now.instruction_address);
    const fpu::operand parts = fpu::move_out(after, command, k_factor_of(cpu, command), run);
    const unsigned clocks = move_out_clocks(cpu.coprocessor, command.format());
    location to = locate(cpu, in, in.source, bytes, ea_table::calculate);
    to.bytes = std::min(bytes, 4U);
    cpu.spend(to.is_in_memory() ? timing{clocks, clocks, long_words_in(bytes)} : timing{clocks - 2, clocks - 2});
    if (!to.is_in_memory())
        store(cpu, to, parts[0]);
    for (unsigned index = 0; to.is_in_memory() && index < long_words_in(bytes); ++index)
        cpu.move(to.to_write(parts.at(index), 4 * index));
    cpu.now.fpu = after;
    take_coprocessor_exception(cpu, frame_format::coprocessor);
}

void execute_move_control(execution_unit& cpu, const decoded_opcode& in, command_word command) {
    const unsigned list = command.control_list();
    const auto count = static_cast<unsigned>(std::popcount(list));
    const bool loads = command.kind() == opclass::load_control;
    cpu.spend({27 + 3 * count, 27 + 3 * count});
    const fpu::operand values = loads ? read_source(cpu, in, 4 * count) : fpu::operand{};
    location to = loads ? location{} : locate(cpu, in, in.source, 4 * count, ea_table::calculate);
    to.bytes = 4;
    unsigned index = 0;
    for (const unsigned bit : {fpu::lists_fpcr, fpu::lists_fpsr, fpu::lists_fpiar}) {
        if ((list & bit) == 0)
            continue;
        if (loads)
            fpu::load_control_register(cpu.now.fpu, bit, values.at(index));
        else if (to.is_in_memory())
            cpu.move(to.to_write(fpu::control_register(cpu.now.fpu, bit), 4 * index));
        else
            store(cpu, to, fpu::control_register(cpu.now.fpu, bit));
        ++index;
    }
}

/// The command word gives the order of the registers, and the addressing mode that of the addresses.
void execute_fmovem(execution_unit& cpu, const decoded_opcode& in, command_word command) {
    const bool loads = command.kind() == opclass::load_multiple;
    const bool goes_down = in.source.mode == operand_mode::predecrement;
    const std::uint32_t list = (command.has_dynamic_list() ? cpu.r.at(command.data_register()) : command.bits) & 0xFFU;
    const auto count = static_cast<unsigned>(std::popcount(list));
    location memory = locate(cpu, in, in.source, 12 * count, ea_table::calculate);
    memory.bytes = 4;
    const unsigned clocks = (loads ? 35 + 31 * count : 37 + 25 * count) + (command.has_dynamic_list() ? 14 : 0);
    cpu.spend({clocks, clocks, 3 * count});
    unsigned moved = 0;
    for (unsigned place = 0; place < 8; ++place) {
        if ((list << place & 0x80U) == 0)
            continue;
        fpu::extended& content = cpu.now.fpu.fp.at(command.register_at(place));
        const std::uint32_t offset = 12 * (goes_down ? count - 1 - moved : moved);
        fpu::operand image = fpu::image_of(content);
        for (unsigned index = 0; index < image.size(); ++index) {
            if (loads)
                image.at(index) = cpu.read_once(memory.to_read(offset + 4 * index)).value_or(image.at(index));
            else
                cpu.move(memory.to_write(image.at(index), offset + 4 * index));
            content = fpu::from_image(image);
        }
        ++moved;
    }
}

/// It is the main processor that finds the addressing mode wrong, when the coprocessor has begun already.
void refuse_command(execution_unit& cpu, const decoded_opcode& in, command_word command) {
    fpu::fpu_state& chip = cpu.now.fpu;
    if (command.kind() <= opclass::to_memory && command.is_valid_with(operand_mode::indirect)) {
        fpu::context run = fpu::begin_arithmetic(chip, chip.fpiar);
        const bool is_decimal =
            command.format() == data_format::packed || command.format() == data_format::packed_dynamic;
        if (command.kind() == opclass::to_memory && is_decimal && in.source.mode == operand_mode::data_register)
            fpu::to_packed(chip.fp.at(command.ry()), k_factor_of(cpu, command), run);
        chip.fpsr |= run.raised;
    }
    refuse_instruction(cpu, exception_vector::line_f);
}

} // namespace

void execute_general(execution_unit& cpu, const decoded_opcode& in) {
    const command_word command{cpu.next_word()};
    const bool can_raise = command.kind() <= opclass::to_memory;
    if (can_raise && !await_coprocessor(cpu))
        return;
    cpu.wait_until(cpu.now.fpu.busy_until);
    if (!command.is_valid_with(in.source.mode))
        return refuse_command(cpu, in, command);
    if (command.kind() >= opclass::load_multiple)
        execute_fmovem(cpu, in, command);
    else if (!can_raise)
        execute_move_control(cpu, in, command);
    else if (command.kind() == opclass::to_memory)
        execute_move_out(cpu, in, command);
    else if (command.is_fmovecr())
        execute_fmovecr(cpu, command);
    else
        execute_operation(cpu, in, command, command.operation());
}

} // namespace vp68k::detail::m68020
