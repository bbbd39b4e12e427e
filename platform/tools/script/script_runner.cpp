#include "script_runner.hpp"

#include "junit.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <span>

namespace vp68k::detail {

script_runner::script_runner(session_parts& parts, std::string_view content, const std::string& path,
                             output_file* junit_file)
    : clock_{parts.target.clock()}, path_{path}, junit_file_{junit_file},
      bench_{parts, attention, [this](const processor_view& view) { arrive(view); }},
      script_{compile_script(split_script(content, path), std::filesystem::path{path}.stem().string(), bench_)} {
    if (script_.steps.empty())
        throw input_error{path, "the script has nothing to do; add a step, such as expect exit 0"};
    for (const std::string& name : script_.tests)
        results_.push_back({name});
    std::ranges::for_each(parts.crashes, &crash_watch::report_again_after_reset);
}

void script_runner::arrive(const processor_view& view) {
    advance();
    attention.notify(sc_core::SC_ZERO_TIME);
    if (!wants_end() && script_.steps[next_].saves) // before the instruction begins
        view.cpu().break_here();
}

void script_runner::attend() {
    if (progress_)
        progress_->has_settled = true;
    advance();
    // No time is to pass before a save, and a processor may be at a break for it.
    if (!wants_end() && script_.steps[next_].saves && !progress_->has_settled)
        bench_.parts.host.attend_again();
}

tick script_runner::due() const {
    if (wants_end())
        return never;
    if (progress_ && script_.steps[next_].saves) // it is tried at each clock
        return clock_.start_of(clock_.clock_at(current_tick()) + 1);
    return deadline_ == never ? current_tick()
                              : deadline_; // a step with no deadline waits only for the board to settle
}

bool script_runner::will_reset() const {
    return !has_failed() && std::any_of(script_.steps.begin() + static_cast<std::ptrdiff_t>(next_), script_.steps.end(),
                                        std::mem_fn(&script_step::resets));
}

std::optional<std::string> script_runner::attempt(const script_step& step) try {
    return step.attempt ? step.attempt(*progress_) : std::nullopt;
} catch (const busy_state& cause) {
    return cause.what();
} catch (const input_error& error) {
    fail(step, error.what(), "");
    return std::nullopt;
}

void script_runner::advance() {
    for (; !wants_end(); ++next_, progress_.reset()) {
        const script_step& step = script_.steps[next_];
        const tick now = current_tick();
        if (!progress_) {
            progress_ = {now};
            deadline_ = step.absolute ? step.time_limit : now + std::min(step.time_limit, never - now);
            results_[step.test].has_run = true;
            if (step.begin)
                step.begin();
        }
        progress_->exit_status = exit_status_;
        progress_->is_over = !ending_.empty();
        const auto seen = attempt(step);
        if (has_failed())
            return;
        if (seen && now < deadline_ && ending_.empty())
            return;
        results_[step.test].seconds += to_time(now - progress_->began).to_seconds();
        if (seen)
            return fail(step, *seen,
                        step.time_limit == 0 ? ""
                        : !ending_.empty()   ? ending_
                        : step.absolute      ? ""
                                             : "time ran out");
    }
}

void script_runner::note_report(const report& found) {
    if (!found.is_crash || !sc_core::sc_is_running())
        return;
    bench_.parts.views.at(found.processor).cpu().synchronise();
    attention.notify(sc_core::SC_ZERO_TIME);
}

void script_runner::take_report(const report& found) {
    if (!found.is_crash || has_failed())
        return;
    bench_.crashes.push_back(found);
    const std::span to_come = std::span{script_.steps}.subspan(next_);
    const auto steps_that_expect = [&](script_step::crashes kind) {
        return std::ranges::count(to_come, kind, &script_step::expected_crashes);
    };
    if (steps_that_expect(script_step::crashes::any) == 0 &&
        steps_that_expect(script_step::crashes::one) < std::ssize(bench_.crashes)) {
        const script_step& step = to_come.empty() ? script_.steps.back() : to_come.front();
        results_[step.test].has_run = true;
        fail(step, "no step expects that: " + found.headline, "the firmware has crashed");
    }
}

void script_runner::fail(const script_step& step, std::string_view seen, std::string_view circumstance) {
    failure_ = fmt::format("{}: {}: failed at clock {}: {}{}{}", step.place, step.text, clock_.clock_at(current_tick()),
                           circumstance, circumstance.empty() || seen.empty() ? "" : ", and ", seen);
    results_[step.test].failure = failure_;
}

void script_runner::do_last_steps(std::optional<int> exit_status) {
    exit_status_ = exit_status;
    ending_ = exit_status ? fmt::format("the run ended with status {}", *exit_status) : "the run was ended";
    advance();
    const bool was_expected =
        std::any_of(script_.steps.begin(), script_.steps.end(), std::mem_fn(&script_step::checks_exit));
    if (!has_failed() && exit_status.value_or(0) != 0 && !was_expected)
        fail(script_.steps.back(), "no step expects that", ending_);
}

void script_runner::judge(verdict& outcome) {
    do_last_steps(outcome.own_status);
    const bool have_checks_failed = outcome.have_checks_failed.value_or(false);
    if (outcome.have_checks_failed)
        results_.push_back({"--check", 0, true, have_checks_failed ? "a check failed; standard error says which" : ""});
    if (junit_file_ != nullptr)
        junit_file_->write(junit_report(path_, results_));
    if (has_failed())
        bench_.parts.say(failure_);
    outcome.status = has_failed() || have_checks_failed ? exit_status::test_failed : exit_status::success;
}

} // namespace vp68k::detail
