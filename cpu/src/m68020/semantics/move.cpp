// MOVE in its plain forms, MOVEM, MOVEP, EXG, LEA, PEA, LINK and UNLK.

#include "groups.hpp"

#include <bit>

namespace vp68k::detail::m68020 {
namespace {

template <class Cpu>
void execute_move(Cpu& cpu, const decoded_opcode& in) {
    const bool is_immediate = in.source.mode == operand_mode::immediate;
    const auto source = locate(cpu, in, in.source, in.bytes(), is_immediate ? ea_table::untimed : ea_table::fetch);
    if (is_immediate) // a clock less than the cache case, which the manual gives as slower than the worst
        cpu.spend({0, in.bytes() == 4 ? 3U : 1U});
    const value_of<Cpu> value = load(cpu, source);
    const auto target = locate(cpu, in, in.destination, in.bytes(),
                               source.is_in_memory() ? ea_table::move_from_memory : ea_table::move_from_register);
    if (!target.is_in_memory())
        cpu.spend({0, 2});
    if (in.destination.mode != operand_mode::address_register)
        set_flags_from(cpu.flags, value, in.bytes());
    store(cpu, target, sign_extended(value, in.bytes()));
}

template <class Cpu>
void load_registers(Cpu& cpu, const decoded_opcode& in, std::uint32_t list) {
    const bool steps = in.source.mode == operand_mode::postincrement;
    const unsigned base = in.register_of(in.source);
    auto from = locate(cpu, in, in.source, 0, ea_table::calculate_immediate);
    from.bytes = in.bytes();
    from.number = cpu.remember(from.number);
    cpu.spend({8, 8});
    for (; list != 0; list &= list - 1, from.number += from.bytes) {
        const auto number = static_cast<unsigned>(std::countr_zero(list));
        cpu.spend({4, 4, 1});
        if (const auto value = cpu.read_once(from.to_read())) {
            cpu.r.at(number) = sign_extended(*value, from.bytes);
            if (number != 15) // which a fault needs for its frame, and is the last
                cpu.commit_register(number);
        }
    }
    if (steps)
        cpu.r.at(base) = from.number;
}

template <class Cpu>
void store_registers(Cpu& cpu, const decoded_opcode& in, std::uint32_t list) {
    const bool goes_down = in.destination.mode == operand_mode::predecrement;
    const unsigned base = in.register_of(in.destination);
    auto to = locate(cpu, in, in.destination, 0, ea_table::calculate_immediate);
    to.bytes = in.bytes();
    cpu.spend({4, 4});
    for (; list != 0; list &= list - 1) {
        const auto bit = static_cast<unsigned>(std::countr_zero(list));
        const unsigned number = goes_down ? 15 - bit : bit;
        to.number -= goes_down ? to.bytes : 0;
        // Unlike a 68000, it stores the base register as one step down.
        cpu.move(to.to_write(cpu.r.at(number) - (goes_down && number == base ? to.bytes : 0)));
        to.number += goes_down ? 0 : to.bytes;
    }
    if (goes_down)
        cpu.r.at(base) = to.number;
}

template <class Cpu>
void execute_movem(Cpu& cpu, const decoded_opcode& in) {
    (in.source.mode == operand_mode::register_list ? store_registers<Cpu> : load_registers<Cpu>)(cpu, in,
                                                                                                 cpu.next_word());
}

template <class Cpu>
void execute_movep(Cpu& cpu, const decoded_opcode& in) {
    const bool stores = in.source.mode == operand_mode::data_register;
    const unsigned bytes = in.bytes();
    const auto data = locate(cpu, in, stores ? in.source : in.destination, bytes, ea_table::untimed);
    const auto memory = locate(cpu, in, stores ? in.destination : in.source, 1, ea_table::untimed);
    cpu.spend(stores ? timing{2, 5} : timing{4, 6});
    value_of<Cpu> value = load(cpu, data);
    for (unsigned index = 0; index < bytes; ++index) {
        if (stores)
            cpu.move(memory.to_write(value >> 8 * (bytes - 1 - index), 2 * index));
        else
            value = value << 8U | cpu.move(memory.to_read(2 * index));
    }
    store(cpu, data, value);
}

template <class Cpu>
void execute_exg(Cpu& cpu, const decoded_opcode& in) {
    cpu.spend({0, 2});
    std::swap(cpu.r.at(in.register_of(in.source)), cpu.r.at(in.register_of(in.destination)));
}

template <class Cpu>
void execute_lea(Cpu& cpu, const decoded_opcode& in) {
    cpu.r.at(in.register_of(in.destination)) = locate(cpu, in, in.source, 4, ea_table::calculate).number;
    cpu.spend({2, 2});
}

template <class Cpu>
void execute_pea(Cpu& cpu, const decoded_opcode& in) {
    const value_of<Cpu> address = locate(cpu, in, in.source, 4, ea_table::calculate).number;
    cpu.spend({3, 5, 1});
    cpu.write_result({direction::write, cpu.data_space(), cpu.sp() -= 4, 4, address});
}

template <class Cpu>
void execute_link(Cpu& cpu, const decoded_opcode& in) {
    const value_of<Cpu> displacement = sign_extended(fetch(cpu, in, in.destination, ea_table::untimed), in.bytes());
    value_of<Cpu>& frame_pointer = cpu.r.at(in.register_of(in.source));
    cpu.spend(in.bytes() == 4 ? timing{4, 6, 1} : timing{3, 5, 1});
    const value_of<Cpu> saved = frame_pointer;
    cpu.write_result({direction::write, cpu.data_space(), cpu.sp() -= 4, 4, saved});
    frame_pointer = cpu.sp();
    cpu.sp() += displacement;
}

template <class Cpu>
void execute_unlk(Cpu& cpu, const decoded_opcode& in) {
    value_of<Cpu>& frame_pointer = cpu.r.at(in.register_of(in.source));
    cpu.spend({5, 6, 1});
    cpu.sp() = frame_pointer;
    frame_pointer = cpu.pop(4);
}

} // namespace

template <class Cpu>
handler_for<Cpu> find_move(operation op) {
    switch (op) {
    case operation::move: return execute_move;
    case operation::movem: return execute_movem;
    case operation::movep: return execute_movep;
    case operation::exg: return execute_exg;
    case operation::lea: return execute_lea;
    case operation::pea: return execute_pea;
    case operation::link: return execute_link;
    case operation::unlk: return execute_unlk;
    default: return nullptr;
    }
}

template handler_for<execution_unit> find_move<execution_unit>(operation op);
template handler_for<recording_unit> find_move<recording_unit>(operation op);

} // namespace vp68k::detail::m68020
