#include "translator.hpp"

#include "interpreter/processor.hpp"
#include "recording/trace_recorder.hpp"

namespace vp68k::detail {
namespace {

// An address is translated once it has this much heat, and twice as much for each setback. Heat is the time that a
// translation would have saved, in the interpreter's clocks. Making one takes about 300,000.
constexpr std::uint32_t hot = 1U << 17U;
constexpr unsigned most_setbacks = 12;
/// It is a setback if its code changes before so many translated instructions have run.
constexpr std::uint64_t instructions_that_pay = 5'000;
/// Of coming from the interpreter or from translated code, and going back.
constexpr std::uint32_t heat_of_a_visit = 400;

// In clocks.
constexpr clock_count shortest_run = 128;
/// A trace that is recorded for less would be cut short.
constexpr clock_count budget_for_recording = 1024;
/// The interpreter runs ever longer between samples, up to this, while no translated code is found.
constexpr clock_count most_patience = 4096;
/// What has stopped the interpreter, such as a chip's register, often comes again at once.
constexpr clock_count patience_after_a_stop = 24;
constexpr std::uint64_t instructions_in_a_good_run = 16;
// By a translated instruction, in host instructions. A 68020 has no threaded interpreter.
constexpr std::int64_t saved_on_68000 = 24;
constexpr std::int64_t saved_on_68020 = 300;
constexpr unsigned flag_misses_to_retranslate = 8;

} // namespace

translator::translator(processor& cpu, bool is_eager)
    : cpu_{cpu}, is_eager_{is_eager},
      longest_run_{cpu.model.widths().has_dynamic_sizing() ? run_frame::longest_68020_run : run_frame::longest_run},
      assumed_{cpu.bus.memory()}, account_{cpu.model.widths().has_dynamic_sizing() ? saved_on_68020 : saved_on_68000} {}

void translator::discard_all() {
    if (cache_ && cache_->works())
        cache_->clear();
    assumed_.clear();
    longest_instruction_ = 0;
}

void translator::check_pages() {
    if (!std::exchange(checks_pages_, true))
        discard_all();
}

void translator::note_new_breakpoints(const std::vector<bus_address>& added) {
    const auto is_added = [&](std::uint32_t address) {
        return std::ranges::binary_search(added, address & cpu_.bus.address_lines());
    };
    if (cache_ && !added.empty())
        cache_->discard_if([&](const auto& code) { return std::ranges::any_of(code.instructions, is_added); });
}

/// An instruction that begins within it also ends before the horizon.
[[gnu::always_inline]] inline clock_count translator::budget(clock_count until) const {
    const bool has_dram = assumed_.dram_count() != 0;
    const auto clocks_before = [&](clock_count end) {
        const clock_count clocks = std::max(end, cpu_.common.clock) - cpu_.common.clock;
        return has_dram ? assumed_.without_stalls(std::min(clocks, longest_run_)) : clocks;
    };
    return std::min({clocks_before(until),
                     std::max(clocks_before(cpu_.bus.direct_horizon()), longest_instruction_) - longest_instruction_,
                     longest_run_});
}

/// The interpreter is about to run for as long as its patience lasts.
std::uint32_t translator::heat() const {
    return heat_of_a_visit + static_cast<std::uint32_t>(patience_);
}

head_id translator::find_head() {
    const std::uint32_t address = cpu_.common.next_instruction();
    const trace_start start{address, cpu_.common.supervisor, carry_};
    if (const head_id known = cache_ ? cache_->find(start) : 0; known != 0)
        return known;
    warmth& entry = warmth_[address / 2 % warmth_.size()];
    entry = {address, (entry.address == address ? entry.heat : 0) + heat()};
    if (entry.heat < hot && !is_eager_)
        return 0;
    if (!cache_)
        cache_ = std::make_unique<code_cache>();
    if (!cache_->works())
        return 0;
    if (cache_->is_full()) {
        account_.note_overflow();
        discard_all();
    }
    const head_id added = cache_->find_or_add(start);
    (*cache_)[added].heat = std::exchange(entry.heat, 0);
    return added;
}

void translator::refresh_regions() {
    if (!assumed_.refresh())
        return;
    run_frame& frame = cache_->frame();
    frame.absent_lanes = 0;
    for (unsigned lane = 1; lane < assumed_.size(); ++lane) {
        frame.regions[lane] = assumed_.present(lane);
        frame.absent_lanes |= frame.regions[lane] == nullptr ? lane_set{1} << lane : 0;
    }
}

bool translator::is_present(const code_cache::translation& code) const {
    return (code.lanes & cache_->frame().absent_lanes) == 0;
}

bool translator::is_valid(const code_cache::translation& code) const {
    return is_present(code) && std::ranges::all_of(code.decoded, [](const code_word& each) {
               return each.host[0] == each.bytes[0] && each.host[1] == each.bytes[1];
           });
}

/// For a translation that cannot run just now.
void translator::shelve(head_id id) {
    code_cache::head& stale = (*cache_)[id];
    if (counts_.instructions < std::exchange(stale.pays_at, 0)) {
        account_.note_waste(stale.code->instructions.size());
        stale.setbacks = std::min(stale.setbacks + 1, most_setbacks);
    } else {
        stale.setbacks /= 2;
    }
    account_.note_shelving();
    cache_->shelve(id);
}

/// Memory that once held code may now hold data, and its marks would keep every write to it in the interpreter.
void translator::shelve_stale_code(const std::uint8_t* written) {
    account_.note_search(cache_->size());
    for (head_id id = 1; id < cache_->size(); ++id) {
        const code_cache::translation* code = (*cache_)[id].code.get();
        if (code == nullptr)
            continue;
        const auto first = std::lower_bound(code->fetched.begin(), code->fetched.end(), written - 1, std::less{});
        if (first != code->fetched.end() && overlap(*first, 2, written, 4) && !is_valid(*code))
            shelve(id);
    }
}

/// It may empty the cache, and the head then has a new number.
bool translator::translate(head_id& id, clock_count budget) {
    const trace_start start = (*cache_)[id].start;
    const auto begin_afresh = [&] {
        discard_all();
        id = cache_->find_or_add(start);
    };
    if (cache_->is_full()) {
        account_.note_overflow();
        begin_afresh();
    }
    for (;;) {
        trace made;
        made.start = start;
        trace_memory memory{made, cpu_.bus.memory(), assumed_, cache_->marks(), cpu_.bus.address_lines()};
        const bool was_empty = assumed_.size() == 1;
        const auto recorder = cpu_.make_recorder(made, memory);
        const bool has_any =
            trace_recorder{made, memory, *recorder, cpu_.probes, {checks_pages_, budget}}.record(cpu_.common);
        account_.note_recording(made.instructions.size());
        refresh_regions();
        if (cache_->marks() == nullptr && assumed_.is_code_writable()) {
            begin_afresh();
            cache_->mark_code();
        } else if (memory.is_out_of_lanes() && !was_empty) {
            account_.note_overflow();
            begin_afresh();
        } else {
            if (memory.refused_write() != nullptr)
                shelve_stale_code(memory.refused_write());
            if (!has_any)
                return false;
            account_.note_translation(made.instructions.size());
            longest_instruction_ = std::max(longest_instruction_, made.longest_instruction);
            cache_->install(id, made, cpu_.probes.follows_range(), cpu_.common.jumps, cpu_.bus.address_lines());
            ++counts_.traces;
            return (*cache_)[id].code != nullptr && cache_->works();
        }
    }
}

/// For a head with no translation. True if it has one now.
bool translator::warm(head_id& id, clock_count budget) {
    code_cache::head& cold = (*cache_)[id];
    if (cold.start.variant == interpreted_variant)
        return false;
    account_.note_look_at_shelf(cold.shelved.size());
    if (!cold.shelved.empty() && cache_->unshelve(id, [this](const auto& code) { return is_valid(code); }))
        return true;
    cold.heat += heat();
    if (!is_eager_ && (cold.heat < hot << cold.setbacks || budget < budget_for_recording || !account_.may_translate()))
        return false;
    cold.heat = 0;
    const bool succeeds = translate(id, budget);
    code_cache::head& warmed = (*cache_)[id];
    warmed.setbacks = std::min(warmed.setbacks + (succeeds ? 0 : 1), most_setbacks);
    warmed.pays_at = counts_.instructions + instructions_that_pay;
    return succeeds;
}

/// A trace has wanted flags that were deferred. If that keeps happening, it is cheaper to work them out.
void translator::note_flag_miss(link_id deferring) {
    code_cache::link& link = cache_->link_at(deferring);
    if (++link.flag_misses != flag_misses_to_retranslate)
        return;
    cache_->keep_flags_after(link.last_instruction);
    cache_->discard(link.origin);
    (*cache_)[link.origin].heat = hot << (*cache_)[link.origin].setbacks;
}

/// The last may lead to an instruction that has not begun, and that an interrupt may yet hold back.
void translator::report_crossings(clock_count budget) {
    run_frame& frame = cache_->frame();
    const core_state& state = cpu_.common;
    std::size_t count = std::exchange(frame.crossing_bytes, 0) / sizeof(run_frame::logged_crossing);
    const bool has_left = count != 0 && frame.crossings[count - 1].instructions == frame.counts[instruction_lane];
    count -= has_left ? 1 : 0;
    crossings_.resize(count);
    for (std::size_t index = 0; index < count; ++index) {
        const run_frame::logged_crossing& each = frame.crossings[index];
        crossings_[index] = {.clock = state.clock + budget - static_cast<clock_count>(each.budget),
                             .instructions = state.instructions + each.instructions,
                             .from = each.from,
                             .to = each.to,
                             .sp = each.sp,
                             .why =
                                 each.why != 0 ? std::optional{static_cast<jump::cause>(each.why - 1)} : std::nullopt};
    }
    if (count != 0)
        cpu_.probes.late()->crossed(crossings_);
    if (has_left)
        cpu_.probes.announce_next();
}

void translator::add_stalls(clock_count end_of_budget) {
    run_frame& frame = cache_->frame();
    core_state& state = cpu_.common;
    const auto log =
        std::span{frame.stretches}.first(std::exchange(frame.stretch_bytes, 0) / sizeof frame.stretches[0]);
    const auto stalls = cache_->stretches().take_stalls(log, assumed_, {end_of_budget, state.ipl_sample_clock});
    state.clock += stalls.all;
    state.ipl_sample_clock += stalls.before_ipl_sample;
}

/// Returns the head at which it has stopped, or 0 if there is none yet.
head_id translator::execute(head_id start, clock_count budget) {
    core_state& state = cpu_.common;
    run_frame& frame = cache_->frame();
    auto& variables = frame.variables;
    std::ranges::copy(state.r, variables.begin());
    variables[variable::n] = as_number(state.flags.n());
    variables[variable::z] = as_number(state.flags.z());
    variables[variable::v] = as_number(state.flags.v);
    variables[variable::c] = as_number(state.flags.c);
    variables[variable::x] = as_number(state.flags.x);
    variables[variable::previous_instruction] = state.previous_instruction;
    frame.budget = static_cast<std::int32_t>(budget);
    frame.last_link = frame.flags_link = no_link;
    frame.write_pages = &cpu_.bus.memory().tables(state.supervisor).write;
    const std::uint32_t validated_before = frame.validated_count;

    cache_->run_from(start);

    const unsigned instructions = frame.counts[instruction_lane];
    account_.note_run(instructions, frame.validated_count - validated_before);
    if (frame.last_link == no_link)
        return start;
    if (frame.flags_link != no_link)
        cache_->link_at(frame.flags_link).deferred_flags.apply(variables);
    std::copy_n(variables.begin(), state.r.size(), state.r.begin());
    state.flags.set_nz(variables[variable::n] != 0, variables[variable::z] != 0);
    state.flags.v = variables[variable::v] != 0;
    state.flags.c = variables[variable::c] != 0;
    state.flags.x = variables[variable::x] != 0;
    state.previous_instruction = variables[variable::previous_instruction];
    if (frame.crossing_bytes != 0)
        report_crossings(budget);

    const code_cache::link& last = cache_->link_at(frame.last_link);
    const std::uint32_t address = last.target ? (*cache_)[*last.target].start.address : variables[variable::target];
    carry_ = last.carry;
    cpu_.leave_translation(address, carry_, last.last_instruction);
    const clock_count end_of_budget = state.clock + budget;
    state.clock = end_of_budget - static_cast<clock_count>(frame.budget);
    state.ipl_sample_clock = state.clock - last.since_sample.value_or(variables[variable::since_sample]);
    if (frame.stretch_bytes != 0)
        add_stalls(end_of_budget);
    state.instructions += instructions;
    counts_.instructions += instructions;
    assumed_.count(frame.counts);
    return last.target.value_or(0);
}

/// Goes from head to head, for as long as each has a translation that can run.
void translator::run_heads(head_id next, clock_count until) {
    cache_->forget_validations();
    refresh_regions();
    bool is_refused = false;
    while (next != 0) {
        const code_cache::translation* code = (*cache_)[next].code.get();
        if (code != nullptr && (!is_present(*code) || (is_refused && !is_valid(*code))))
            shelve(next);
        if (!(*cache_)[next].code && !warm(next, budget(until)))
            return;
        if (cpu_.probes.follows_range() && cpu_.probes.wants_next(cpu_.common)) // a link will find it next time
            return;
        code = (*cache_)[next].code.get();
        const clock_count clocks = budget(until);
        is_at_limit_ = clocks <= code->latest_start;
        if (is_at_limit_)
            return;
        next = execute(next, clocks);
        const link_id deferring = cache_->frame().flags_link;
        const clock_count left = budget(until);
        is_at_limit_ = left == 0;
        if (is_at_limit_ || (!account_.may_run() && !is_eager_))
            return;
        // A translation that a link has led to, and that has not run for all that, may have lost its code.
        const code_cache::translation* reached = next != 0 ? (*cache_)[next].code.get() : nullptr;
        is_refused = reached != nullptr && cache_->frame().entries[next] == reached->entry;
        if (reached != nullptr && !is_refused && reached->reads_flags && deferring != no_link &&
            left > reached->latest_start)
            note_flag_miss(deferring);
        if (next == 0)
            next = find_head();
    }
}

clock_count translator::run(clock_count until, bool has_jumped) {
    const core_state& state = cpu_.common;
    if (!has_jumped && !is_eager_)
        return state.clock +
               std::max(patience_ - std::min(patience_, state.clock - sampled_at_), patience_after_a_stop);
    account_.note_interpreted(state.instructions);
    if ((!is_eager_ && !account_.may_run()) || budget(until) < (is_eager_ ? 1 : shortest_run))
        return never;
    const instruction_probes& probes = cpu_.probes;
    if ((cache_ && !cache_->works()) || (probes.follows_range() && (probes.late() == nullptr || cpu_.is_speculating())))
        return never;
    if (state.fetch_address % 2 != 0 || (probes.any() && probes.wants_next(state)))
        return state.clock;

    account_.note_visit();
    const std::uint64_t before = counts_.instructions;
    is_at_limit_ = false;
    if (const std::optional<carry_over> carry = cpu_.enter_translation()) {
        carry_ = *carry;
        if (const head_id first = find_head(); first != 0)
            run_heads(first, until);
    }
    if (is_eager_)
        return state.clock;
    if (counts_.instructions - before >= instructions_in_a_good_run)
        patience_ = 0;
    else
        patience_ = std::min(2 * patience_ + 16, most_patience);
    sampled_at_ = state.clock;
    return is_at_limit_ ? never : state.clock + patience_;
}

} // namespace vp68k::detail
