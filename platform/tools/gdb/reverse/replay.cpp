#include "replay.hpp"

#include "gdb_commands.hpp"

#include <utility>

namespace vp68k::detail {

using enum replay_request::kind;

replay::replay(debugged_board& target, input_log& inputs, snapshot_timer& timer)
    : target_{target}, inputs_{inputs}, timer_{timer} {
    for (const processor_view& view : target.parts.views)
        scanners_.emplace_back(view, last_event_);
}

std::optional<replay::made_snapshot> replay::make_snapshot(const moment& covers_from) {
    auto [ours, theirs] = channel::make_pair();
    std::vector<int> shared = inputs_.descriptors();
    shared.push_back(theirs->descriptor());
    if (const pid_t process = copy_process(shared); process != 0)
        return made_snapshot{{process, current_tick(), covers_from, inputs_.reached()}, std::move(ours)};
    link_ = std::move(theirs);
    wait_as_snapshot();
    return std::nullopt;
}

void replay::wait_as_snapshot() try {
    for (pid_t process = -1; process != 0;) {
        std::optional<channel::message> asked = link_->receive();
        if (!asked || !asked->enclosed)
            std::_Exit(EXIT_SUCCESS);
        std::vector<int> shared = inputs_.descriptors();
        shared.push_back(asked->enclosed->descriptor());
        process = copy_process(shared);
        if (process != 0)
            link_->send(std::to_string(process));
        else
            link_ = std::move(asked->enclosed);
    }
    session_parts& parts = target_.parts;
    parts.host.cut_off();
    for (serial_link& each : parts.links)
        each.line().cut_off();
    if (parts.target.foreign_map() == nullptr)
        parts.target.set_mode(timing_mode::lt);
    stop_scanning();
    task_.reset();
    target_.let_go();
    timer_.start_again();
    began_ = current_tick();
} catch (const std::system_error&) {
    std::_Exit(EXIT_FAILURE);
}

void replay::attend() {
    for (;;) {
        if (!task_)
            take_task();
        inputs_.play();
        const std::optional<replay_reply> reply = work();
        if (reply) {
            stop_scanning();
            task_.reset();
            send(*reply);
        } else if (task_) {
            return;
        }
    }
}

void replay::send(replay_reply reply) const {
    constexpr std::size_t longest_text = std::size_t{64} << 10U;
    for (; reply.text.size() > longest_text; reply.text.erase(0, longest_text))
        link_->send(encode(replay_reply{.text = reply.text.substr(0, longest_text), .has_more_text = true}));
    link_->send(encode(reply));
}

std::string replay::run_command(const std::string& command) const {
    if (name_of_monitor_command(command) == "save" && !target_.parts.disks.all().empty())
        return "a board with a disk cannot be saved in the past; go on to the present\n";
    return run_monitor_command(target_, command);
}

void replay::take_task() {
    while (!task_) {
        const std::optional<channel::message> received = link_->receive();
        if (!received)
            std::_Exit(EXIT_SUCCESS);
        replay_request request = decode_request(received->bytes);
        if (request.what == interrupt) // it has crossed a stop
            continue;
        target_.selected = request.selected;
        if (request.what == query)
            send({.text = answer_query(target_, request.text)});
        else if (request.what == monitor)
            send({.text = run_command(request.text)});
        else if (request.what == call)
            send({.text = target_.observer->answer_in_past(request.text)});
        else
            task_ = std::move(request);
    }
    last_event_.reset();
    if (task_->what == resume) {
        target_.conditions = task_->conditions;
        for (const thread_stop& each : task_->pending)
            target_.processors.at(each.processor).request_stop(each.event);
        target_.resume(task_->actions);
    }
}

tick replay::start_of_scanning() const {
    const tick first = task_->what == seek ? task_->to.time : task_->from.time;
    return first - std::min(first, timer_.lead());
}

tick replay::due() const {
    tick next = std::min({task_->to.time, inputs_.due(), timer_.next_look()});
    if (task_->what != resume && !is_scanning_)
        next = std::min(next, start_of_scanning());
    for (const fingerprint& each : task_->expected)
        next = each.time > current_tick() ? std::min(next, each.time) : next;
    return next;
}

bool replay::leave_snapshot() try {
    const moment covers_from{current_tick() + timer_.lead(), moment::of_instructions};
    if (covers_from >= task_->to || std::ranges::any_of(target_.processors, &debugged_cpu::has_changes))
        return false;
    const std::optional<made_snapshot> made = make_snapshot(covers_from);
    if (made)
        link_->send(encode(replay_reply{.snapshot = made->note}), made->link.get());
    return !made;
} catch (const std::system_error&) { // the replay is of use without it
    return false;
}

std::optional<replay_reply> replay::work() {
    const tick now = current_tick();
    const bool is_time_for_snapshot = timer_.is_due();
    for (const fingerprint& each : task_->expected)
        if (each.time == now && timer_.is_first_look() &&
            each.checksum != fingerprint_of(target_.parts.target).checksum)
            return replay_reply{.has_diverged = true};
    if (task_->what == replay_request::kind::observe && is_scanning_) // a snapshot would observe for ever
        return observe();
    // The next step back is likely to need the same stretch again.
    const bool is_near =
        task_->what != seek && task_->what != resume && !is_scanning_ && now >= start_of_scanning() && now != began_;
    if ((is_time_for_snapshot || is_near) && leave_snapshot())
        return std::nullopt;
    return task_->what == resume ? advance() : task_->what == replay_request::kind::observe ? observe() : search();
}

std::optional<replay_reply> replay::search() {
    while (target_.take_stop()) // for a crash report
        target_.let_go();
    if (current_tick() >= start_of_scanning() && !std::exchange(is_scanning_, true))
        for (scanner& each : scanners_)
            each.start(*task_);
    if (current_tick() < task_->to.time)
        return std::nullopt;
    target_.let_go();
    const auto is_there = [&](const debugged_cpu& each) { return moment_of_stop(each) == task_->to; };
    return replay_reply{.has_arrived =
                            task_->to.phase == moment::after_all || std::ranges::any_of(target_.processors, is_there),
                        .found = last_event_};
}

std::optional<replay_reply> replay::observe() {
    while (target_.take_stop()) // for a crash report
        target_.let_go();
    if (current_tick() < start_of_scanning())
        return std::nullopt;
    if (!std::exchange(is_scanning_, true))
        target_.observer->begin_observing(task_->text, task_->from.time);
    target_.observer->sample();
    if (current_tick() < task_->to.time)
        return std::nullopt;
    return replay_reply{.text = target_.observer->end_observing()};
}

std::optional<replay_reply> replay::advance() {
    if (link_->has_message()) {
        if (!link_->receive())
            std::_Exit(EXIT_SUCCESS);
        target_.interrupt(gdb_signal::interrupt);
    }
    if (const std::optional<thread_stop> stop = target_.take_stop())
        return replay_reply{.stop = stop, .reached = moment_of_stop(target_.processors[stop->processor])};
    if (current_tick() < task_->to.time)
        return std::nullopt;
    replay_reply reply;
    // Whoever goes on comes to a step's end or a breakpoint by itself, but has missed a cycle or a report.
    for (debugged_cpu& each : target_.processors)
        if (const stop_event event = each.take_stop(); event.reason.find("watch") != std::string::npos ||
                                                       !event.message.empty() || event.signal != gdb_signal::trap)
            reply.pending.push_back({each.view().index(), event});
    return reply;
}

void replay::stop_scanning() {
    if (std::exchange(is_scanning_, false))
        std::ranges::for_each(scanners_, &scanner::stop);
}

} // namespace vp68k::detail
