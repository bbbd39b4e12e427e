#include "idle_loop.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

// Clocks from one look to the next. Each failure doubles them.
constexpr clock_count shortest_interval = 64;
constexpr clock_count longest_interval = 1U << 17U;
/// Translated code runs this long in the time that the interpreter takes for some intervals.
constexpr clock_count longest_lateness = 1U << 22U;
/// Up to this interval, the processor has lately been idle, and may only be in an interrupt handler.
constexpr clock_count interval_in_a_handler = 2048;
constexpr clock_count least_worth_skipping = 256;

// A loop may call subroutines if it looks like polling.
constexpr unsigned instructions_in_a_short_loop = 5;
constexpr unsigned instructions_in_a_long_loop = 64;
constexpr unsigned reads_that_look_like_polling = 4;

/// The register of a DBcc that goes to itself.
std::optional<std::size_t> delay_counter(const core_state& state) {
    const bool is_delay = (state.ir & 0xF0F8U) == 0x50C8 && state.irc == 0xFFFE;
    return is_delay ? std::optional<std::size_t>{state.ir & 7U} : std::nullopt;
}

std::array<std::uint32_t, 6> other_registers(const core_state& state) {
    return {
        state.flags.bits(), std::uint32_t{state.ir} << 16U | state.irc, state.other_stack_pointer, state.vbr, state.sfc,
        state.dfc};
}

void repeat_jumps(jump_history& jumps, std::uint64_t in_a_pass, std::uint64_t passes) {
    const std::uint64_t more = passes * in_a_pass;
    const std::uint64_t written = std::min<std::uint64_t>(more, jump_history::length);
    if (more == 0)
        return;
    const jump_history before = jumps;
    jumps.count += more - written;
    for (std::uint64_t left = written; left != 0; --left)
        jumps.add(before.before_last((left - 1) % in_a_pass));
}

} // namespace

struct idle_loop_skipper::pass_start {
    std::array<std::uint32_t, 16> r;
    std::array<std::uint32_t, 6> others;
    clock_count clock;
    clock_count horizon;
    std::uint64_t instructions;
    std::uint64_t bus_cycles;
    std::uint64_t jumps;
    delays delayed;
};

idle_loop_skipper::idle_loop_skipper(core_state& state, const run_control& control, bus_unit& bus,
                                     instruction_probes& probes, calls processor)
    : state_{state}, control_{control}, bus_{bus}, probes_{probes}, processor_{std::move(processor)} {}

void idle_loop_skipper::repeat_pass(const pass_start& start, std::uint64_t passes) {
    const clock_count clocks = passes * (state_.clock - start.clock);
    state_.clock += clocks;
    skipped_clocks_ += clocks;
    state_.ipl_sample_clock += clocks;
    state_.instructions += passes * (state_.instructions - start.instructions);
    state_.bus_cycles += passes * (state_.bus_cycles - start.bus_cycles);
    for (const auto cause : delays::causes)
        state_.delayed.*cause += passes * (state_.delayed.*cause - start.delayed.*cause);
    for (const direct_memory::region& each : bus_.memory().regions())
        each.terms.count(passes * each.counted_cycles, passes * each.counted_wait_states);
    bus_.pass().count_repeats(passes);
    repeat_jumps(state_.jumps, state_.jumps.count - start.jumps, passes);
}

idle_loop_skipper::pass_result idle_loop_skipper::record_pass(unsigned most_instructions) {
    bus_.count_direct_cycles();
    for (direct_memory::region& each : bus_.memory().regions())
        each.counted_cycles = each.counted_wait_states = 0;
    const pass_start start{state_.r,           other_registers(state_), state_.clock,
                           control_.horizon,   state_.instructions,     state_.bus_cycles,
                           state_.jumps.count, state_.delayed};
    const auto hidden_at_start = processor_.hidden_state();
    const std::uint32_t place = state_.fetch_address;
    const auto counter = delay_counter(state_);
    std::array<std::uint32_t, instructions_in_a_long_loop> addresses{};
    unsigned count = 0;
    loop_pass& pass = bus_.pass();
    pass.begin();
    do {
        addresses.at(count++) = state_.next_instruction();
        processor_.execute();
        if (!pass.is_repeatable() || state_.clock >= control_.attention || state_.loop.active ||
            count == most_instructions)
            return pass_result::is_no_loop;
    } while (state_.fetch_address != place);

    std::array<std::uint32_t, 16> expected = start.r;
    if (counter)
        --expected[*counter];
    const clock_count length = state_.clock - start.clock;
    if (state_.r != expected || other_registers(state_) != start.others ||
        processor_.hidden_state() != hidden_at_start || !pass.has_left_memory_as_it_was() ||
        state_.jumps.count - start.jumps > jump_history::length || probes_.wants_next(state_) ||
        (pass.has_waited_for_e() && length % clocks_per_e_cycle != 0))
        return pass_result::has_changed;

    // An event in this very pass may have come after the read that it outdates.
    const clock_count end = std::min({start.horizon, control_.horizon, control_.attention, pass.steady_until()});
    std::uint64_t passes = (std::max(end, state_.clock) - state_.clock) / length;
    if (counter) {
        passes = std::min<std::uint64_t>(passes, state_.r[*counter] & 0xFFFFU);
        state_.r[*counter] -= static_cast<std::uint32_t>(passes);
    }
    bus_.count_direct_cycles();
    repeat_pass(start, passes);
    for (const std::uint32_t each : std::span{addresses}.first(count))
        probes_.count(each, passes);
    idle_instructions_ = count;
    return pass_result::was_repeated;
}

void idle_loop_skipper::look() {
    if (std::min(control_.horizon, control_.attention) < state_.clock + least_worth_skipping) {
        next_look_ = state_.clock + shortest_interval;
        return;
    }
    const bool was_idle = look_interval_ <= interval_in_a_handler;
    pass_result result = pass_result::is_no_loop;
    if (!was_idle || state_.interrupt_mask <= idle_mask_) {
        const bool may_be_long =
            bus_.take_device_reads_in_a_row() >= reads_that_look_like_polling || look_interval_ == shortest_interval;
        const unsigned most_instructions =
            may_be_long ? instructions_in_a_long_loop
                        : std::max(instructions_in_a_short_loop, was_idle ? idle_instructions_ + 1 : 0);
        // The first pass may still settle the flags, or the phase of E.
        for (unsigned attempt = 0; attempt < 2 && (attempt == 0 || result == pass_result::has_changed); ++attempt)
            result = record_pass(most_instructions);
        bus_.pass().end();
    }
    if (result == pass_result::was_repeated)
        idle_mask_ = state_.interrupt_mask;
    look_interval_ = result == pass_result::was_repeated
                         ? shortest_interval
                         : std::clamp(2 * look_interval_, shortest_interval, longest_interval);
    next_look_ = state_.clock + look_interval_;
    lateness_ = look_interval_ == longest_interval ? longest_lateness : look_interval_ / 8;
}

void idle_loop_skipper::note_load_of_sr() {
    if (look_interval_ <= interval_in_a_handler && state_.interrupt_mask <= idle_mask_)
        next_look_ = state_.clock;
}

void idle_loop_skipper::save_to(undo_journal& journal) {
    journal.save(&next_look_);
    journal.save(&skipped_clocks_);
}

} // namespace vp68k::detail
