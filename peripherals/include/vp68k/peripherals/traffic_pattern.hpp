#pragma once

#include <vp68k/peripherals/device_type.hpp>

namespace vp68k {

/// The same on any host. It has no state, so that a checkpoint needs none.
std::uint64_t seeded_number(std::uint64_t seed, std::uint64_t index);

/// When the events of a source of traffic come: in bursts, each a period after the last, and late by a seeded time.
class traffic_pattern {
public:
    struct shape {
        tick start = 0;
        tick period = 0; ///< with 0, one burst follows another at once
        tick jitter = 0;
        std::uint64_t burst = 1;
        std::uint64_t count = never; ///< of events in all
        std::uint64_t seed = 0;
    };

    explicit traffic_pattern(const shape& wanted) : shape_{wanted} {}

    /// Those that read() takes, and `more`.
    static std::vector<key_spec> keys(std::string_view usual_start, std::initializer_list<key_spec> more);
    /// `usual_period` is for a source that needs no rate.
    static shape read(const device_context& board, std::optional<tick> usual_period = {});

    /// Of the next event, or `never`.
    [[nodiscard]] tick due() const { return std::max(burst_begins(), not_before_); }
    /// Whether the next event begins a burst that the last one has held up.
    [[nodiscard]] bool is_late() const { return begins_burst() && burst_begins() < not_before_; }
    [[nodiscard]] bool begins_burst() const { return events_ % shape_.burst == 0 || events_ >= shape_.count; }
    [[nodiscard]] std::uint64_t events() const { return events_; }
    void advance(tick not_before) {
        ++events_;
        not_before_ = not_before;
    }

    void visit_state(state_visitor& state) { state("events not_before", events_, not_before_); }

private:
    [[nodiscard]] tick burst_begins() const;

    shape shape_;
    std::uint64_t events_ = 0;
    tick not_before_ = 0;
};

} // namespace vp68k
