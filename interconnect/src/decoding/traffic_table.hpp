#pragma once

#include <vp68k/interconnect/traffic.hpp>

#include <deque>
#include <vector>

namespace vp68k::detail {

/// The routes of one bus. They keep their addresses.
class traffic_table {
public:
    void begin_counting() { is_counting_ = true; }
    [[nodiscard]] bool is_counting() const { return is_counting_; }
    [[nodiscard]] const std::deque<traffic_route>& routes() const { return routes_; }

    /// Adds it if it is new. Null unless it is counting.
    traffic_route* find(std::uint16_t master, std::optional<std::size_t> region,
                        std::optional<std::size_t> second_region = {}) {
        if (!is_counting_)
            return nullptr;
        const std::size_t place = region ? *region + 1 : 0;
        if (place >= by_region_.size())
            by_region_.resize(place + 1);
        for (traffic_route* each : by_region_[place])
            if (each->master == master && each->second_region == second_region)
                return each;
        return by_region_[place].emplace_back(&routes_.emplace_back(traffic_route{master, region, second_region}));
    }

private:
    bool is_counting_ = false;
    std::deque<traffic_route> routes_;
    std::vector<std::vector<traffic_route*>> by_region_;
};

} // namespace vp68k::detail
