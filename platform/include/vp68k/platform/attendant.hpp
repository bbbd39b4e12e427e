#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

namespace vp68k {

enum class run_ending : std::uint8_t {
    firmware_exit,
    limit_reached,
    double_fault,
    stopped, ///< by STOP, with nothing pending that could wake it
    hung,    ///< in a bus cycle that nothing will end
    held,    ///< off the bus by a reset, HALT or another master, with nothing pending that could change them
    host_request,
    model_request, ///< a model has called sc_stop() or sc_pause()
};

struct run_result {
    run_ending ending = run_ending::host_request;
    clock_count clocks = 0;
    std::size_t processor = 0; ///< the one that the ending tells of

    /// Whether the machine can never continue.
    [[nodiscard]] bool is_dead_end() const { return ending >= run_ending::double_fault && ending <= run_ending::held; }
};

/// What the firmware does about input that has not come.
enum class input_wait : std::uint8_t {
    none,
    asleep,   ///< in STOP nearly all the time, with the receiver's interrupt enabled
    spinning, ///< in a loop that does nothing else
};

/// Takes part in a run from the host's side: a serial line, a debugger, a script. A supervisor calls it, at moments
/// when everything on the board that happens at that time has happened.
class attendant {
public:
    virtual ~attendant() = default;

    /// Once the board can be looked at, and before any time has passed.
    virtual void begin() {}
    /// At due() and next_sample(), after `attention`, and at least once in 65,536 clocks while a processor runs.
    virtual void attend() {}
    /// A run does not end for want of things to do while this lies ahead.
    [[nodiscard]] virtual tick due() const { return never; }
    /// The same, but it keeps no run going.
    [[nodiscard]] virtual tick next_sample() const { return never; }

    /// Takes what the host has for it, without waiting. True if that has changed the board.
    virtual bool poll_host() { return false; }
    /// A file descriptor whose input makes it worth calling poll_host(), or -1.
    [[nodiscard]] virtual int descriptor() const { return -1; }
    /// Whether the host could yet give it something that wakes a stopped processor.
    [[nodiscard]] virtual bool could_wake() const { return false; }
    [[nodiscard]] virtual bool will_reset() const { return false; }
    [[nodiscard]] virtual input_wait waiting() const { return input_wait::none; }
    /// Whether its input is live, and the firmware could begin to wait for that at any moment.
    [[nodiscard]] virtual bool expects_input() const { return false; }
    /// A run with a limit does not wait long for a pipe, since nobody may be at its other end.
    [[nodiscard]] virtual bool reads_pipe() const { return false; }

    [[nodiscard]] virtual bool wants_end() const { return false; }
    /// The run is about to end. True if it has changed the board so that the run may go on.
    virtual bool veto_end(const run_result& /*result*/) { return false; }

    sc_core::sc_event attention;
};

} // namespace vp68k
