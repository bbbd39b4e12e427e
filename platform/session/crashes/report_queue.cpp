#include "report_queue.hpp"

namespace vp68k::detail {

void report_queue::add(tick moment, const report& found) {
    held_.emplace(std::pair{moment, found.processor}, found);
    attention.notify(to_time(moment - std::min(moment, current_tick())));
}

void report_queue::release_up_to(tick moment) {
    while (!held_.empty() && next_sample() <= moment)
        sink_(held_.extract(held_.begin()).mapped());
}

} // namespace vp68k::detail
