#include "interrupt_timing.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr unsigned spurious_interrupt = 24;
constexpr std::size_t most_open_handlers = 64;

} // namespace

interrupt_timing::interrupt_timing(const processor_view& view, timeline* lanes)
    : view_{view}, state_{view.state()}, lanes_{lanes} {
    view.cpu().observe(*this, observed::exceptions_and_status);
    if (lanes != nullptr)
        running_lane_ = lanes->add_lane(view.processor().name, view.processor().name, timeline::activity::master);
}

void interrupt_timing::begin() {
    if (view_.interrupts() == nullptr)
        return;
    for (const interrupt_encoder::input& input : view_.interrupts()->inputs()) {
        source& added = sources_.emplace_back();
        if (lanes_ != nullptr) {
            added.first_lane = lanes_->add_lane(view_.processor().name, input.name, timeline::activity::request);
            lanes_->add_lane(view_.processor().name, input.name, timeline::activity::handler);
        }
    }
}

void interrupt_timing::draw(std::size_t lane, clock_count from, clock_count to) {
    if (lanes_ != nullptr)
        lanes_->add(lane, view_.processor().clock.start_of(from), view_.processor().clock.start_of(to));
}

/// A higher interrupt can come before a handler's first instruction, so the latency is known only after that.
void interrupt_timing::note_progress() {
    if (open_.empty())
        return;
    open_handler& top = open_.back();
    if (top.from == nullptr || top.has_run || top.began == never || state_.instructions == top.instructions_before)
        return;
    top.has_run = true;
    top.from->latency.add(top.requested, top.began);
    draw(top.from->first_lane, top.requested, top.began);
}

void interrupt_timing::end_running(clock_count at) {
    draw(running_lane_, running_since_, state_.stopped_since);
    running_since_ = at;
}

void interrupt_timing::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    note_progress();
    is_entering_ = true;
    if (std::exchange(stopped_seen_, state_.delayed.stopped) != stopped_seen_)
        end_running(state_.clock_before_exception);
    if (vector == 0) {
        open_.clear();
        current_ = {};
        mask_ = highest_interrupt_level;
        return;
    }

    // A handler that never returned has given up its frame.
    if (!open_.empty() && open_.back().ssp_before == state_.ssp_before_exception)
        open_.pop_back();
    if (open_.size() == most_open_handlers)
        open_.erase(open_.begin());
    open_handler& entered = open_.emplace_back(open_handler{nullptr, state_.ssp_before_exception});
    const auto answer = view_.interrupts() != nullptr ? view_.interrupts()->last_acknowledgement() : std::nullopt;
    if (state_.level_of_exception == 0 || vector == spurious_interrupt || !answer)
        return;
    entered.from = &sources_.at(answer->input);
    // A request that outlasts its handler is a new one from then on.
    const clock_count requested = sampling_clock(view_.processor().clock, answer->requested_at);
    entered.requested =
        requested < entered.from->last_entry ? std::max(entered.from->last_return, requested) : requested;
    entered.from->last_entry = state_.clock;
}

void interrupt_timing::leave_handler() {
    note_progress();
    if (open_.empty())
        return;
    // After a switch of tasks the stack is another, and it is the innermost handler that has ended.
    const std::uint32_t ssp = state_.supervisor ? state_.r.back() : state_.other_stack_pointer;
    const auto own =
        std::find_if(open_.rbegin(), open_.rend(), [&](const auto& each) { return each.ssp_before == ssp; });
    if (own != open_.rend())
        open_.erase(own.base(), open_.end());
    if (const open_handler& left = open_.back(); left.has_run) {
        left.from->handler.add(left.began, state_.clock);
        left.from->last_return = state_.clock;
        draw(left.from->first_lane + 1, left.began, state_.clock);
    }
    open_.pop_back();
}

void interrupt_timing::status_loaded() {
    const jump& last = state_.jumps.before_last(0);
    const bool has_jumped = std::exchange(jumps_seen_, state_.jumps.count) != jumps_seen_;
    const bool has_entered = std::exchange(is_entering_, false);
    const bool has_returned = !has_entered && has_jumped && last.why == jump::cause::return_from_exception;
    if (has_returned)
        leave_handler();
    if ((has_entered || has_returned) && !open_.empty() && !open_.back().has_run) {
        open_.back().began = state_.clock;
        open_.back().instructions_before = state_.instructions;
    }
    if (state_.interrupt_mask != mask_)
        change_mask(state_.interrupt_mask, has_entered ? state_.clock_before_exception : state_.clock,
                    (has_entered ? last.to : state_.sr_loaded_at) & view_.address_mask());
}

void interrupt_timing::change_mask(interrupt_level mask, clock_count clock, std::optional<bus_address> address) {
    const interrupt_level end = std::min(std::max(mask, mask_) + 1, highest_interrupt_level);
    for (interrupt_level level = std::min(mask, mask_) + 1; level < end; ++level) {
        masked_stretch& own = current_[level];
        if (level <= mask)
            own = {clock, 0, address.value_or(0)};
        else if (own.from < clock && clock - own.from > longest_[level].length)
            longest_[level] = {own.from, clock - own.from, own.masked_at, address};
    }
    mask_ = mask;
}

void interrupt_timing::visit_state(state_visitor& state) {
    state("is_entering jumps_seen mask current longest running_since stopped_seen", is_entering_, jumps_seen_, mask_,
          current_, longest_, running_since_, stopped_seen_);
    state.require(mask_ <= highest_interrupt_level);
    std::vector<std::string> keys;
    for (source& each : sources_)
        if (const std::string name = "sources./" + keys.emplace_back(view_.interrupts()->key_of(keys.size()));
            state.has(name))
            state(name, each);

    std::size_t count = open_.size();
    state("open.size", count);
    state.require(count <= most_open_handlers);
    open_.resize(count);
    for (std::size_t depth = 0; depth < count; ++depth) {
        open_handler& each = open_[depth];
        std::string key = each.from != nullptr ? keys.at(static_cast<std::size_t>(each.from - sources_.data())) : "";
        state.group("open." + std::to_string(depth), [&] {
            state("source ssp_before requested began instructions_before has_run", key, each.ssp_before, each.requested,
                  each.began, each.instructions_before, each.has_run);
        });
        const auto index = static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
        each.from = index < keys.size() ? &sources_[index] : nullptr;
        state.require(each.from != nullptr || !each.has_run);
    }
}

void interrupt_timing::finish(clock_count end) {
    note_progress();
    change_mask(0, end, std::nullopt);
    for (const open_handler& each : open_)
        if (each.has_run)
            draw(each.from->first_lane + 1, each.began, end);
    draw(running_lane_, running_since_, state_.activity == core_activity::stopped ? state_.stopped_since : end);
}

} // namespace vp68k::detail
