#pragma once

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/console.hpp>

#include <functional>

namespace vp68k {

enum class run_ending : std::uint8_t {
    firmware_exit,
    limit_reached,
    double_fault,
    stopped, ///< by STOP, with nothing pending that could wake it
    hung,    ///< in a bus cycle that nothing will end
    held,    ///< off the bus by a reset, HALT or another master, with nothing pending that could change them
    host_request,
};

struct run_result {
    run_ending ending = run_ending::host_request;
    clock_count clocks = 0;
    std::size_t processor = 0; ///< the one that the ending tells of
};

/// Runs a board to its end. It is the one door through which the host's input and requests enter the simulation.
class supervisor : public sc_core::sc_module {
public:
    /// The longest run that SystemC's time can hold, with a margin.
    static clock_count longest_run(const clock_domain& clock);

    /// The run ends with the instruction under way at the first processor's clock `until`, or soon after
    /// `interrupted` gives true.
    supervisor(const sc_core::sc_module_name& name, board& target, console& host, clock_count until,
               std::function<bool()> interrupted = {});

    /// Starts the simulation, and returns when the run has ended and its output has been delivered.
    run_result run();

private:
    SC_HAS_PROCESS(supervisor);
    using host_clock = std::chrono::steady_clock;

    /// If no processor can go on, the first of these that any of them is in says why.
    enum class condition : std::uint8_t { running, hung, halted, held, stopped, paused };

    void watch();
    [[nodiscard]] condition condition_of(const board::processor& which) const;
    [[nodiscard]] bool any_is(condition wanted) const;
    [[nodiscard]] bool is_dead(const board::processor& which) const;
    [[nodiscard]] run_result dead_end() const;
    std::optional<run_result> check();
    std::optional<run_result> check_idle_board();
    [[nodiscard]] bool host_wants_end() const;
    [[nodiscard]] bool input_could_wake() const;
    bool poll_host(std::chrono::milliseconds patience);
    std::optional<run_result> wait_for_input();

    board& board_;
    console& host_;
    clock_count until_;
    std::function<bool()> interrupted_;
    host_clock::time_point next_poll_;
    run_result result_;
};

} // namespace vp68k
