#include "run_control.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/scope_exit.hpp>
#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t longest_untaken_output = std::size_t{16} << 20U;
/// So often after a goal's time it looks whether the processor is kept from its next instruction.
constexpr clock_count clocks_between_looks = 1024;

} // namespace

run_control::run_control(session_parts& parts) : parts_{parts} {
    for (const processor_view& view : parts.views) {
        controlled_cpu& added = processors_.emplace_back(view, attention);
        added.cpu.on_watched_cycle = [this, &added](const watchpoint& hit, const monitored_cycle& cycle) {
            note_watched_cycle(added, hit, cycle);
        };
    }
}

void run_control::expect_user() {
    for (serial_link& link : parts_.links) {
        const output_buffer empty{longest_untaken_output};
        line_output& own = lines_.emplace(&link, line_output{empty, empty}).first->second;
        link.line().on_put.emplace_back([this, &link, &own](std::uint8_t byte) {
            own.untaken.add(static_cast<char>(byte));
            own.unmatched.add(static_cast<char>(byte));
            if (goal_.line == &link && goal_.text.ends_with(static_cast<char>(byte)))
                attention.notify(sc_core::SC_ZERO_TIME);
        });
    }
    for (controlled_cpu& each : processors_) {
        each.cpu.view().cpu().log_steps(); // for the registers in mid-instruction
        if (parts_.target.foreign_map() == nullptr)
            each.cpu.wire_reset();
    }
}

void run_control::start() {
    for (controlled_cpu& each : processors_)
        each.cpu.begin();
    arm();
}

void run_control::visit_state(state_visitor& state) {
    for (controlled_cpu& each : processors_)
        each.cpu.refuse_if_changing(state);
}

stop_point run_control::add(point added) {
    if (points_.size() == most_points)
        throw input_error{"session",
                          fmt::format("it has {} breakpoints, watchpoints and hooks; remove some", most_points)};
    return points_.emplace(stop_point{++points_made_}, std::move(added)).first->first;
}

stop_point run_control::add_breakpoint(std::size_t processor, bus_address address, stop_hook action) {
    return add({.action = std::move(action), .processor = processor, .breakpoint = address});
}

stop_point run_control::add_watchpoint(std::size_t processor, const watchpoint& watched, stop_hook action) {
    return add({.action = std::move(action), .processor = processor, .watched = watched});
}

stop_point run_control::add_pin_hook(const pin_group& pins, stop_hook action) {
    for (const wire* each : pins)
        parts_.host.wake_on(each->value_changed_event());
    return add({.action = std::move(action),
                .pins = pins,
                .levels = parts_.has_begun() ? std::optional{board::levels_of(pins)} : std::nullopt});
}

std::vector<stop_info> run_control::breakpoints() const {
    std::vector<stop_info> found;
    for (const auto& [id, each] : points_)
        if (each.breakpoint)
            found.push_back({stop_reason::breakpoint, 0, each.processor, id, *each.breakpoint});
    return found;
}

stop_conditions run_control::all_conditions() const {
    stop_conditions conditions;
    for (const auto& [id, each] : points_)
        each.add_to(conditions);
    return conditions;
}

void run_control::point::add_to(stop_conditions& conditions) const {
    if (breakpoint)
        conditions.breakpoints[0].addresses.insert(*breakpoint);
    if (watched)
        conditions.watchpoints.insert(*watched);
}

void run_control::rearm() {
    if (is_running_ && !goal_.steps)
        arm();
}

void run_control::arm() {
    for (controlled_cpu& each : processors_)
        each.conditions = {};
    for (const auto& [id, each] : points_)
        each.add_to(processors_[each.processor].conditions);
    if (goal_.place)
        processors_[goal_.processor].conditions.breakpoints[0].addresses.insert(*goal_.place);
    for (const wire* each : goal_.pins)
        parts_.host.wake_on(each->value_changed_event());
    const bool awaits_boundary = goal_.time != never && !goal_.is_exact;
    parts_.target.cpu().break_at(awaits_boundary ? parts_.target.clock().first_clock_from(goal_.time) : never);
    for (controlled_cpu& each : processors_)
        each.cpu.resume(goal_.steps && each.cpu.view().index() == goal_.processor);
}

/// Gives the first hit that has none.
std::optional<stop_info> run_control::call_hooks() {
    while (!hits_.empty()) {
        const stop_info hit = hits_.front();
        hits_.pop_front();
        const auto found = points_.find(hit.point);
        if (found == points_.end())
            continue;
        const stop_hook action = found->second.action; // it may remove itself
        if (!action)
            return hit;
        action(hit);
    }
    return std::nullopt;
}

stop_info run_control::stop_at(const run_result& end) {
    stop_info reached{.reason = stop_reason::end,
                      .clocks = std::max(end.clocks, parts_.target.clock().clock_at(current_tick())),
                      .processor = end.processor,
                      .ending = end.ending};
    if (end.ending == run_ending::firmware_exit) // its last words may still be in a transmitter
        parts_.flush_transmitters();
    if (goal_.line != nullptr && lines_.at(goal_.line).unmatched.take_through(goal_.text))
        reached.reason = stop_reason::output;
    return reached;
}

stop_info run_control::run(run_goal goal) {
    if (std::exchange(is_running_, true))
        throw std::logic_error{"the session is running already; a hook or a model can only pause it"};
    BOOST_SCOPE_EXIT_ALL(this) {
        is_running_ = false;
        goal_ = {};
        reached_.reset();
    };
    goal_ = std::move(goal);
    if (goal_.line != nullptr)
        lines_.at(goal_.line).unmatched.search_anew();
    for (;;) {
        if (const std::optional<stop_info> hit = call_hooks())
            return *hit;
        if (reached_)
            return {*reached_, parts_.target.clock().clock_at(current_tick()), goal_.processor};
        if (parts_.has_begun())
            arm();
        if (const std::optional<run_result> ended = parts_.host.resume())
            return stop_at(*ended);
        if (!parts_.target.guests().empty() || parts_.target.foreign_map() != nullptr)
            parts_.note_change(); // the user may now do anything to those models
    }
}

void run_control::reach(stop_reason reason) {
    reached_ = reached_.value_or(reason);
}

void run_control::pause() {
    if (!is_running_)
        return;
    reached_ = stop_reason::pause;
    if (sc_core::sc_get_status() == sc_core::SC_RUNNING)
        attention.notify(sc_core::SC_ZERO_TIME);
}

void run_control::interrupt(std::size_t processor) {
    if (is_running_)
        cpu(processor).request_stop({gdb_signal::interrupt});
}

void run_control::note_watched_cycle(controlled_cpu& owner, const watchpoint& hit, const monitored_cycle& cycle) {
    const std::size_t processor = owner.cpu.view().index();
    for (const auto& [id, each] : points_)
        if (each.processor == processor && each.watched == hit)
            owner.watched_cycles.push_back(
                {stop_reason::watchpoint, 0, processor, id, cycle.address, cycle.data, cycle.dir});
}

void run_control::take_stop(controlled_cpu& stopped) {
    const processor_view& view = stopped.cpu.view();
    const stop_event event = stopped.cpu.take_stop();
    const clock_count now = parts_.target.clock().clock_at(current_tick());
    for (const stop_info& each : std::exchange(stopped.watched_cycles, {}))
        hits_.emplace_back(each).clocks = now;
    if (event.signal == gdb_signal::interrupt)
        reach(stop_reason::pause);
    if (event.has_stepped)
        reach(stop_reason::step);
    if (!event.is_at_breakpoint)
        return;
    const bus_address address = view.state().instruction_address;
    for (const auto& [id, each] : points_)
        if (each.processor == view.index() && each.breakpoint == address)
            hits_.push_back({stop_reason::breakpoint, now, view.index(), id, address});
    if (goal_.processor == view.index() && goal_.place == address)
        reach(stop_reason::place);
}

bool run_control::has_time_come() const {
    const debugged_cpu& first = processors_.front().cpu;
    const m68000& cpu = first.view().cpu();
    if (current_tick() < goal_.time)
        return false;
    return goal_.is_exact || cpu.at_rest() || (cpu.is_at_break() && !cpu.is_in_step()) ||
           (current_tick() > goal_.time && current_tick() == look_after(current_tick() - 1) && first.can_show_stop());
}

tick run_control::look_after(tick moment) const {
    const tick period = parts_.target.clock().start_of(clocks_between_looks);
    return moment < goal_.time ? goal_.time : moment + period - (moment - goal_.time) % period;
}

tick run_control::due() const {
    return look_after(current_tick());
}

void run_control::attend() {
    if (parts_.host.is_cut_off() && std::exchange(is_running_, false)) {
        points_.clear();
        goal_ = {};
        arm();
    }
    for (controlled_cpu& each : processors_) {
        each.cpu.attend();
        if (each.cpu.has_stop() && each.cpu.can_show_stop())
            take_stop(each);
    }
    if (!is_running_)
        return;
    for (auto& [id, each] : points_)
        if (const unsigned levels = board::levels_of(each.pins);
            std::exchange(each.levels, levels).value_or(levels) != levels)
            hits_.push_back({stop_reason::pin, parts_.target.clock().clock_at(current_tick()), 0, id, 0, levels});
    if (!goal_.pins.empty() && board::levels_of(goal_.pins) == goal_.levels)
        reach(stop_reason::pin);
    if (goal_.line != nullptr && !reached_ && lines_.at(goal_.line).unmatched.take_through(goal_.text))
        reach(stop_reason::output);
    if (has_time_come())
        reach(stop_reason::time);
    if (reached_ || !hits_.empty())
        parts_.host.pause();
}

bool run_control::will_reset() const {
    return std::ranges::any_of(processors_, [](const controlled_cpu& each) { return each.cpu.is_being_reset(); });
}

} // namespace vp68k::detail
