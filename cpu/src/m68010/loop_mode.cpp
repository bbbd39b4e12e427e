#include "loop_mode.hpp"

#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

/// The clocks of DBcc in a loop. They are the figures of the manual's tables, less the looped instruction's own. The
/// chip hides part of DBcc in that instruction, by an amount that differs from one to another. A pass of
/// CMPA.W or of SUB.L to Dn takes two clocks more than the manual prints.
std::optional<loop_clocks> clocks_after(const instruction_form& form) {
    const operand_mode from = form.source.mode;
    const operand_mode to = form.destination.mode;
    const bool is_long = form.size == operand_size::longword;
    const bool from_register = from == data_register || from == address_register;
    const bool to_register = to == data_register || to == address_register;
    if (!(is_pointer(from) || from_register || from == none) || !(is_pointer(to) || to_register || to == none) ||
        !(is_pointer(from) || is_pointer(to)))
        return std::nullopt;

    const auto clocks = [](unsigned repeat, unsigned more_if_true = 6, unsigned more_if_expired = 4) {
        return loop_clocks{repeat, repeat + more_if_true, repeat + more_if_expired};
    };
    switch (form.op) {
    case operation::move:
        if (to_register || (from_register && to == predecrement))
            return std::nullopt;
        if (from_register)
            return is_long ? clocks(6) : clocks(6, 8, 6);
        return clocks(to == predecrement ? 8 : 6, 6, is_long ? 2 : 4);
    case operation::clr: return clocks(6, 8, 6);
    case operation::tst: return is_long ? clocks(10, 6, 2) : clocks(8);
    case operation::cmp: return is_long ? clocks(8, 6, 2) : to == address_register ? clocks(8, 4, 2) : clocks(8);
    case operation::cmpm: return is_long ? clocks(8, 6, 2) : clocks(6);
    case operation::addx:
    case operation::subx: return clocks(is_long ? 6 : 8);
    case operation::sub:
        if (is_long && to == data_register)
            return clocks(12, 4, 2);
        [[fallthrough]];
    case operation::add:
    case operation::logical_and:
    case operation::logical_or:
    case operation::eor: return clocks(!to_register ? 8 : to == address_register && !is_long ? 10 : 12);
    case operation::neg:
    case operation::negx:
    case operation::complement: return clocks(8);
    case operation::abcd:
    case operation::sbcd:
    case operation::nbcd: return clocks(10);
    default: break;
    }
    return form.op >= operation::asl && form.op <= operation::roxr ? std::optional{clocks(10)} : std::nullopt;
}

} // namespace

void begin_loop(core_state& state) {
    loop_mode& loop = state.loop;
    if (loop.opcode != state.ir) {
        const auto decoded = decode(state.ir, instruction_set::m68010);
        loop = {false, state.ir, decoded ? clocks_after(decoded->form) : std::nullopt};
    }
    loop.active = loop.clocks.has_value() && !state.trace;
}

void step_loop(core_state& state, run_control& control, loop_outcome outcome) {
    const loop_clocks clocks = state.loop.clocks.value_or(loop_clocks{});
    if (outcome == loop_outcome::repeat) {
        state.clock += clocks.repeat;
        state.ipl_sample_clock = state.clock - 2;
        if (state.ipl_sample_clock > control.horizon) // no prefetch follows, which would let the outside catch up
            control.request_attention();
        state.ir = state.loop.opcode;
        state.irc = state.ird;
        state.fetch_address -= 2;
    } else {
        state.clock +=
            (outcome == loop_outcome::condition_true ? clocks.condition_true : clocks.expired) - 2 * shortest_bus_cycle;
        state.loop.active = false;
    }
}

} // namespace vp68k::detail
