// What goes once through the ALU: arithmetic, logic, shifts, single bits and decimal digits.

#include "groups.hpp"
#include "isa/shifter.hpp"

namespace vp68k::detail::m68020 {
namespace {

constexpr timing in_register{0, 2};
constexpr timing written_back{3, 4, 1};

template <class Cpu>
struct operand_pair {
    value_of<Cpu> source;
    location_of<Cpu> target;
};

/// The manual times an immediate together with the destination.
template <class Cpu>
operand_pair<Cpu> two_operands(Cpu& cpu, const decoded_opcode& in, unsigned source_bytes, unsigned target_bytes) {
    const bool is_immediate = in.source.mode == operand_mode::immediate && in.opcode >> 12U == 0;
    const value_of<Cpu> source =
        load(cpu, locate(cpu, in, in.source, source_bytes, is_immediate ? ea_table::untimed : ea_table::fetch));
    if (is_immediate && source_bytes == 4 && in.destination.mode != operand_mode::indirect)
        cpu.spend({1, 2});
    return {source,
            locate(cpu, in, in.destination, target_bytes, is_immediate ? ea_table::fetch_immediate : ea_table::fetch)};
}

template <operation Op, class Cpu>
void execute_dyadic(Cpu& cpu, const decoded_opcode& in) {
    const bool is_address = in.destination.mode == operand_mode::address_register;
    const auto [source, target] = two_operands(cpu, in, in.bytes(), is_address ? 4 : in.bytes());
    const value_of<Cpu> value = load(cpu, target);
    const value_of<Cpu> widened = sign_extended(source, in.bytes());
    if constexpr (Op == operation::cmp) {
        cpu.spend(is_address ? timing{1, 4} : in_register);
        compare(cpu.flags, widened, value, target.bytes);
    } else {
        cpu.spend(target.is_in_memory() ? written_back : in_register);
        typename Cpu::flags_type unused;
        store(cpu, target, result_of<Op>(is_address ? unused : cpu.flags, widened, value, target.bytes));
    }
}

template <class Cpu>
void execute_cmpm(Cpu& cpu, const decoded_opcode& in) {
    cpu.spend({8, 9, 2});
    const value_of<Cpu> source = fetch(cpu, in, in.source, ea_table::untimed);
    compare(cpu.flags, source, fetch(cpu, in, in.destination, ea_table::untimed), in.bytes());
}

template <operation Op, class Cpu>
void execute_with_extend(Cpu& cpu, const decoded_opcode& in) {
    constexpr bool is_decimal = Op == operation::abcd || Op == operation::sbcd;
    if (in.source.mode == operand_mode::data_register)
        cpu.spend(is_decimal ? timing{4, 4} : timing{2, 2});
    else
        cpu.spend(is_decimal ? timing{14, 16, 3} : timing{10, 12, 3});
    const value_of<Cpu> source = fetch(cpu, in, in.source, ea_table::untimed);
    const auto target = locate(cpu, in, in.destination, in.bytes(), ea_table::untimed);
    store(cpu, target, result_of<Op>(cpu.flags, source, load(cpu, target), in.bytes()));
    cpu.flags.v = cpu.flags.v && !is_decimal;
}

template <operation Op, class Cpu>
void execute_monadic(Cpu& cpu, const decoded_opcode& in) {
    const auto target =
        locate(cpu, in, in.destination, in.bytes(), Op == operation::clr ? ea_table::calculate : ea_table::fetch);
    const value_of<Cpu> value = Op == operation::clr ? 0 : load(cpu, target);
    if constexpr (Op == operation::nbcd)
        cpu.spend({6, 6, target.is_in_memory() ? 1U : 0U});
    else
        cpu.spend(target.is_in_memory() ? written_back : in_register);
    store(cpu, target,
          with_size(in.bytes(), [&]<operand_size Size>() { return transform<Op, Size>(cpu.flags, value); }));
    cpu.flags.v = cpu.flags.v && Op != operation::nbcd;
}

template <class Cpu>
void execute_tst(Cpu& cpu, const decoded_opcode& in) {
    set_flags_from(cpu.flags, fetch(cpu, in, in.source), in.bytes());
    cpu.spend(in_register);
}

template <class Cpu>
void execute_scc(Cpu& cpu, const decoded_opcode& in) {
    const auto target = locate(cpu, in, in.destination, 1, ea_table::calculate);
    cpu.spend(target.is_in_memory() ? timing{6, 6, 1} : timing{1, 4});
    store(cpu, target, choose(holds(in.condition, cpu.flags), 0xFF, 0));
}

/// EXT, EXTB and SWAP.
template <class Cpu>
void execute_rearrangement(Cpu& cpu, const decoded_opcode& in) {
    const auto target = locate(cpu, in, in.destination, in.bytes(), ea_table::untimed);
    const value_of<Cpu> value = load(cpu, target);
    const value_of<Cpu> result = in.op == operation::swap
                                     ? shift_left(value, 16) | shift_right(value, 16)
                                     : sign_extended(value, in.op == operation::extb ? 1 : in.bytes() / 2);
    cpu.spend({1, 4});
    set_flags_from(cpu.flags, result, in.bytes());
    store(cpu, target, result);
}

/// The number of places makes no difference.
constexpr timing timing_of_shift(operation op, operand_mode count) {
    const bool rotates = op == operation::rol || op == operation::ror;
    if (count == operand_mode::none) {
        const unsigned clocks = rotates ? 7 : op == operation::asl ? 6 : 5;
        return {clocks, clocks, 1};
    }
    const unsigned clocks = op == operation::roxl || op == operation::roxr         ? 12
                            : rotates || op == operation::asl                      ? 8
                            : op == operation::asr || count != operand_mode::quick ? 6
                                                                                   : 4;
    return {clocks - 3, clocks};
}

template <operation Op, class Cpu>
void execute_shift(Cpu& cpu, const decoded_opcode& in) {
    const value_of<Cpu> count = in.source.mode == operand_mode::none ? 1 : fetch(cpu, in, in.source) % 64;
    const auto target = locate(cpu, in, in.destination, in.bytes(), ea_table::fetch);
    const value_of<Cpu> value = load(cpu, target);
    cpu.spend(timing_of_shift(Op, in.source.mode));
    store(cpu, target,
          with_size(in.bytes(), [&]<operand_size Size>() { return shift<Op, Size>(cpu.flags, value, count); }));
}

template <operation Op, class Cpu>
void execute_bit(Cpu& cpu, const decoded_opcode& in) {
    const bool is_register = in.destination.mode == operand_mode::data_register;
    const value_of<Cpu> number = fetch(cpu, in, in.source, ea_table::untimed);
    const auto target =
        locate(cpu, in, in.destination, is_register ? 4 : 1,
               is_register || in.source.mode != operand_mode::immediate ? ea_table::fetch : ea_table::fetch_immediate);
    const value_of<Cpu> result = test_and_change<Op>(cpu.flags, load(cpu, target), number % (8 * target.bytes));
    cpu.spend(is_register ? timing{1, 4} : timing{4, 4, Op == operation::btst ? 0 : 1});
    if constexpr (Op != operation::btst)
        store(cpu, target, result);
}

/// In memory, the two digits of PACK and UNPK are a word, and so step A7 by no more.
template <class Cpu>
void execute_pack_or_unpk(Cpu& cpu, const decoded_opcode& in) {
    const bool packs = in.op == operation::pack;
    const std::uint32_t adjustment = cpu.next_word();
    cpu.spend(in.source.mode == operand_mode::predecrement ? timing{11, 13, 2} : packs ? timing{3, 6} : timing{5, 8});
    const value_of<Cpu> source = load(cpu, locate(cpu, in, in.source, packs ? 2 : 1, ea_table::untimed));
    const value_of<Cpu> adjusted = source + adjustment;
    store(cpu, locate(cpu, in, in.destination, packs ? 1 : 2, ea_table::untimed),
          packs ? (adjusted >> 4U & 0xF0U) | (adjusted & 0x0FU)
                : ((source << 4U & 0xF00U) | (source & 0x0FU)) + adjustment);
}

} // namespace

template <class Cpu>
handler_for<Cpu> find_arithmetic(operation op) {
    using enum operation;
    switch (op) {
    case add: return execute_dyadic<add>;
    case sub: return execute_dyadic<sub>;
    case cmp: return execute_dyadic<cmp>;
    case logical_and: return execute_dyadic<logical_and>;
    case logical_or: return execute_dyadic<logical_or>;
    case eor: return execute_dyadic<eor>;
    case cmpm: return execute_cmpm;
    case addx: return execute_with_extend<addx>;
    case subx: return execute_with_extend<subx>;
    case abcd: return execute_with_extend<abcd>;
    case sbcd: return execute_with_extend<sbcd>;
    case clr: return execute_monadic<clr>;
    case neg: return execute_monadic<neg>;
    case negx: return execute_monadic<negx>;
    case nbcd: return execute_monadic<nbcd>;
    case complement: return execute_monadic<complement>;
    case tst: return execute_tst;
    case scc: return execute_scc;
    case ext:
    case extb:
    case swap: return execute_rearrangement;
    case asl: return execute_shift<asl>;
    case asr: return execute_shift<asr>;
    case lsl: return execute_shift<lsl>;
    case lsr: return execute_shift<lsr>;
    case rol: return execute_shift<rol>;
    case ror: return execute_shift<ror>;
    case roxl: return execute_shift<roxl>;
    case roxr: return execute_shift<roxr>;
    case btst: return execute_bit<btst>;
    case bchg: return execute_bit<bchg>;
    case bclr: return execute_bit<bclr>;
    case bset: return execute_bit<bset>;
    case pack:
    case unpk: return execute_pack_or_unpk;
    default: return nullptr;
    }
}

template handler_for<execution_unit> find_arithmetic<execution_unit>(operation op);
template handler_for<recording_unit> find_arithmetic<recording_unit>(operation op);

} // namespace vp68k::detail::m68020
