#pragma once

#include <vp68k/interconnect/detail/local_event_queue.hpp>
#include <vp68k/interconnect/local_signal.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <array>
#include <optional>
#include <vector>

namespace vp68k {

enum class polarity : bool { active_low, active_high };

/// The priority encoder in front of the IPL pins, and the daisy chain that says who answers an acknowledge.
class interrupt_encoder : public sc_core::sc_module, public stateful {
public:
    /// The highest level requested.
    local_signal<interrupt_level> ipl{"ipl"};

    struct source {
        interrupt_level level;
        /// The region whose target supplies the vector. Without one, the acknowledge ends with VPA: the autovector.
        std::optional<std::size_t> vector_region;
        std::string name = {}; ///< for messages
        polarity sense = polarity::active_low;
    };

    /// A source, and what it has done so far.
    struct input : source {
        const sc_core::sc_signal_in_if<bool>* line;
        std::uint64_t requests = 0;
        tick requested_at = 0; ///< when its last request began
        bool was_requesting = false;
        const bool* level_of_wire = nullptr; ///< null unless the line is a `wire`
    };
    struct acknowledgement {
        std::size_t input;
        tick requested_at;
    };

    explicit interrupt_encoder(const sc_core::sc_module_name& name);

    /// Adds a request line to the end of its level's daisy chain. Throws unless the level is 1 to 7.
    void add(sc_core::sc_signal_in_if<bool>& request, const source& added);

    /// The first source that requests this level now, or null.
    [[nodiscard]] const source* requester(interrupt_level level) const;
    /// Changes whenever a look at the lines finds no source requesting this level.
    [[nodiscard]] std::uint64_t last_quiet(interrupt_level level) const {
        return looks_ - looks_with_request_.at(level);
    }

    [[nodiscard]] const std::vector<input>& inputs() const { return inputs_; }
    /// Its name, and a number if an earlier input has the same. Tools add inputs, so a checkpoint cannot count them.
    [[nodiscard]] std::string key_of(std::size_t index) const;
    /// For the bus, in an acknowledge cycle: requester(), which it also remembers.
    const source* acknowledge(interrupt_level level);
    /// Nothing if no source claimed it.
    [[nodiscard]] const std::optional<acknowledgement>& last_acknowledgement() const { return acknowledged_; }

    void visit_state(state_visitor& state) override;

    /// Not for users.
    detail::local_event_queue& local_events() { return local_events_; }

private:
    SC_HAS_PROCESS(interrupt_encoder);
    friend detail::local_event_queue;

    interrupt_level look_at_lines(tick moment);
    void encode();
    /// encode(), ahead of the kernel and with no event. True if the level has changed.
    bool encode_locally(tick moment);

    sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 0, sc_core::SC_ZERO_OR_MORE_BOUND> sensitivity_{"requests"};
    detail::unwatching_finder any_request_{sensitivity_};
    std::vector<input> inputs_;
    std::optional<acknowledgement> acknowledged_;
    std::uint64_t looks_ = 0;
    std::array<std::uint64_t, highest_interrupt_level + 1> looks_with_request_{};
    detail::local_event_queue local_events_{*this};
};

} // namespace vp68k
