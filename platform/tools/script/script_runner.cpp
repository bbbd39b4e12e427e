#include "script_runner.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <span>

namespace vp68k::detail {

script_runner::script_runner(std::string_view content, const std::string& path, const processor_views& views,
                             serial_links& links)
    : clock_{views.front().processor().clock}, bench_{sc_core::sc_gen_unique_name("script"), views, links, attention,
                                                      [this] {
                                                          advance();
                                                          attention.notify(sc_core::SC_ZERO_TIME);
                                                      }},
      script_{compile_script(split_script(content, path), std::filesystem::path{path}.stem().string(), views, bench_)} {
    if (script_.steps.empty())
        throw input_error{path, "the script has nothing to do; add a step, such as expect exit 0"};
    for (const std::string& name : script_.tests)
        results_.push_back({name});
}

void script_runner::attend() {
    bench_.tidy();
    if (progress_)
        progress_->has_settled = true;
    advance();
}

tick script_runner::due() const {
    if (wants_end())
        return never;
    return deadline_ == never ? current_tick()
                              : deadline_; // a step with no deadline waits only for the board to settle
}

bool script_runner::will_reset() const {
    return !has_failed() && std::any_of(script_.steps.begin() + static_cast<std::ptrdiff_t>(next_), script_.steps.end(),
                                        std::mem_fn(&script_step::resets));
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
        const auto seen = step.attempt ? step.attempt(*progress_) : std::nullopt;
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

void script_runner::note_crash(const report& crash) {
    if (has_failed())
        return;
    bench_.crashes.push_back(crash);
    const std::span to_come = std::span{script_.steps}.subspan(next_);
    const auto steps_that_expect = [&](script_step::crashes kind) {
        return std::ranges::count(to_come, kind, &script_step::expected_crashes);
    };
    if (steps_that_expect(script_step::crashes::any) == 0 &&
        steps_that_expect(script_step::crashes::one) < std::ssize(bench_.crashes)) {
        const script_step& step = to_come.empty() ? script_.steps.back() : to_come.front();
        results_[step.test].has_run = true;
        fail(step, "no step expects that: " + crash.headline, "the firmware has crashed");
    }
    if (sc_core::sc_is_running())
        attention.notify(sc_core::SC_ZERO_TIME);
}

void script_runner::fail(const script_step& step, std::string_view seen, std::string_view circumstance) {
    failure_ = fmt::format("{}: {}: failed at clock {}: {}{}{}", step.place, step.text, clock_.clock_at(current_tick()),
                           circumstance, circumstance.empty() || seen.empty() ? "" : ", and ", seen);
    results_[step.test].failure = failure_;
}

void script_runner::finish(std::optional<int> exit_status) {
    exit_status_ = exit_status;
    ending_ = exit_status ? fmt::format("the run ended with status {}", *exit_status) : "the run was ended";
    advance();
    const bool was_expected =
        std::any_of(script_.steps.begin(), script_.steps.end(), std::mem_fn(&script_step::checks_exit));
    if (!has_failed() && exit_status.value_or(0) != 0 && !was_expected)
        fail(script_.steps.back(), "no step expects that", ending_);
}

} // namespace vp68k::detail
