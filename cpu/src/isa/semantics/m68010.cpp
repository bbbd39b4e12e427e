// The instructions that only the 68010 has, and the two that it does in another way altogether: RTE and DBcc.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"
#include "m68010/loop_mode.hpp"

namespace vp68k::detail {
namespace {

constexpr std::uint32_t function_code_bits = 7;

struct m68010_group {
    template <instruction_form F>
        requires(F.op == operation::rte)
    static void execute(bus_sequencer& cpu, unsigned /*opcode*/) {
        if (cpu.check_privilege())
            cpu.exceptions().return_from_exception();
    }

    template <instruction_form F>
        requires(F.op == operation::rtd)
    static void execute(sequencer auto& cpu, unsigned /*opcode*/) {
        const auto target = read<longword>(cpu, cpu.sp(), lag_2);
        cpu.sp() += 4 + sign_extend<word>(cpu.irc());
        cpu.note_jump(target, jump::cause::return_from_call);
        cpu.fetch_target(target, lag_2);
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(F.op == operation::dbcc)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        if constexpr (direct<decltype(cpu)>)
            if (cpu.irc() == loop_displacement)
                cpu.side_exit();
        auto&& counter = register_of<F.source>(cpu, opcode);
        const loop_outcome outcome = holds(F.condition, cpu.flags)  ? loop_outcome::condition_true
                                     : truncate<word>(counter) == 0 ? loop_outcome::expired
                                                                    : loop_outcome::repeat;
        const auto count_down = [&] {
            merge<word>(counter, counter - (outcome != loop_outcome::condition_true ? 1 : 0));
        };
        if constexpr (!direct<decltype(cpu)>) {
            if (cpu.whole().state.loop.active) {
                count_down();
                step_loop(cpu.whole().state, cpu.whole().control, outcome);
                if (outcome != loop_outcome::repeat)
                    cpu.exceptions().refill_queue(cpu.fetch_address);
                return;
            }
        }

        const std::uint32_t displacement = cpu.irc();
        const value_for<decltype(cpu)> fall_through = cpu.fetch_address;
        cpu.idle(2);
        if (outcome != loop_outcome::condition_true) {
            cpu.fetch_address = cpu.irc_address() + sign_extend<word>(displacement); // a fault stacks the target
            cpu.fetch_target(cpu.fetch_address, lag_0);
            count_down();
        }
        if (outcome == loop_outcome::expired)
            cpu.idle(2);
        if (outcome != loop_outcome::repeat)
            cpu.fetch_target(fall_through, lag_0);
        cpu.prefetch();
        if constexpr (!direct<decltype(cpu)>)
            if (outcome == loop_outcome::repeat && displacement == loop_displacement)
                begin_loop(cpu.whole().state);
    }

    template <instruction_form F>
        requires(F.op == operation::movec)
    static void execute(bus_sequencer& cpu, unsigned /*opcode*/) {
        if (!cpu.check_privilege())
            return;
        core_state& state = cpu.whole().state;
        const std::uint32_t extension = cpu.extension_word();
        std::uint32_t* control = nullptr;
        switch (static_cast<control_register_code>(extension & 0xFFFU)) {
        case control_register_code::sfc: control = &state.sfc; break;
        case control_register_code::dfc: control = &state.dfc; break;
        case control_register_code::usp: control = &cpu.usp(); break;
        case control_register_code::vbr: control = &state.vbr; break;
        default: break;
        }
        const bool loads_control = F.destination.mode == control_register;
        cpu.idle(loads_control && control != nullptr ? 2 : 4);
        if (control == nullptr) {
            cpu.fetch_address -= 2;
            return cpu.exceptions().refuse_instruction(exception_vector::illegal_instruction);
        }
        // After the last cycle that can fail, since a restart point has no control registers.
        cpu.prefetch();
        std::uint32_t& general = cpu.reg(extension >> 12U);
        if (loads_control)
            *control = control == &state.sfc || control == &state.dfc ? general & function_code_bits : general;
        else
            general = *control;
    }

    template <instruction_form F>
        requires(F.op == operation::moves)
    static void execute(bus_sequencer& cpu, unsigned opcode) {
        if (!cpu.check_privilege())
            return;
        const std::uint32_t extension = cpu.extension_word();
        const std::uint32_t address = address_without_fetch<F.destination, F.size>(cpu, opcode);
        std::uint32_t& general = cpu.reg(extension >> 12U);
        cpu.idle(4);
        if ((extension & moves_to_memory) != 0) {
            cpu.bus().write(static_cast<function_code>(cpu.whole().state.dfc), address, general, F.size, lag_0);
        } else {
            const std::uint32_t value =
                cpu.bus().read(static_cast<function_code>(cpu.whole().state.sfc), address, F.size,
                               F.destination.mode == operand_mode::displacement ? lag_2 : lag_0);
            if (extension >> 12U < 8)
                merge<F.size>(general, value);
            else
                general = sign_extend<F.size>(value);
        }
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(F.op == operation::bkpt)
    static void execute(bus_sequencer& cpu, unsigned /*opcode*/) {
        cpu.exceptions().acknowledge_breakpoint();
        cpu.exceptions().refuse_instruction(exception_vector::illegal_instruction);
    }
};

} // namespace

opcode_handlers find_m68010(const instruction_form& form, instruction_set set) {
    return set == instruction_set::m68010 ? find_handler<m68010_group>(form, set) : opcode_handlers{};
}

} // namespace vp68k::detail
