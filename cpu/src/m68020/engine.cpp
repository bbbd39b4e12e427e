#include "engine.hpp"

#include "semantics/groups.hpp"
#include "translator/translator.hpp"

namespace vp68k::detail::m68020 {
namespace {

void refuse_opcode(execution_unit& cpu, const decoded_opcode& in) {
    refuse_instruction(cpu, in.opcode >> 12U == 0xA   ? exception_vector::line_a
                            : in.opcode >> 12U == 0xF ? exception_vector::line_f
                                                      : exception_vector::illegal_instruction);
}

instruction_handler handler_of(operation op) {
    for (const auto find : {find_translatable<execution_unit>, find_trap, find_system, find_multiprocessing,
                            find_module, find_coprocessor})
        if (const instruction_handler found = find(op))
            return found;
    return refuse_opcode;
}

/// Not in a catch block of the caller's: all SystemC threads share one stack of those, and a bus cycle may wait.
std::optional<bus_fault> fault_in(auto work) {
    try {
        work();
        return std::nullopt;
    } catch (const bus_fault& thrown) {
        return thrown;
    }
}

} // namespace

engine::engine(core_bus& outside, const cpu_model& model)
    : processor{state,
                outside,
                model,
                {.execute = [this] { execute_one(); },
                 .hidden_state =
                     [this] {
                         const instruction_pipe& pipe = state.pipe;
                         const std::uint32_t fourth =
                             pipe.length > instruction_pipe::usual_length ? pipe.stages[3].word : 0;
                         return std::array{fourth << 16U | pipe.stages[2].word,
                                           static_cast<std::uint32_t>(state.own_clocks.end_of_write << 8U |
                                                                      state.own_clocks.borrowed << 3U | pipe.length)};
                     }}},
      controller_{state, bus}, cpu_{state, controller_, model.fpu}, opcodes_(0x10000) {}

void engine::execute_instruction(const step& next) {
    const bool traces_all = state.trace;
    const bool traces_flow = state.trace_flow;
    const clock_count start = state.clock;
    state.instruction_address = next.address;
    const unsigned opcode = cpu_.next_word();
    known_opcode& known = opcodes_[opcode];
    if (known.execute == nullptr) [[unlikely]] {
        known.meaning = meaning_of(opcode);
        known.execute = handler_of(known.meaning.op);
        known.can_idle = find_translatable<execution_unit>(known.meaning.op) != nullptr;
    }
    if (!known.can_idle)
        bus.pass().mark_unrepeatable();
    state.ird = static_cast<std::uint16_t>(opcode);
    known.execute(cpu_, known.meaning);
    state.own_clocks.end_instruction(state.clock != start);
    if (cpu_.is_traceable())
        state.trace_pending = traces_all || (traces_flow && (cpu_.has_changed_flow() || state.has_thrown_frame_away));
}

/// A bus fault is thrown.
void engine::attempt(const step& next) {
    const overlapped_clocks left = state.own_clocks;
    cpu_.begin(next);
    state.ird = 0; // for a fault that comes before an opcode
    bool has_begun_before = false;
    if (state.continued) [[unlikely]] {
        const continuation rest = *state.continued;
        state.continued.reset();
        cpu_.continue_from(rest);
        has_begun_before = rest.log.length != 0;
        if (rest.is_at_boundary) {
            cpu_.expect_jump();
            return rest.failed ? cpu_.write_result(*rest.failed) : void();
        }
    }
    switch (next.doing) {
    case step::task::instruction: state.instructions += has_begun_before ? 0 : 1; return execute_instruction(next);
    case step::task::interrupt: state.instruction_address = next.address; return take_interrupt(cpu_, next.level);
    case step::task::trace:
        state.trace_pending = false;
        return take_trap(cpu_, exception_vector::trace, frame_format::with_address);
    case step::task::next_frame:
        state.has_thrown_frame_away = false;
        if (!return_from_frame(cpu_))
            state.activity = core_activity::halted;
        return;
    case step::task::refill: state.own_clocks = left; return;
    case step::task::reset: return;
    }
}

access_fault engine::describe(const bus_fault& fault) const {
    const std::optional<transfer>& operand = fault.rest.failed;
    return {.why = fault.vector == exception_vector::bus_error ? access_fault::cause::bus_error
                                                               : access_fault::cause::address_error,
            .dir = operand ? operand->dir : direction::read,
            .fc = operand ? operand->fc : state.program_space(),
            .address = operand ? operand->address : state.pipe.address,
            .stacked_pc = fault.stacked_pc,
            .stacked_opcode = state.ird};
}

/// For the processing of a reset or a bus fault, in which another is a double bus fault.
void engine::take_or_halt(auto processing) {
    cpu_.begin({.address = cpu_.pc()});
    std::optional<bus_fault> fault = fault_in(processing);
    if (!fault)
        fault = cpu_.end();
    if (!fault && !state.pipe.stages[0].has_failed)
        return;
    state.double_fault = describe(fault.value_or(bus_fault{}));
    state.activity = core_activity::halted;
}

void engine::recover(const bus_fault& fault) {
    state.last_fault = describe(fault);
    take_or_halt([&] { take_bus_fault(cpu_, fault); });
}

void engine::perform(const step& next) {
    if (state.activity == core_activity::stopped) [[unlikely]] {
        state.delayed = state.delays_by(state.clock);
        state.load_pc(next.address);
    }
    if (next.doing == step::task::reset) [[unlikely]] {
        take_or_halt([&] { take_reset(cpu_); });
    } else if (const std::optional<bus_fault> early = fault_in([&] { attempt(next); })) [[unlikely]] {
        cpu_.undo();
        recover(*early);
    } else if (const std::optional<bus_fault> late = cpu_.end()) [[unlikely]] {
        recover(*late);
    }

    state.ir = state.pipe.stages[0].word;
    state.irc = state.pipe.stages[1].word;
    if (std::exchange(state.has_loaded_sr, false)) [[unlikely]] {
        ++control.sr_loads;
        control.request_attention();
        if (state.activity == core_activity::stopped)
            state.stopped_since = state.clock;
    }
    // In its cache, no bus cycle would let the outside catch up.
    if (state.clock > control.horizon || state.activity == core_activity::halted)
        control.request_attention();
}

void engine::take(const step& next) {
    controller_.begin_step(next);
    perform(next);
}

void engine::execute_one() {
    if (probes.any()) [[unlikely]]
        probe_instruction();
    take({.address = cpu_.pc()});
}

void engine::execute_in_direct_memory() {
    // The translator has a look at the jumps from this clock on. What has kept it out may end with a new horizon.
    clock_count jumps_from = 0;
    bool has_jumped = false;
    for (const clock_count horizon = control.horizon; state.clock < control.attention && control.horizon == horizon;) {
        if (state.clock >= idle_loops.next_look()) {
            idle_loops.look();
            return;
        }
        if (translated && state.clock >= jumps_from && !probes.follows_range()) {
            const clock_count start = state.clock;
            const clock_count next = translated->run(idle_loops.limit_of_translated_run(control.attention), has_jumped);
            jumps_from = has_jumped ? next : 0;
            if (std::exchange(owes_refill_, false))
                take({.doing = step::task::refill, .address = cpu_.pc()});
            if (state.clock >= control.attention || (state.clock != start && state.clock > control.horizon))
                return;
        }
        execute_one();
        has_jumped = cpu_.has_changed_flow();
    }
}

void engine::execute_instructions() {
    begin_instructions(state.trace || state.trace_flow);
    if (may_use_direct_memory() && state.clock < control.attention)
        return execute_in_direct_memory();
    do
        execute_one();
    while (state.clock < control.attention);
}

/// Goes on with what RTE has found in its frame. Nothing comes between the two, not even an interrupt.
void engine::continue_step() {
    const continuation& rest = state.continued.value();
    const step next = rest.interrupted;
    if (next.doing == step::task::instruction && !rest.is_at_boundary && probes.any())
        probe_instruction();
    if (state.continued) // unless a debugger has moved the PC
        take(next);
}

bool engine::advance() {
    if (state.activity == core_activity::halted)
        return false;
    if (state.activity == core_activity::resetting) {
        take({.doing = step::task::reset});
        return true;
    }
    await_outside(state.clock);
    if (state.clock >= until_) // the run was ended meanwhile, at a time that the mode must not show
        return false;
    if (state.continued) {
        continue_step();
    } else if (state.has_thrown_frame_away) {
        take({.doing = step::task::next_frame, .address = state.instruction_address});
    } else if (state.trace_pending) {
        take({.doing = step::task::trace, .address = cpu_.pc()});
    } else {
        state.ipl.advance_to(state.clock);
        if (const interrupt_level level = state.ipl.request(state.interrupt_mask); level != 0)
            take({step::task::interrupt, level, cpu_.pc()});
        else if (state.activity == core_activity::running)
            execute_instructions();
        else if (state.ipl.next_change() != never)
            state.clock = state.ipl.next_change();
        else
            return false;
    }
    return true;
}

void engine::finish_restored_step() {
    if (std::exchange(was_in_step_, false)) {
        controller_.begin_replay();
        perform(controller_.log().begun);
        controller_.end_replay();
    }
    if (state.activity != core_activity::resetting) // a step that a reset has cut short never ends
        finish_step();
}

void engine::run(clock_count until) {
    until_ = until;
    if (std::exchange(is_restored_, false)) [[unlikely]]
        finish_restored_step();
    while (state.clock < until_ && advance())
        finish_step();
    bus.count_direct_cycles();
}

} // namespace vp68k::detail::m68020
