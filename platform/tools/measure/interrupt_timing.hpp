#pragma once

#include "distribution.hpp"
#include "timeline.hpp"

namespace vp68k::detail {

/// Times one processor's interrupts, and the stretches in which it masks them.
class interrupt_timing : private cpu_observer {
public:
    struct source {
        distribution latency; ///< from the request to the handler's first instruction
        distribution handler; ///< from there to the end of its RTE
        clock_count last_entry = 0;
        clock_count last_return = 0;
        std::size_t first_lane = 0; ///< that of its requests; its handler has the next

        void visit_state(state_visitor& state) {
            state("latency handler last_entry last_return", latency, handler, last_entry, last_return);
        }
    };
    struct masked_stretch {
        clock_count from = never;
        clock_count length = 0;
        bus_address masked_at = 0;
        std::optional<bus_address> unmasked_at = {};

        void visit_state(state_visitor& state) {
            state("from length masked_at unmasked_at", from, length, masked_at, unmasked_at);
        }
    };
    /// Level 7 cannot be masked.
    using by_level = std::array<masked_stretch, highest_interrupt_level>;

    /// `lanes` may be null.
    interrupt_timing(const processor_view& view, timeline* lanes);

    /// Once the board's wires are connected.
    void begin();
    void finish(clock_count end);
    void visit_state(state_visitor& state);
    /// Takes the latency of a handler that has begun since the last exception.
    void note_progress();

    /// In the order of the encoder's inputs.
    [[nodiscard]] const std::vector<source>& sources() const { return sources_; }
    /// `from` is `never` for a level that has not been masked again since it was first enabled.
    [[nodiscard]] const by_level& longest_masked() const { return longest_; }

private:
    struct open_handler {
        source* from = nullptr; ///< null unless it is an interrupt's
        std::uint32_t ssp_before = 0;
        clock_count requested = 0;
        clock_count began = never;
        std::uint64_t instructions_before = 0;
        bool has_run = false;
    };

    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void status_loaded() override;
    void leave_handler();
    void change_mask(interrupt_level mask, clock_count clock, std::optional<bus_address> address);
    void end_running(clock_count at);
    void draw(std::size_t lane, clock_count from, clock_count to);

    const processor_view& view_;
    const core_state& state_;
    timeline* lanes_;
    std::vector<source> sources_;
    std::vector<open_handler> open_;
    bool is_entering_ = false;
    std::uint64_t jumps_seen_ = 0;

    interrupt_level mask_ = highest_interrupt_level;
    by_level current_;
    by_level longest_;

    std::size_t running_lane_ = 0;
    clock_count running_since_ = 0;
    clock_count stopped_seen_ = 0;
};

} // namespace vp68k::detail
