#pragma once

#include "interpreter/bus/bus_unit.hpp"
#include "step_log.hpp"

namespace vp68k::detail::m68020 {

/// Makes bus cycles of operands and prefetches.
class bus_controller {
public:
    bus_controller(state& registers, bus_unit& bus) : state_{registers}, bus_{bus} {}

    /// In as many cycles as its alignment and the port take. Returns how the last has ended. After BERR, `operand` is
    /// what is left, from that cycle on.
    cycle_ending move(transfer& operand);
    /// Adds to the pipe, up to the end of a long word. Its address must be even.
    void prefetch();

    [[nodiscard]] clock_count clocks_of_last_cycle() const { return clocks_of_last_cycle_; }

    void announce_exception(unsigned vector, std::uint32_t handler);
    /// It leaves the clock alone.
    void pulse_reset(clock_count clocks);

    void begin_step(const step& next) {
        holds_lock_ = false;
        if (bus_.logs_steps()) [[unlikely]]
            begin_log(next);
    }
    [[nodiscard]] const step_log& log() const { return log_; }
    step_log& log() { return log_; }
    /// After a restore: sets the state back to the start of the step, which is then to be performed again.
    void begin_replay();
    /// Does nothing once the replay has come to the call that was under way.
    void end_replay();

private:
    void begin_log(const step& next);
    /// Null if that call is to be made. It is the one that was under way if `saved_` has a value.
    const step_log::answer* next_answer();
    void run(bus_cycle& cycle);
    void run_with_log(bus_cycle& cycle);
    std::optional<std::uint32_t> fetch_long_word(std::uint32_t address);

    state& state_;
    bus_unit& bus_;
    clock_count clocks_of_last_cycle_ = 0;
    bool holds_lock_ = false;
    step_log log_;
    // During a replay.
    std::optional<state> saved_;
    std::size_t replayed_ = 0;
};

constexpr std::uint32_t low_bytes(std::uint32_t value, unsigned bytes) {
    return bytes < 4 ? value & ((1U << 8 * bytes) - 1) : value;
}
/// `first`, followed by the low bytes of `more`.
constexpr std::uint32_t joined(std::uint32_t first, std::uint32_t more, unsigned bytes) {
    return static_cast<std::uint32_t>(std::uint64_t{first} << 8 * bytes) | low_bytes(more, bytes);
}

} // namespace vp68k::detail::m68020
