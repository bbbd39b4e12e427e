#include "serial_link.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr clock_count clocks_in_a_sample = 1U << 15U;
constexpr clock_count longest_polling_loop = 200;
/// A processor that runs has one in about ten.
constexpr clock_count clocks_for_each_instruction_asleep = 200;
constexpr std::uint16_t branch_to_self = 0x60FE;

} // namespace

serial_link::serial_link(board& target, const board::fitted_device* chip, console line)
    : board_{target}, fitted_{chip}, chip_{chip != nullptr ? dynamic_cast<mc6850*>(chip->model.get()) : nullptr},
      line_{std::move(line)} {
    if (chip_ != nullptr)
        chip_->attach(line_);
}

void serial_link::type(std::string_view bytes) {
    line_.type(bytes);
    chip_->peer_has_data();
}

void serial_link::finish() {
    if (chip_ != nullptr)
        chip_->flush();
    line_.flush();
}

bool serial_link::poll_host() {
    const bool has_input = line_.poll() && chip_ != nullptr;
    if (has_input) {
        chip_->peer_has_data();
        had_traffic_ = true;
        waiting_ = input_wait::none;
    }
    return has_input;
}

bool serial_link::could_wake() const {
    if (!line_.is_live() || chip_ == nullptr || !chip_->would_interrupt_on_input() || !chip_->irq_n.connected())
        return false;
    // With no level of its own, its IRQ pin is wired to some other chip, which may interrupt for it.
    return fitted_->irq == 0 || fitted_->irq == highest_interrupt_level ||
           fitted_->irq > board_.processors()[fitted_->irq_processor].cpu->state().interrupt_mask;
}

void serial_link::attend() {
    if (chip_ == nullptr || !line_.is_live() || (line_.is_pipe() && !waits_on_a_pipe_)) {
        waiting_ = input_wait::none;
        return;
    }
    const board::processor& own = board_.processors()[fitted_->irq_processor];
    const sample now{own.clock.clock_at(current_tick()), own.cpu->state().instructions, chip_->empty_polls()};
    const clock_count clocks = now.clock - last_.clock;
    if (clocks < clocks_in_a_sample)
        return;

    const bool is_listening = chip_->would_interrupt_on_input();
    const bool others_rest =
        std::all_of(board_.processors().begin(), board_.processors().end(),
                    [&](const board::processor& each) { return &each == &own || each.cpu->at_rest(); });
    const bool is_spinning = now.empty_polls - last_.empty_polls > clocks / longest_polling_loop ||
                             (is_listening && own.cpu->state().ird == branch_to_self);
    const bool is_asleep =
        is_listening && now.instructions - last_.instructions < clocks / clocks_for_each_instruction_asleep;
    const input_wait sleeping = line_.is_pipe() ? input_wait::asleep : input_wait::asleep_for_a_person;
    const bool has_work = std::exchange(had_traffic_, false) || line_.offered() || !others_rest;
    waiting_ = has_work      ? input_wait::none
               : is_spinning ? input_wait::spinning
               : is_asleep   ? sleeping
                             : input_wait::none;
    last_ = now;
}

} // namespace vp68k::detail
