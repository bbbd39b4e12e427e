#include "serial_link.hpp"

#include "suggestion.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr clock_count clocks_in_a_sample = 1U << 15U;
constexpr clock_count longest_polling_loop = 200;
/// A processor that runs has one in about ten.
constexpr clock_count clocks_for_each_instruction_asleep = 200;
constexpr std::uint32_t bytes_in_a_short_loop = 16;

} // namespace

serial_link::serial_link(board& target, const board::host_line* end)
    : board_{target}, end_{end}, chip_{end != nullptr ? end->port : nullptr} {
    if (chip_ != nullptr)
        chip_->attach(line_);
}

void serial_link::type(std::string_view bytes) {
    line_.type(bytes);
    if (chip_ != nullptr)
        chip_->peer_has_data();
}

void serial_link::be_pressed_by(serial_link& terminal) {
    if (end_ == nullptr || !end_->key)
        return;
    is_pressed_by_key_ = true;
    terminal.line_.bind_key(*end_->key, [this] {
        type("!");
        line_.announce("!");
    });
}

void serial_link::finish() {
    if (chip_ != nullptr)
        chip_->flush();
    line_.flush();
}

bool serial_link::poll_host() {
    const bool has_input = line_.poll();
    if (has_input && chip_ != nullptr)
        chip_->peer_has_data();
    return has_input && (chip_ != nullptr || line_.has_keys());
}

bool serial_link::could_wake() const {
    if (line_.has_keys())
        return true;
    if (!line_.is_live() || chip_ == nullptr || !chip_->would_interrupt_on_input())
        return false;
    // With no level of its own, its IRQ pin is wired to some other chip, which may interrupt for it.
    const board::fitted_device* fitted = end_->chip;
    return fitted == nullptr || fitted->irq == 0 || fitted->irq == highest_interrupt_level ||
           fitted->irq > board_.processors()[fitted->irq_processor].cpu->core().state().interrupt_mask;
}

void serial_link::attend() {
    if (!has_live_receiver()) {
        waiting_ = input_wait::none;
        return;
    }
    const board::processor& own = board_.processors()[end_->chip->irq_processor];
    const core_state& state = own.cpu->core().state();
    const clock_count clocks = own.clock.clock_at(current_tick()) - last_.clock;
    if (clocks < clocks_in_a_sample) {
        waiting_ = line_.offered() ? input_wait::none : waiting_;
        return;
    }
    const sample now{last_.clock + clocks,
                     state.instructions,
                     chip_->empty_polls(),
                     line_.bytes_put(),
                     own.cpu->core().skipped_clocks(),
                     state.r,
                     state.fetch_address};

    const bool is_listening = chip_->would_interrupt_on_input();
    const std::uint64_t polls = now.empty_polls - last_.empty_polls;
    const bool others_rest =
        std::all_of(board_.processors().begin(), board_.processors().end(),
                    [&](const board::processor& each) { return &each == &own || each.cpu->at_rest(); });
    const bool is_asleep =
        is_listening && now.instructions - last_.instructions < clocks / clocks_for_each_instruction_asleep;
    // LT knows an idle loop by skipping it. In AT, it shows as the same registers at nearly the same place.
    const bool is_idle = now.skipped_clocks - last_.skipped_clocks > clocks / 2 ||
                         (now.registers == last_.registers &&
                          now.place - last_.place + bytes_in_a_short_loop <= 2 * bytes_in_a_short_loop);
    const bool is_spinning = polls > clocks / longest_polling_loop || (is_idle && (is_listening || polls != 0));
    // Whoever watches a live view wants real time, whatever that costs the host.
    const input_wait in_loop = line_.takes_typing() ? input_wait::asleep : input_wait::spinning;
    const bool has_work = line_.offered() || !others_rest;
    waiting_ = has_work ? input_wait::none : is_asleep ? input_wait::asleep : is_spinning ? in_loop : input_wait::none;
    is_in_use_ = is_listening || polls != 0 || now.bytes_sent != last_.bytes_sent;
    last_ = now;
}

serial_link& link_named(serial_links& links, std::string_view name, board::host_line::kind kind) {
    const std::string lower = lower_case(name);
    std::vector<std::string_view> names;
    for (serial_link& each : links) {
        if (each.is(kind) && each.name() == lower)
            return each;
        if (each.is(kind))
            names.push_back(each.end()->name);
    }
    constexpr std::array kinds{"serial line", "button", "bank of switches"};
    throw input_error{"session",
                      fmt::format("no {} is named {}; {}", kinds.at(static_cast<std::size_t>(kind)), in_quotes(name),
                                  names.empty() ? "the board has none" : suggest(lower, names))};
}

} // namespace vp68k::detail
