#include "engine.hpp"

#include "saved_core.hpp"
#include "translator/recording/recording_sequencer.hpp"
#include "translator/translator.hpp"

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace vp68k::detail {
namespace {

/// A stopped processor repeats a microcycle of this length, and looks at IPL at the start of each.
constexpr clock_count stopped_cycle = 4;
constexpr std::uint32_t longest_instruction = 10; ///< in bytes
/// In dynamic RAM, the translator gets a look at least this often.
constexpr clock_count longest_run_in_dram = 8000;

} // namespace

engine::engine(core_bus& outside, const cpu_model& model)
    : processor{state, outside, model, {.execute = [this] { execute_one(); }}}, threaded{model},
      exceptions{state, control, bus, model.instructions} {}

void engine::set_registers(const register_set& registers) {
    if (registers.pc != state.next_instruction() || registers.prefetch != std::array{state.ir, state.irc})
        state.loop.active = state.resumed.is_due = false;
    if (registers.pc != state.next_instruction()) {
        state.outside_instruction = false;
        state.mask_before_stop.reset();
    }
    load_sr(state, control, registers.sr);
    set_common_registers(state, registers);
    state.r.back() = state.supervisor ? registers.ssp : registers.usp;
    state.other_stack_pointer = state.supervisor ? registers.usp : registers.ssp;
}

void engine::reset(clock_count clock) {
    processor::reset(clock);
    state.ipl_sample_clock = clock;
    state.outside_instruction = state.loop.active = state.resumed.is_due = false;
    state.saved.progress = {};
    state.mask_before_stop.reset();
}

step_start engine::start_of_step() const {
    return {common_registers_in(bus.log().start()), bus.log().start().clock};
}

void engine::note_new_probes() {
    threaded.reset_probes(probes);
    control.request_attention();
}

std::unique_ptr<instruction_recorder> engine::make_recorder(trace& made, trace_memory& memory) {
    return std::make_unique<recording_sequencer>(made, memory, model.instructions);
}

std::optional<carry_over> engine::enter_translation() {
    const bus_address address = state.next_instruction() & bus.address_lines();
    const direct_region* code = bus.memory().find(address, 4, bus.code_of(address_space::program), direction::read);
    const bool is_fresh = code != nullptr && boost::endian::load_big_u32(code->host + (address - code->first)) ==
                                                 (std::uint32_t{state.ir} << 16U | state.irc);
    return is_fresh ? std::optional<carry_over>{0} : std::nullopt;
}

void engine::leave_translation(std::uint32_t address, carry_over /*left*/, std::uint32_t /*last*/) {
    const auto word_at = [this](std::uint32_t place) {
        place &= bus.address_lines();
        const direct_region& code = *bus.memory().find(place, 2, bus.code_of(address_space::program), direction::read);
        return boost::endian::load_big_u16(code.host + (place - code.first));
    };
    state.fetch_address = address + 4;
    state.ird = state.ir = word_at(address);
    state.irc = word_at(address + 2);
}

[[gnu::always_inline]] inline void engine::call_bus_handler(bool sets_restart_point, bool logs) {
    if (logs)
        bus.log().begin_instruction(state, sets_restart_point);
    bus_handler& handler = bus_handlers_[state.ir];
    if (handler == nullptr) [[unlikely]]
        handler = handlers_for(state.ir, model.instructions).on_bus;
    state.instruction_address = state.fetch_address - 4;
    state.ird = state.ir;
    if (sets_restart_point)
        continuation::begin_instruction(state);
    ++state.instructions;
    handler(*this);
    state.ird = state.ir;
}

void engine::execute_one() {
    if (probes.any() && probe_instruction()) [[unlikely]]
        state.trace_pending = state.trace; // a debugger may have set the bit
    call_bus_handler(model.is_68010(), bus.logs_steps());
}

template <bool Is68010, bool Logs>
[[gnu::noinline]] void engine::execute_all_on_bus() {
    do
        call_bus_handler(Is68010, Logs);
    while (state.clock < control.attention);
}

template <bool Is68010, bool Logs>
[[gnu::noinline]] void engine::execute_while_in_dram(clock_count until) {
    do
        call_bus_handler(Is68010, Logs);
    while (state.clock < std::min({until, control.attention, bus.dram_in_use_until()}));
}

bool engine::execute_and_note_jump() {
    const std::uint32_t next = state.fetch_address + 2;
    execute_one();
    const bool has_jumped = state.fetch_address - next >= longest_instruction;
    jumped_at_ = has_jumped ? state.clock : never;
    return has_jumped;
}

/// From `jumps_until` on, it stops after a jump.
void engine::execute_in_dram(clock_count jumps_until) {
    const clock_count until = translated ? std::min(jumps_until, state.clock + longest_run_in_dram) : never;
    if (bus.logs_steps())
        model.is_68010() ? execute_while_in_dram<true, true>(until) : execute_while_in_dram<false, true>(until);
    else
        model.is_68010() ? execute_while_in_dram<true, false>(until) : execute_while_in_dram<false, false>(until);
    for (bool has_jumped = state.clock < until; !has_jumped && state.clock < control.attention;)
        has_jumped = execute_and_note_jump();
}

[[gnu::always_inline]] inline void engine::run_directly(bool is_in_dram) {
    clock_count jumps_until = never;
    if (translated) {
        jumps_until = translated->run(idle_loops.limit_of_translated_run(control.attention),
                                      threaded.has_stopped_at_jump(state) || state.clock == jumped_at_);
        if (state.clock >= std::min(control.attention, idle_loops.next_look()))
            return;
        if (is_in_dram)
            return execute_in_dram(jumps_until);
    }
    if (side_exit_slot() != state.fetch_address &&
        threaded.run(*this, std::min(control.attention, idle_loops.next_look()), jumps_until, bus.direct_horizon()))
        return;
    // An instruction that has taken a side exit gets another try, once it has kept to direct memory.
    std::uint32_t& slot = side_exit_slot();
    const std::uint64_t counted = state.bus_cycles;
    execute_and_note_jump();
    if (state.bus_cycles == counted)
        slot = 0;
}

void engine::execute_in_direct_memory() {
    while (state.clock < control.attention) {
        const bool is_in_dram = state.clock < bus.dram_in_use_until() && !probes.any();
        if (is_in_dram && !translated)
            execute_in_dram(never);
        else if (state.loop.active)
            execute_one();
        else if (state.clock >= idle_loops.next_look())
            idle_loops.look();
        else
            run_directly(is_in_dram);
    }
}

void engine::execute_instructions(bool only_one) {
    state.trace_pending = state.trace;
    begin_instructions(only_one || state.trace);
    state.saved.progress.replaying = false; // a fault or a reset may have left that unfinished
    if (may_use_direct_memory() && state.clock < control.attention)
        return execute_in_direct_memory();
    if (!probes.any() && bus.logs_steps())
        return model.is_68010() ? execute_all_on_bus<true, true>() : execute_all_on_bus<false, true>();
    if (!probes.any())
        return model.is_68010() ? execute_all_on_bus<true, false>() : execute_all_on_bus<false, false>();
    do
        execute_one();
    while (state.clock < control.attention);
}

[[gnu::always_inline]] inline void engine::take_step(step_kind kind) {
    switch (kind) {
    case step_kind::instruction: return call_bus_handler(model.is_68010(), false);
    case step_kind::reset: return exceptions.take_reset();
    case step_kind::trace: return exceptions.take_between_instructions(exception_vector::trace);
    case step_kind::privilege: return exceptions.take_between_instructions(exception_vector::privilege_violation);
    case step_kind::interrupt: return exceptions.take_interrupt(bus.log().level);
    case step_kind::fault: return exceptions.take_fault(bus.log().fault);
    case step_kind::resumption: break;
    }
    continuation::return_to_restart_point(state, control);
    if (state.saved.doing == restart_point::task::instruction)
        call_bus_handler(!state.saved.progress.replaying, false);
    else
        exceptions.resume();
}

[[gnu::always_inline]] inline void engine::begin_step(step_kind kind) {
    if (bus.logs_steps())
        bus.log().begin(kind, state);
    take_step(kind);
}

void engine::stop(unsigned new_sr) {
    state.mask_before_stop = state.interrupt_mask;
    load_sr(state, control, new_sr);
    state.sr_loaded_at = state.instruction_address;
    state.ipl_sample_clock = state.clock;
    state.clock += stopped_cycle;
    state.activity = core_activity::stopped;
    state.stopped_since = state.clock;
}

/// The chip stops by executing STOP over and over, so the SR that it loaded acts on its second round.
/// False if no round to come could end differently.
bool engine::repeat_stop() {
    if (state.mask_before_stop) {
        state.mask_before_stop.reset();
    } else if (!state.supervisor) {
        begin_step(step_kind::privilege);
        return true;
    } else if (state.ipl.next_change() == never) {
        return false;
    } else {
        const clock_count quiet = std::max(state.ipl.next_change(), state.clock) - state.clock;
        state.clock += (quiet + stopped_cycle - 1) / stopped_cycle * stopped_cycle;
    }
    state.ipl_sample_clock = state.clock;
    state.clock += stopped_cycle;
    return true;
}

/// Goes on with what a 68010's RTE has found in its frame. Nothing comes between the two, not even an interrupt.
void engine::resume() {
    const bool is_instruction = state.saved.doing == restart_point::task::instruction;
    state.instruction_address = state.saved.address;
    if (is_instruction && probes.wants_next(state))
        bus.outside().instruction_begins();
    if (!std::exchange(state.resumed.is_due, false)) // a debugger has moved the PC
        return;
    if (is_instruction) {
        state.previous_instruction = state.saved.address;
        probes.count(state.saved.address, 1);
    }
    begin_step(step_kind::resumption);
}

/// Does whatever is next. False if nothing is.
bool engine::advance() {
    if (state.activity == core_activity::halted)
        return false;
    if (state.activity == core_activity::resetting) {
        begin_step(step_kind::reset);
        return true;
    }
    if (state.resumed.is_due) [[unlikely]] {
        resume();
        return true;
    }
    if (state.trace_pending) {
        begin_step(step_kind::trace);
        return true;
    }

    look_at_ipl(state.ipl_sample_clock);
    const interrupt_level level = state.ipl.request(state.mask_before_stop.value_or(state.interrupt_mask));
    // In loop mode, an interrupt comes only after the DBcc.
    if (level != 0 && !(state.loop.active && state.ir != state.loop.opcode)) {
        bus.log().level = level;
        begin_step(step_kind::interrupt);
    } else if (state.activity == core_activity::running) {
        execute_instructions(level != 0);
    } else {
        return repeat_stop();
    }
    return true;
}

// A side exit comes back here by longjmp, since an exception would take ten times as long as the access that causes it.
// No frame on the way has a destructor. The host mispredicts the next return from a function that it has jumped into,
// and this one seldom returns.
[[gnu::noinline]] void engine::take_steps() {
    if (setjmp(threaded.on_side_exit) != 0) { // NOLINT(cert-err52-cpp)
        side_exit_slot() = state.fetch_address;
        execute_one();
        execute_in_direct_memory();
        finish_step();
    }
    while (state.clock < until_ && advance())
        finish_step();
}

void engine::finish_restored_step() {
    if (std::exchange(was_in_step_, false)) {
        const std::uint64_t sr_loads = control.sr_loads;
        step_replay replay{bus.log(), state, bus.bound_bus(), [&] {
                               bus.divert_to(nullptr);
                               control.sr_loads = sr_loads;
                           }};
        bus.divert_to(&replay);
        try {
            take_step(bus.log().kind);
        } catch (const access_fault&) {
            replay.end();
            throw;
        }
        replay.end();
    }
    if (state.activity != core_activity::resetting) // a step that a reset has cut short never ends
        finish_step();
}

void engine::run(clock_count until) {
    until_ = until;
    while (state.clock < until_ || is_restored_) {
        try {
            if (std::exchange(is_restored_, false)) [[unlikely]]
                finish_restored_step();
            take_steps();
            break;
        } catch (const access_fault& thrown) {
            bus.log().fault = thrown;
        }
        // Not in the catch block: all SystemC threads share one stack of caught exceptions, and a bus cycle may wait.
        begin_step(step_kind::fault);
        finish_step();
    }
    bus.count_direct_cycles();
}

void engine::visit_registers(state_visitor& visitor) {
    visitor("core", state);
}

void engine::visit_step(state_visitor& visitor) {
    visitor("step", bus.log());
}

} // namespace vp68k::detail
