// TAS, CAS and CAS2, which keep the bus from their first read to their last write.

#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

std::uint32_t move_locked(execution_unit& cpu, transfer operand, bool is_followed = false) {
    operand.is_locked = true;
    operand.keeps_bus = is_followed;
    return cpu.move(operand);
}

void execute_tas(execution_unit& cpu, const decoded_opcode& in) {
    const location target = locate(cpu, in, in.destination, 1, ea_table::calculate);
    cpu.spend(target.is_in_memory() ? timing{12, 12, 2} : timing{1, 4});
    if (target.is_in_memory())
        move_locked(cpu, target.to_write(test_and_set(cpu.flags, move_locked(cpu, target.to_read()))));
    else
        store(cpu, target, test_and_set(cpu.flags, load(cpu, target)));
}

/// An operand of CAS or CAS2, with the two registers that its word names.
struct swap_operand {
    location memory;
    std::uint32_t word;
    std::uint32_t found = 0;

    [[nodiscard]] location compared() const { return location::of_register(word & 7U, memory.bytes); }
    bool matches(execution_unit& cpu) const {
        compare(cpu.flags, load(cpu, compared()), found, memory.bytes);
        return cpu.flags.z();
    }
    void update(execution_unit& cpu, bool is_followed = false) const {
        move_locked(cpu, memory.to_write(cpu.r.at(word >> 6U & 7U)), is_followed);
    }
};

void execute_cas(execution_unit& cpu, const decoded_opcode& in) {
    const std::uint32_t word = cpu.next_word();
    swap_operand only{locate(cpu, in, in.destination, in.bytes(), ea_table::calculate_immediate), word};
    cpu.spend({12, 12, 1});
    only.found = move_locked(cpu, only.memory.to_read());
    if (only.matches(cpu))
        only.update(cpu);
    else
        store(cpu, only.compared(), only.found);
}

void execute_cas2(execution_unit& cpu, const decoded_opcode& in) {
    const auto next_operand = [&] {
        const std::uint32_t word = cpu.next_word();
        return swap_operand{{operand_place::in_memory, cpu.r.at(word >> 12U), cpu.now.data_space(), in.bytes()}, word};
    };
    swap_operand first = next_operand();
    swap_operand second = next_operand();
    cpu.spend({19, 22, 2});
    first.found = move_locked(cpu, first.memory.to_read());
    second.found = move_locked(cpu, second.memory.to_read());
    if (first.matches(cpu) && second.matches(cpu)) {
        second.update(cpu, true);
        first.update(cpu);
    } else {
        store(cpu, second.compared(), second.found);
        store(cpu, first.compared(), first.found);
    }
}

} // namespace

instruction_handler find_multiprocessing(operation op) {
    return op == operation::tas    ? execute_tas
           : op == operation::cas  ? execute_cas
           : op == operation::cas2 ? execute_cas2
                                   : nullptr;
}

} // namespace vp68k::detail::m68020
