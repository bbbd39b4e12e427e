// The instructions on SR and the control registers, MOVES, RTR, RTE, STOP, RESET and BKPT.

#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

/// Of SR or CCR.
void load_status(execution_unit& cpu, operand_mode which, std::uint32_t value) {
    if (which == operand_mode::sr)
        cpu.load_sr(value);
    else
        cpu.flags.set_bits(value);
}

void execute_logic_on_status(execution_unit& cpu, const decoded_opcode& in) {
    if (in.destination.mode == operand_mode::sr && !check_privilege(cpu))
        return;
    const std::uint32_t mask = cpu.next_word();
    const std::uint32_t old = cpu.now.sr();
    cpu.spend({9, 12});
    load_status(cpu, in.destination.mode,
                in.op == operation::and_system  ? old & mask
                : in.op == operation::or_system ? old | mask
                                                : old ^ mask);
    cpu.jump(cpu.pc()); // after CCR too
}

void execute_move_system(execution_unit& cpu, const decoded_opcode& in) {
    using enum operand_mode;
    if (in.source.mode != ccr && in.destination.mode != ccr && !check_privilege(cpu))
        return;
    if (in.source.mode == usp || in.destination.mode == usp) {
        std::uint32_t& other = cpu.r.at(8 + in.opcode % 8);
        cpu.spend({0, 2});
        in.source.mode == usp ? other = cpu.now.usp() : cpu.now.usp() = other;
    } else if (in.source.mode == sr || in.source.mode == ccr) {
        const location target = locate(cpu, in, in.destination, 2, ea_table::calculate);
        cpu.spend(target.is_in_memory() ? timing{5, 5, 1} : timing{1, 4});
        store(cpu, target, in.source.mode == sr ? cpu.now.sr() : cpu.flags.bits());
    } else {
        if (in.destination.mode == sr)
            cpu.expect_jump();
        const std::uint32_t value = fetch(cpu, in, in.source);
        cpu.spend(in.destination.mode == sr ? timing{8, 8} : timing{4, 4});
        load_status(cpu, in.destination.mode, value);
    }
}

std::uint32_t* find_control_register(state& now, std::uint32_t word) {
    switch (static_cast<control_register_code>(word & 0xFFFU)) {
    case control_register_code::sfc: return &now.sfc;
    case control_register_code::dfc: return &now.dfc;
    case control_register_code::cacr: return &now.cache.cacr;
    case control_register_code::usp: return &now.usp();
    case control_register_code::vbr: return &now.vbr;
    case control_register_code::caar: return &now.cache.caar;
    case control_register_code::msp: return &now.msp();
    case control_register_code::isp: return &now.isp();
    }
    return nullptr;
}

void execute_movec(execution_unit& cpu, const decoded_opcode& in) {
    if (!check_privilege(cpu))
        return;
    state& now = cpu.now;
    const std::uint32_t word = cpu.next_word();
    std::uint32_t* control = find_control_register(now, word);
    std::uint32_t& general = cpu.r.at(word >> 12U);
    if (control == nullptr)
        return refuse_instruction(cpu, exception_vector::illegal_instruction);
    const bool loads_control = in.destination.mode == operand_mode::control_register;
    cpu.spend(loads_control ? timing{9, 12} : timing{3, 6});
    if (!loads_control)
        general = *control;
    else if (control == &now.cache.cacr)
        now.cache.load_cacr(general);
    else
        *control = control == &now.sfc || control == &now.dfc ? general % 8 : general;
}

void execute_moves(execution_unit& cpu, const decoded_opcode& in) {
    if (!check_privilege(cpu))
        return;
    const std::uint32_t word = cpu.next_word();
    const bool stores = (word & moves_to_memory) != 0;
    const auto general = location::of_register(word >> 12U, in.bytes());
    location memory = locate(cpu, in, in.destination, in.bytes(), ea_table::calculate_immediate);
    memory.fc = static_cast<function_code>(stores ? cpu.now.dfc : cpu.now.sfc);
    cpu.spend(stores ? timing{5, 5, 1} : timing{7, 7, 1});
    store(cpu, stores ? memory : general, sign_extended(load(cpu, stores ? general : memory), in.bytes()));
}

void execute_rtr(execution_unit& cpu, const decoded_opcode& /*in*/) {
    cpu.expect_jump();
    cpu.spend({13, 14, 2});
    cpu.flags.set_bits(cpu.pop(2));
    const std::uint32_t target = cpu.pop(4);
    cpu.note_jump(target, jump::cause::return_from_call);
    cpu.jump(target, cpu.instruction_address() + 2);
}

void execute_rte(execution_unit& cpu, const decoded_opcode& /*in*/) {
    if (check_privilege(cpu) && !return_from_frame(cpu))
        cpu.now.activity = core_activity::halted;
}

void execute_stop(execution_unit& cpu, const decoded_opcode& /*in*/) {
    if (!check_privilege(cpu))
        return;
    state& now = cpu.now;
    cpu.spend({8, 8});
    cpu.load_sr(cpu.next_word());
    now.fetch_address = cpu.pc();
    now.activity = core_activity::stopped;
}

void execute_reset(execution_unit& cpu, const decoded_opcode& /*in*/) {
    constexpr clock_count pulse = 512;
    if (!check_privilege(cpu))
        return;
    cpu.spend({6, 6});
    cpu.wait_until(0);
    cpu.bus().pulse_reset(pulse);
    cpu.wait_until(cpu.now.clock + pulse);
}

void execute_bkpt(execution_unit& cpu, const decoded_opcode& in) {
    transfer opcode{.fc = function_code::cpu_space, .address = in.opcode % 8 << 2U, .bytes = 2};
    cpu.expect_jump();
    cpu.spend({9, 10, 1});
    if (cpu.try_transfer(opcode) != cycle_ending::dtack)
        return refuse_instruction(cpu, exception_vector::illegal_instruction);
    cpu.put_back(static_cast<std::uint16_t>(opcode.data));
    cpu.forgo_trace();
}

} // namespace

instruction_handler find_system(operation op) {
    switch (op) {
    case operation::and_system:
    case operation::or_system:
    case operation::eor_system: return execute_logic_on_status;
    case operation::move_system: return execute_move_system;
    case operation::movec: return execute_movec;
    case operation::moves: return execute_moves;
    case operation::rtr: return execute_rtr;
    case operation::rte: return execute_rte;
    case operation::stop: return execute_stop;
    case operation::reset: return execute_reset;
    case operation::bkpt: return execute_bkpt;
    default: return nullptr;
    }
}

} // namespace vp68k::detail::m68020
