// The loop that runs instructions, and what happens between them.

#include "engine.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace vp68k::detail {
namespace {

/// A stopped processor repeats a microcycle of this length, and looks at IPL at the start of each.
constexpr clock_count stopped_cycle = 4;

} // namespace

engine::engine(core_bus& bus, const cpu_model& model)
    : threaded_interpreter{model}, model_{model}, bus_{bus}, bus_handlers_(handlers.size()) {
    if ((model.data_bits != 16 && (model.data_bits != 8 || model.is_68010())) || model.address_bits - 16 > 8)
        throw std::invalid_argument{"no processor of the family has such a bus"};
    choose_path();
}

std::uint16_t engine::sr() const {
    return static_cast<std::uint16_t>((trace ? sr_trace : 0) | (supervisor ? sr_supervisor : 0) |
                                      interrupt_mask << sr_mask_shift | flags.bits());
}

void engine::set_sr(unsigned value) {
    flags.set_bits(value);
    trace = (value & sr_trace) != 0;
    interrupt_mask = value >> sr_mask_shift & highest_interrupt_level;
    if (supervisor != ((value & sr_supervisor) != 0)) {
        supervisor = !supervisor;
        std::swap(sp(), other_stack_pointer);
    }
    note_end_of_handler();
    status_is_new_ = true;
    attention_clock_ = 0;
}

void engine::set_ipl(clock_count at, interrupt_level level) {
    ipl.change(at, level);
    attention_clock_ = 0;
}

void engine::look_at_ipl(clock_count at) {
    if (clock >= ipl_expected_)
        bus_.look_ahead(clock);
    if (at > horizon_)
        outside().catch_up(at);
    ipl.advance_to(at);
}

[[gnu::always_inline]] inline void engine::execute_on_bus_inline(bool with_checkpoint) {
    auto& handler = bus_handlers_[ir];
    if (handler == nullptr) [[unlikely]]
        handler = handlers_for(ir, model_.instructions).on_bus;
    instruction_address = fetch_address - 4;
    ird = ir;
    if (with_checkpoint)
        checkpoint_instruction();
    ++instructions;
    handler(*this);
    ird = ir;
}

void engine::execute_on_bus() {
    execute_on_bus_inline(model_.is_68010() && !saved.progress.replaying);
}

template <bool Checkpoints>
[[gnu::noinline]] void engine::execute_all_on_bus() {
    do
        execute_on_bus_inline(Checkpoints);
    while (clock < attention_clock_);
}

/// One that has given up before gets another try in a chain, once it has kept to direct memory.
void engine::execute_outside_chain() {
    std::uint32_t& slot = slot_for_giving_up();
    const std::uint64_t counted = bus_cycles;
    execute_on_bus();
    if (bus_cycles == counted)
        slot = 0;
}

void engine::execute_in_chains() {
    while (clock < attention_clock_) {
        if (memory_.empty() || loop.active)
            execute_on_bus();
        else if (clock >= next_look_)
            look_for_idle_loop();
        else if (slot_for_giving_up() == fetch_address ||
                 !run_chain(memory_, std::min(attention_clock_, next_look_), horizon_))
            execute_outside_chain();
    }
}

void engine::execute_instructions(bool only_one) {
    if (announcing_) [[unlikely]] {
        instruction_address = next_instruction();
        outside().instruction_begins();
    }
    trace_pending = trace;
    const clock_count next_event = std::min({until_, ipl.next_change(), ipl_expected_});
    attention_clock_ = only_one || trace || announcing_ || announcing_steps_ ? 0 : std::max(next_event, clock + 1);
    is_watching_ = saved.progress.replaying = false; // a fault or a reset may have left these
    if (!memory_.empty() && clock < attention_clock_)
        execute_in_chains();
    else if (model_.is_68010())
        execute_all_on_bus<true>();
    else
        execute_all_on_bus<false>();
}

void engine::stop(unsigned new_sr) {
    mask_before_stop = interrupt_mask;
    set_sr(new_sr);
    sr_loaded_at = instruction_address;
    ipl_sample_clock = clock;
    idle(stopped_cycle);
    activity = core_activity::stopped;
    stopped_since = clock;
}

void engine::cut_short(clock_count at) {
    if (activity != core_activity::stopped && at > clock)
        delayed.halted += at - clock;
    clock = at;
    end_stop();
    const clock_count excess = std::max(std::exchange(slow_cycle_.end, 0), at) - at;
    const clock_count of_its_cause = std::min(excess, slow_cycle_.more);
    delayed.*slow_cycle_.cause -= of_its_cause;
    delayed.bus_lost -= std::min(excess - of_its_cause, slow_cycle_.bus_lost);
}

/// The chip stops by executing STOP over and over, so the SR that it loaded acts on its second round.
/// False if no round to come could end differently.
bool engine::repeat_stop() {
    if (mask_before_stop) {
        mask_before_stop.reset();
    } else if (!supervisor) {
        take_between_instructions(exception_vector::privilege_violation);
        return true;
    } else if (ipl.next_change() == never) {
        return false;
    } else {
        const clock_count quiet = std::max(ipl.next_change(), clock) - clock;
        idle((quiet + stopped_cycle - 1) / stopped_cycle * stopped_cycle);
    }
    ipl_sample_clock = clock;
    idle(stopped_cycle);
    return true;
}

/// Does whatever is next. False if nothing is.
bool engine::advance() {
    if (activity == core_activity::halted)
        return false;
    if (activity == core_activity::resetting) {
        take_reset();
        return true;
    }
    if (resumed.is_due) [[unlikely]] {
        resume();
        return true;
    }
    if (trace_pending) {
        take_between_instructions(exception_vector::trace);
        return true;
    }

    look_at_ipl(ipl_sample_clock);
    const interrupt_level level = ipl.request(mask_before_stop.value_or(interrupt_mask));
    // In loop mode, an interrupt comes only after the DBcc.
    if (level != 0 && !(loop.active && ir != loop.opcode)) {
        take_interrupt(level);
    } else if (activity == core_activity::running) {
        execute_instructions(level != 0);
    } else {
        return repeat_stop();
    }
    return true;
}

void engine::finish_step() {
    if (announcing_status_ && std::exchange(status_is_new_, false))
        outside().status_loaded();
    if (announcing_steps_) [[unlikely]]
        outside().step_ended();
}

// A direct handler that gives up comes back here, since an exception would take ten times as long as the access that
// causes it. No frame on the way has a destructor. The host mispredicts the next return from a function that it has
// jumped into, and this one seldom returns.
[[gnu::noinline]] void engine::take_steps() {
    if (setjmp(on_giving_up) != 0) { // NOLINT(cert-err52-cpp)
        slot_for_giving_up() = fetch_address;
        execute_on_bus();
        execute_in_chains();
        finish_step();
    }
    while (clock < until_ && advance())
        finish_step();
}

void engine::run(clock_count until) {
    until_ = until;
    while (clock < until_) {
        access_fault fault;
        try {
            take_steps();
            break;
        } catch (const access_fault& thrown) {
            fault = thrown;
        }
        // Not in the handler: all SystemC threads share one stack of caught exceptions, and a bus cycle may wait.
        take_fault(fault);
        finish_step();
    }
    count_direct_cycles();
}

} // namespace vp68k::detail
