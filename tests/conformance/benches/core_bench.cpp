#include "core_bench.hpp"

#include <algorithm>

namespace vp68k::conformance {
namespace {

recorded_cycle record_of(const bus_cycle& cycle, clock_count origin) {
    return {.start = cycle.start - origin,
            .clocks = cycle.clocks,
            .dir = cycle.dir,
            .fc = cycle.fc,
            .address = cycle.address,
            .bytes = cycle.bytes,
            .data = static_cast<std::uint16_t>(cycle.data),
            .read_modify_write = cycle.read_modify_write};
}

} // namespace

bool core_bench::can_run(const test_case& test) {
    return std::all_of(test.stimulus.begin(), test.stimulus.end(),
                       [](const pin_change& change) { return change.pin == stimulus_pin::ipl; });
}

observation core_bench::run(const test_case& test) {
    memory_.load(test);
    reset_out_.reset();
    origin_ = test.e_phase;
    core_.restart(test.initial, origin_);
    for (const pin_change& change : test.stimulus)
        core_.set_ipl(origin_ + change.clock, change.value);
    core_.run(origin_ + test.run_until);
    return {core_.state(),
            core_.registers(),
            core_.state().clock - origin_,
            [this](bus_address address) { return memory_.word_at(address); },
            visibility::all_cycles,
            memory_.record(),
            reset_out_};
}

void core_bench::run_cycle(bus_cycle& cycle) {
    recorded_cycle& answered = memory_.answer(record_of(cycle, origin_));
    if (answered.ending == cycle_ending::vpa)
        answered.clocks = end_of_vpa_cycle(cycle.start + answered.wait) - cycle.start;
    else
        answered.clocks = shortest_bus_cycle + answered.wait + (answered.ending == cycle_ending::berr ? 1 : 0);
    cycle.data = answered.data;
    cycle.ending = answered.ending;
    cycle.clocks = answered.clocks;
}

void core_bench::pulse_reset(clock_count from, clock_count to) {
    reset_out_ = {from - origin_, to - origin_};
}

void core_bench::cycle_aborted(const bus_cycle& cycle) {
    memory_.record().emplace_back(record_of(cycle, origin_)).aborted = true;
}

} // namespace vp68k::conformance
