#include "session_parts.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k {

std::optional<int> exit_status_of(const board& target, const run_result& result) {
    switch (result.ending) {
    case run_ending::firmware_exit: return std::min<int>(target.exit_status().value_or(0), exit_status::largest);
    case run_ending::host_request:
    case run_ending::model_request: return std::nullopt;
    case run_ending::limit_reached: return exit_status::limit_reached;
    default: return exit_status::cannot_continue;
    }
}

namespace detail {

session_parts::session_parts(board& target, std::vector<image> firmware, filled_bytes loaded, run_limits limits,
                             const checkpoint* restored)
    : target{target}, images{std::move(firmware)}, written{std::move(loaded)},
      host{sc_core::sc_gen_unique_name("supervisor"), target, std::move(limits)}, disks{target, written, host, outputs},
      checkpoints{*this, restored} {
    host.add(reports_);
    host.add(outputs);
    for (const board::host_line& each : target.host_lines())
        if (&each == target.console_line() || !each.port->has_peer())
            links.emplace_back(target, &each);
    if (target.console_line() == nullptr)
        links.emplace_back(target, nullptr);
    for (serial_link& each : links)
        host.add(each);
    host.add(disks);
    // A processor tells its observers in their order: a crash before a debugger, and that before what records.
    for (std::size_t index = 0; index < target.processors().size(); ++index) {
        const processor_view& view = views.emplace_back(target, index, images);
        crashes.emplace_back(view, [this](const report& found) { publish(found); });
        host.add(faults.emplace_back(view));
    }
    host.before_begin = [this] { prepare(); };
    host.after_begin = [this] {
        checkpoints.begin();
        for (const auto& each : tools_)
            each->start();
        began_ = std::chrono::steady_clock::now();
    };
}

void session_parts::require_elaboration() {
    if (sc_core::sc_get_status() != sc_core::SC_ELABORATION)
        throw std::logic_error{"a tool has to be attached before the session runs, or is looked into"};
}

void session_parts::require_own_bus(std::string_view feature) const {
    if (target.foreign_map() != nullptr)
        throw input_error{feature,
                          "this needs a board; a processor on a foreign bus has no chips or pins that are known"};
}

void session_parts::prepare() {
    watch_for_misuse();
    checkpoints.prepare();
    for (const auto& each : tools_)
        each->prepare();
}

void session_parts::watch_for_misuse() {
    for (const board::fitted_device& each : target.devices()) {
        if (device* chip = each.chip; chip != nullptr && !chip->on_misuse) {
            chip->on_misuse = [this, &each, has_complained = false](std::string_view problem) mutable {
                if (!std::exchange(has_complained, true))
                    crashes.at(each.irq_processor).report_misuse(each, problem);
            };
        }
    }
}

void session_parts::say(std::string_view message) const {
    say_lines(fmt::format("vp68k: {}\n", printable(message)));
}

void session_parts::flush_lines() {
    for (serial_link& each : links)
        each.line().flush();
}

void session_parts::flush_transmitters() {
    std::ranges::for_each(links, &serial_link::finish);
}

void session_parts::publish(const report& found) {
    for (const auto& each : tools_)
        each->note_report(found);
    if (views.size() > 1 && sc_core::sc_is_running()) {
        const processor_view& view = views.at(found.processor);
        reports_.add(view.processor().clock.start_of(view.state().clock), found);
    } else {
        deliver(found);
    }
}

void session_parts::deliver(const report& found) {
    flush_lines();
    if (!host.is_cut_off())
        say_lines(found.text());
    if (found.is_crash && first_crash.empty())
        first_crash = found.headline;
    for (const auto& each : tools_)
        each->take_report(found);
}

report session_parts::explain(const run_result& result) const {
    return crashes.at(result.processor).explain(result.ending);
}

bool session_parts::write(const processor_view& view, bus_address address, std::span<const std::uint8_t> bytes) {
    const bool is_written = view.write(address, bytes);
    if (is_written)
        note_written(view, address, bytes.size());
    note_change();
    return is_written;
}

void session_parts::note_written(const processor_view& view, bus_address address, std::size_t count) {
    for (const auto& each : tools_)
        each->note_written(view, address, count);
}

void session_parts::note_change() {
    for (const auto& each : tools_)
        each->note_change();
}

double session_parts::host_seconds() const {
    return has_ended_ || !began_ ? host_seconds_
                                 : std::chrono::duration<double>{std::chrono::steady_clock::now() - *began_}.count();
}

run_result session_parts::end() {
    if (host.ending().value_or(run_result{}).ending != run_ending::model_request)
        checkpoints.capture_end(true);
    const run_result result = host.end();
    reports_.release_up_to(never);
    host_seconds_ = host_seconds();
    has_ended_ = true;
    flush_transmitters();
    return result;
}

void session_parts::report_dead_ends(verdict& outcome) {
    const run_result& result = outcome.result;
    for (const processor_view& view : views)
        if (view.state().activity == core_activity::halted &&
            (view.index() != result.processor || result.ending != run_ending::double_fault))
            publish(explain({run_ending::double_fault, result.clocks, view.index()}));
    if (on_ending)
        on_ending(outcome);
    if (result.is_dead_end())
        publish(explain(result));
}

int session_parts::conclude(const run_result& result) {
    verdict outcome{result, exit_status_of(target, result)};
    for (const auto& each : tools_)
        each->check();
    report_dead_ends(outcome);
    outcome.status = outcome.own_status.value_or(exit_status::success);
    for (const auto& each : tools_)
        each->finish(outcome);
    for (const auto& each : tools_)
        each->judge(outcome);
    outputs.commit();
    checkpoints.finish();
    disks.check();
    for (const auto& each : tools_)
        each->close(outcome);
    return outcome.status;
}

} // namespace detail
} // namespace vp68k
