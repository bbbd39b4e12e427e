// Loops that only wait. Now and then the engine watches one pass of whatever is running. If that leaves everything as
// it was, or only counts a DBcc down, the passes up to the next event are counted instead of being run.

#include "engine.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

// Clocks from one look to the next. Each failure doubles them.
constexpr clock_count least_patience = 64;
constexpr clock_count most_patience = 1U << 17U;
/// The most at which the processor has lately been idle, and may be only in a handler.
constexpr clock_count patience_in_a_handler = 2048;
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

} // namespace

void loop_pass::clear() {
    old_bytes_.clear();
    reads_.clear();
    has_waited_for_e_ = is_spoiled_ = false;
}

void loop_pass::note_write(std::uint8_t* host, unsigned bytes) {
    for (std::uint8_t* each = host; each != host + bytes; ++each) {
        if (old_bytes_.size() == old_bytes_.capacity())
            return spoil();
        if (std::ranges::none_of(old_bytes_, [&](const auto& known) { return known.first == each; }))
            old_bytes_.emplace_back(each, *each);
    }
}

void loop_pass::note_cycle(const bus_cycle& cycle) {
    if (cycle.repeatable == nullptr || reads_.size() == reads_.capacity())
        return spoil();
    const bool on_e = cycle.ending == cycle_ending::vpa || cycle.waited_for_e;
    const clock_count delay = cycle.clocks - shortest_bus_cycle;
    reads_.push_back({*cycle.repeatable, {1, on_e ? 0 : delay, on_e ? delay : 0}});
    has_waited_for_e_ = has_waited_for_e_ || on_e;
}

bool loop_pass::has_left_memory_as_it_was() const {
    return std::ranges::all_of(old_bytes_, [](const auto& each) { return *each.first == each.second; });
}

clock_count loop_pass::steady_until() const {
    clock_count until = never;
    for (const device_read& each : reads_)
        until = std::min(until, each.promise.until);
    return until;
}

void loop_pass::count_repeats(std::uint64_t passes) const {
    for (const auto& [promise, cost] : reads_) {
        if (promise.counters != nullptr)
            *promise.counters += {passes, passes * cost.wait_states, passes * cost.e_synchronisation};
        if (promise.count != nullptr)
            *promise.count += passes;
    }
}

struct engine::loop_start {
    std::array<std::uint32_t, 16> r;
    std::array<std::uint32_t, 6> others;
    clock_count clock;
    clock_count horizon;
    std::uint64_t instructions;
    std::uint64_t bus_cycles;
    std::uint64_t jumps;
    delays delayed;
};

std::array<std::uint32_t, 6> engine::other_registers() const {
    return {flags.bits(), std::uint32_t{ir} << 16U | irc, other_stack_pointer, vbr, sfc, dfc};
}

void engine::repeat_pass(const loop_start& start, std::uint64_t passes) {
    const clock_count clocks = passes * (clock - start.clock);
    clock += clocks;
    skipped_clocks_ += clocks;
    ipl_sample_clock += clocks;
    instructions += passes * (instructions - start.instructions);
    bus_cycles += passes * (bus_cycles - start.bus_cycles);
    for (const auto cause : delays::causes)
        delayed.*cause += passes * (delayed.*cause - start.delayed.*cause);
    for (const direct_memory::granted_region& each : memory_.regions())
        add_to_counters(each, passes * each.counted_cycles, passes * each.counted_wait_states);
    pass_.count_repeats(passes);

    const std::uint64_t in_a_pass = jumps.count - start.jumps;
    const std::uint64_t more = passes * in_a_pass;
    const std::uint64_t written = std::min<std::uint64_t>(more, jump_history::length);
    if (more == 0)
        return;
    const jump_history before = jumps;
    jumps.count += more - written;
    for (std::uint64_t left = written; left != 0; --left)
        jumps.add(before.before_last((left - 1) % in_a_pass));
}

engine::pass_result engine::watch_pass(unsigned most_instructions) {
    count_direct_cycles();
    for (direct_memory::granted_region& each : memory_.regions())
        each.counted_cycles = each.counted_wait_states = 0;
    const loop_start start{r, other_registers(), clock, horizon_, instructions, bus_cycles, jumps.count, delayed};
    const std::uint32_t place = fetch_address;
    const auto counter = delay_counter(*this);
    pass_.clear();
    do {
        execute_on_bus();
        if (pass_.is_spoiled() || clock >= attention_clock_ || loop.active || --most_instructions == 0)
            return pass_result::is_no_loop;
    } while (fetch_address != place);

    std::array<std::uint32_t, 16> expected = start.r;
    if (counter)
        --expected[*counter];
    if (r != expected || other_registers() != start.others || !pass_.has_left_memory_as_it_was() ||
        jumps.count - start.jumps > jump_history::length ||
        (pass_.has_waited_for_e() && (clock - start.clock) % clocks_per_e_cycle != 0))
        return pass_result::has_changed;

    // An event in this very pass may have come after the read that it outdates.
    const clock_count end = std::min({start.horizon, horizon_, attention_clock_, pass_.steady_until()});
    std::uint64_t passes = (std::max(end, clock) - clock) / (clock - start.clock);
    if (counter) {
        passes = std::min<std::uint64_t>(passes, r[*counter] & 0xFFFFU);
        r[*counter] -= static_cast<std::uint32_t>(passes);
    }
    count_direct_cycles();
    repeat_pass(start, passes);
    return pass_result::was_repeated;
}

void engine::look_for_idle_loop() {
    if (std::min(horizon_, attention_clock_) < clock + least_worth_skipping) {
        next_look_ = clock + least_patience;
        return;
    }
    const bool was_idle = patience_ <= patience_in_a_handler;
    pass_result result = pass_result::is_no_loop;
    if (!was_idle || interrupt_mask <= idle_mask_) {
        const bool may_be_long = patience_ == least_patience || reads_in_a_row_ >= reads_that_look_like_polling;
        is_watching_ = true;
        // The first pass may still settle the flags, or the phase of E.
        for (unsigned attempt = 0; attempt < 2 && (attempt == 0 || result == pass_result::has_changed); ++attempt)
            result = watch_pass(may_be_long ? instructions_in_a_long_loop : instructions_in_a_short_loop);
        is_watching_ = false;
    }
    if (result == pass_result::was_repeated)
        idle_mask_ = interrupt_mask;
    patience_ =
        result == pass_result::was_repeated ? least_patience : std::clamp(2 * patience_, least_patience, most_patience);
    next_look_ = clock + patience_;
}

void engine::note_end_of_handler() {
    if (patience_ <= patience_in_a_handler && interrupt_mask <= idle_mask_)
        next_look_ = clock;
}

} // namespace vp68k::detail
