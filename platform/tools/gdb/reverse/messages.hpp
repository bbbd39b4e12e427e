#pragma once

// What the live process and its copies say to each other.

#include "debugged_board.hpp"
#include "input_log.hpp"

namespace vp68k::detail {

/// Orders what a debugger can go back to. At one time, cycles end first, and then each processor begins an instruction.
struct moment {
    static constexpr unsigned of_cycles = 0;
    static constexpr unsigned of_instructions = 1; ///< plus the processor's index
    static constexpr unsigned after_all = of_instructions + board::processor_limit;

    tick time = 0;
    unsigned phase = of_cycles;

    auto operator<=>(const moment&) const = default;
};

/// Where a stop of that processor lies, if it is shown now.
moment moment_of_stop(const debugged_cpu& stopped);

/// Something in the past to stop for.
struct past_event {
    moment when;
    thread_stop stop;
    /// Of the step that has caused it. Going back, the processor stops there if that is an instruction.
    tick step_began = never;
    /// Or else just before this, in mid-instruction.
    tick cause_began = 0;
};

/// A checksum of the RAM, which tells whether a replay has gone as the run did.
struct fingerprint {
    tick time = never;
    std::uint64_t checksum = 0;
};
fingerprint fingerprint_of(const board& target);

struct replay_request {
    enum class kind : std::uint8_t {
        scan,    ///< for the last event from `from` to before `to`
        seek,    ///< to that instruction, or to that time if the phase is `after_all`
        resume,  ///< as GDB has asked, but no further than `to`
        observe, ///< for the past_observer, from `from` to `to`
        query,
        monitor,
        call, ///< for the past_observer
        interrupt,
    };

    kind what = kind::query;
    moment from = {};
    moment to = {};
    stop_conditions conditions = {};
    thread_actions actions = {};
    std::size_t selected = 0;
    std::string text = {};
    std::vector<fingerprint> expected = {};
    std::vector<thread_stop> pending = {}; ///< from the stretch before
};

/// A copy of the process that only waits to be copied again.
struct snapshot_note {
    pid_t process = 0;
    tick time = 0;
    /// A processor may have begun instructions after `time`, which can no longer be observed.
    moment covers_from = {};
    input_log::extent inputs = {};
};

struct replay_reply {
    /// A copy has been left on the way, and its channel is enclosed. The answer is still to come.
    std::optional<snapshot_note> snapshot = {};

    bool has_diverged = false;
    bool has_arrived = false; ///< for a seek
    std::optional<past_event> found = {};
    /// For a resume: the stop that it has come to, or those that were pending at `to`.
    std::optional<thread_stop> stop = {};
    std::vector<thread_stop> pending = {};
    moment reached = {};
    std::string text = {};
    bool has_more_text = false; ///< in the next reply, since a message of a channel is short
};

std::string encode(const replay_request& request);
std::string encode(const replay_reply& reply);
replay_request decode_request(const std::string& bytes);
replay_reply decode_reply(const std::string& bytes);

} // namespace vp68k::detail
