#pragma once

#include <vp68k/cpu/core.hpp>

#include <boost/container/static_vector.hpp>

namespace vp68k::detail {

/// What one pass of a loop does outside the registers, while the idle_loop_skipper records it.
class loop_pass {
public:
    void begin();
    void end() { is_recording_ = false; }
    [[nodiscard]] bool is_recording() const { return is_recording_; }

    /// Before the write.
    void note_write(std::uint8_t* host, unsigned bytes);
    /// For a cycle that has gone to the bus.
    void note_cycle(const bus_cycle& cycle, clock_count shortest);
    void mark_unrepeatable() { is_repeatable_ = false; }

    [[nodiscard]] bool is_repeatable() const { return is_repeatable_; }
    [[nodiscard]] bool has_left_memory_as_it_was() const;
    [[nodiscard]] bool has_waited_for_e() const { return has_waited_for_e_; }
    /// Until when its reads would give the same.
    [[nodiscard]] clock_count steady_until() const;
    /// Adds so many more of its reads to the counters of the bus and the chips.
    void count_repeats(std::uint64_t passes) const;

private:
    struct device_read {
        repeatable_read promise;
        clock_count lengthening;
        bool waited_for_e;
    };

    bool is_recording_ = false;
    bool is_repeatable_ = true;
    bool has_waited_for_e_ = false;
    boost::container::static_vector<std::pair<std::uint8_t*, std::uint8_t>, 128> old_bytes_;
    boost::container::static_vector<device_read, 8> reads_;
};

} // namespace vp68k::detail
