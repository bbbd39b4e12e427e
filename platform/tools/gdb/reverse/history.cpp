#include "history.hpp"

#include "process_resources.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/scope_exit.hpp>
#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

using enum replay_request::kind;

/// Observing is slow, and what is looked for is usually near, so each stretch is longer than the one after it.
constexpr clock_count clocks_in_first_stretch = 8192;
constexpr tick growth_of_stretch = 32;
constexpr const char* lost_copy = "a copy of the process has ended, perhaps for want of memory";

} // namespace

history::history(debugged_board& target)
    : target_{target}, inputs_{target.parts}, timer_{target.parts.target}, snapshots_{target.parts.target},
      replay_{target, inputs_, timer_} {}

history::~history() {
    shown_.reset();
    snapshots_.clear();
    copied_process::collect_all();
}

std::string history::names_of_guests() const {
    std::vector<std::string> names;
    for (const board::guest& each : target_.parts.target.guests())
        names.push_back(in_quotes(each.name));
    return names.empty() ? "a model of the program's" : fmt::format("the model {}", fmt::join(names, " or "));
}

/// A copy of the process would have neither the threads nor the connections of the original.
std::string history::find_obstacle() const {
    for (const board::guest& each : target_.parts.target.guests())
        if (!each.host_resource.empty())
            return fmt::format("the model {} has {} of the host's", in_quotes(each.name), each.host_resource);
    if (process_resources::now().threads > 1)
        return names_of_guests() + " has a thread of the host's";
    return inputs_.has_failed() ? "the host has no memory for the board's inputs" : "";
}

void history::give_up(const std::string& reason) {
    refusal_ = reason;
    shown_.reset();
    snapshots_.clear();
}

void history::look() {
    if (target_.parts.host.is_cut_off())
        return replay_.attend();
    is_snapshot_due_ = refusal_.empty() && timer_.is_due();
}

tick history::due() const {
    return target_.parts.host.is_cut_off() ? replay_.due() : never;
}

void history::keep() try {
    const bool follows_change = std::exchange(has_changed_, false);
    const bool is_due =
        std::exchange(is_snapshot_due_, false) && std::ranges::none_of(target_.processors, &debugged_cpu::has_changes);
    if (!refusal_.empty() || (!follows_change && !is_due))
        return;
    if (const std::string obstacle = find_obstacle(); !obstacle.empty())
        return give_up(obstacle);
    const tick now = current_tick();
    std::optional<replay::made_snapshot> made =
        replay_.make_snapshot({now + (follows_change ? 0 : timer_.lead()), moment::of_instructions});
    if (!made)
        return replay_.attend();
    snapshots_.add(
        {made->note, std::make_unique<copied_process>(made->note.process, std::move(made->link)), follows_change,
         has_guests() && !follows_change ? std::optional{fingerprint_of(target_.parts.target)} : std::nullopt},
        now, now);
    snapshots_.limit_inputs(inputs_);
    timer_.start_again();
} catch (const std::system_error& error) {
    give_up(fmt::format("the host cannot copy the process ({})", error.what()));
}

void history::note_stop(const debugged_cpu& stopped) {
    present_ = moment_of_stop(stopped);
    ram_at_present_.reset();
    is_present_comparable_ = has_guests() && timer_.is_first_look() && !timer_.is_time_of_any_look() &&
                             target_.processors.size() == 1 && stopped.view().cpu().is_at_break();
}

std::unique_ptr<copied_process> history::start_replay(const snapshot& from) try {
    auto [ours, theirs] = channel::make_pair();
    from.process->link().send("copy", theirs.get());
    const std::optional<channel::message> answer = from.process->link().receive();
    if (!answer)
        throw failure{lost_copy};
    return std::make_unique<copied_process>(std::stoi(answer->bytes), std::move(ours));
} catch (const std::system_error& error) {
    throw failure{error.what()};
}

replay_reply history::run(const copied_process& process, replay_request request) {
    request.selected = target_.selected;
    const bool runs = request.what < query;
    for (const snapshot& each : snapshots_.all())
        if (runs && each.ram)
            request.expected.push_back(*each.ram);
    if (runs && ram_at_present_)
        request.expected.push_back(*ram_at_present_);
    process.link().send(encode(request));
    std::string text;
    for (bool is_interrupted = false;;) {
        while (runs && !is_interrupted && !process.link().has_message()) {
            is_interrupted = !client_->wait(process.link().descriptor());
            if (is_interrupted && request.what != resume)
                throw interruption{};
            if (is_interrupted)
                process.link().send(encode(replay_request{.what = interrupt}));
        }
        std::optional<channel::message> received = process.link().receive();
        if (!received)
            throw failure{lost_copy};
        replay_reply reply = decode_reply(received->bytes);
        if (reply.has_diverged) {
            refusal_ = names_of_guests() +
                       " does not do again what it has done; it may read the host's clock, or a file that changes";
            throw failure{refusal_};
        }
        text += reply.text;
        if (reply.has_more_text)
            continue;
        if (!reply.snapshot) {
            reply.text = std::move(text);
            return reply;
        }
        auto copy = std::make_unique<copied_process>(reply.snapshot->process, std::move(received->enclosed));
        if (reply.snapshot->covers_from.time < present_.time)
            snapshots_.add({*reply.snapshot, std::move(copy)}, reply.snapshot->time, present_.time);
    }
}

bool history::show(const moment& wanted) {
    const snapshot* from = snapshots_.before({wanted.time, wanted.phase + 1});
    if (from == nullptr)
        return false;
    const moment since = from->note.covers_from;
    std::unique_ptr<copied_process> process = start_replay(*from);
    if (!run(*process, {.what = seek, .to = wanted}).has_arrived)
        return false;
    shown_ = std::move(process);
    shown_moment_ = wanted;
    shown_since_ = since;
    return true;
}

void history::show_cause_of(const past_event& event) {
    const moment first = snapshots_.all().front().note.covers_from;
    if (event.step_began != never &&
        show({event.step_began, moment::of_instructions + static_cast<unsigned>(event.stop.processor)}))
        return;
    show({std::max(first.time + 1, event.cause_began) - 1, moment::after_all});
    shown_moment_ = {event.cause_began, moment::of_instructions}; // a cycle that ends then comes before
}

void history::require_past() {
    if (refusal_.empty())
        refusal_ = find_obstacle();
    if (!refusal_.empty())
        throw failure{refusal_};
}

thread_stop history::search_back(const thread_actions& actions) {
    require_past();
    if (!is_in_past())
        ram_at_present_ = is_present_comparable_ && !has_changed_ ? std::optional{fingerprint_of(target_.parts.target)}
                                                                  : std::nullopt;
    moment end = is_in_past() ? shown_moment_ : present_;
    tick length = target_.parts.target.clock().start_of(clocks_in_first_stretch);
    while (const snapshot* from = snapshots_.before(end)) {
        const moment begin =
            std::max(from->note.covers_from, moment{end.time - std::min(end.time, length), moment::of_instructions});
        const replay_reply reply =
            run(*start_replay(*from),
                {.what = scan, .from = begin, .to = end, .conditions = client_->conditions, .actions = actions});
        if (reply.found) {
            show_cause_of(*reply.found);
            return reply.found->stop;
        }
        end = begin;
        length = std::min(length, never / growth_of_stretch) * growth_of_stretch;
    }
    if (!snapshots_.all().empty() && (is_in_past() || end != present_)) {
        const moment first = snapshots_.all().front().note.covers_from;
        show({first.time, moment::after_all});
        shown_moment_ = first;
    }
    return {target_.selected, {.reason = std::string{start_reached}}};
}

thread_stop history::stop_for(const failure& cause) const {
    return {target_.selected,
            {.reason = std::string{start_reached},
             .message = fmt::format("vp68k: the past cannot be replayed, since {}\n", printable(cause.what()))}};
}

thread_stop history::go_back(const client& asking, const thread_actions& actions) try {
    client_ = &asking;
    BOOST_SCOPE_EXIT_ALL(this) {
        client_ = nullptr;
    };
    return search_back(actions);
} catch (const interruption&) {
    return {target_.selected, {gdb_signal::interrupt}};
} catch (const failure& cause) {
    if (!refusal_.empty())
        give_up(refusal_);
    return stop_for(cause);
}

/// A processor that is ahead of the kernel has begun instructions at which only a replay can still stop.
moment history::end_of_replay() const {
    moment end = present_;
    for (const processor_view& view : target_.parts.views) {
        const clock_count begun =
            view.cpu().is_in_step() ? view.cpu().core().start_of_step().value().clock : view.state().clock;
        end.time = std::clamp(view.processor().clock.start_of(begun), end.time, present_.time + timer_.lead());
    }
    return end;
}

std::optional<thread_stop> history::run_forward(const thread_actions& actions) {
    for (std::vector<thread_stop> pending;;) {
        const snapshot* change = snapshots_.first_change_after(shown_since_);
        const bool ends_at_present = change == nullptr;
        const moment end = ends_at_present ? end_of_replay() : change->note.covers_from;
        const replay_reply reply =
            run(*shown_,
                {.what = resume, .to = end, .conditions = client_->conditions, .actions = actions, .pending = pending});
        if (reply.stop) {
            shown_moment_ = reply.reached;
            if (ends_at_present && reply.reached == present_)
                return_to_present();
            else if (!ends_at_present && reply.reached >= end && reply.reached.phase != moment::after_all)
                show(reply.reached); // with what the host has changed there
            return reply.stop;
        }
        pending = reply.pending;
        if (ends_at_present || !show({end.time, moment::after_all})) {
            return_to_present();
            for (const thread_stop& each : pending)
                target_.processors.at(each.processor).request_stop(each.event);
            return std::nullopt;
        }
    }
}

std::optional<thread_stop> history::go_forward(const client& asking, const thread_actions& actions) try {
    client_ = &asking;
    BOOST_SCOPE_EXIT_ALL(this) {
        client_ = nullptr;
    };
    return run_forward(actions);
} catch (const interruption&) {
    return thread_stop{target_.selected, {gdb_signal::interrupt}};
} catch (const failure& cause) {
    refusal_.empty() ? return_to_present() : give_up(refusal_);
    thread_stop stop = stop_for(cause);
    stop.event.message += "vp68k: this is the present\n";
    return stop;
}

history::observation history::observe(waiter wait, tick from, tick to, std::string_view wanted) try {
    require_past();
    const client asking{{}, std::move(wait)};
    client_ = &asking;
    BOOST_SCOPE_EXIT_ALL(this) {
        client_ = nullptr;
    };
    const snapshot* start = nullptr;
    for (const snapshot& each : snapshots_.all()) {
        const tick time = each.note.covers_from.time;
        if (start == nullptr || time <= from || (each.follows_change && time <= std::min(to, shown_time())))
            start = &each;
    }
    if (start == nullptr)
        throw failure{"none of it is kept"};
    const snapshot* change = snapshots_.first_change_after(start->note.covers_from);
    from = std::max(from, start->note.covers_from.time);
    to = std::min({to, change != nullptr ? change->note.time : never, has_changed_ ? current_tick() : never});
    to = std::max(to, from);
    return {run(*start_replay(*start),
                {.what = replay_request::kind::observe, .from = {from}, .to = {to}, .text = std::string{wanted}})
                .text,
            to};
} catch (const interruption&) {
    throw std::runtime_error{"the run is ending"};
} catch (const failure& cause) {
    throw std::runtime_error{fmt::format("the past cannot be replayed, since {}", cause.what())};
}

std::optional<std::string> history::ask(replay_request::kind what, std::string_view text) try {
    return run(*shown_, {.what = what, .text = std::string{text}}).text;
} catch (const failure&) {
    return std::nullopt;
}

} // namespace vp68k::detail
