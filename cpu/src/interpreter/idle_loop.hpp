#pragma once

#include <vp68k/cpu/core.hpp>

#include <boost/container/static_vector.hpp>

namespace vp68k::detail {

/// What one pass of a loop has done outside the registers.
class loop_pass {
public:
    struct device_read {
        repeatable_read promise;
        cycle_counters cost;
    };

    void clear();
    /// Before the write.
    void note_write(std::uint8_t* host, unsigned bytes);
    void note_cycle(const bus_cycle& cycle);
    void spoil() { is_spoiled_ = true; }

    [[nodiscard]] bool is_spoiled() const { return is_spoiled_; }
    [[nodiscard]] bool has_left_memory_as_it_was() const;
    [[nodiscard]] bool has_waited_for_e() const { return has_waited_for_e_; }
    /// Until when its reads would give the same.
    [[nodiscard]] clock_count steady_until() const;
    void count_repeats(std::uint64_t passes) const;

private:
    boost::container::static_vector<std::pair<std::uint8_t*, std::uint8_t>, 128> old_bytes_;
    boost::container::static_vector<device_read, 8> reads_;
    bool has_waited_for_e_ = false;
    bool is_spoiled_ = false;
};

} // namespace vp68k::detail
