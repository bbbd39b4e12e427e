#include "core_bench.hpp"

#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace vp68k::conformance {
namespace {

recorded_cycle record_of(const bus_cycle& cycle, clock_count origin) {
    return {.start = cycle.start - origin,
            .clocks = cycle.clocks,
            .way = cycle.way,
            .space = cycle.space,
            .address = cycle.address,
            .bytes = cycle.bytes,
            .data = cycle.data,
            .read_modify_write = cycle.read_modify_write};
}

} // namespace

void core_bench::execute(const test_case& test) {
    memory_.load(test);
    reset_out_.reset();
    origin_ = test.e_phase;
    core_.restart(test.initial, origin_);
    core_.set_horizon(never);
    for (const ipl_change& change : test.ipl)
        core_.set_ipl(origin_ + change.clock, change.level);
    core_.run(origin_ + test.run_until);
}

observation core_bench::run_by_cycles(const test_case& test) {
    direct_ = false;
    core_.revoke(0, address_mask);
    execute(test);
    return {core_.state(),
            core_.registers(),
            core_.state().clock - origin_,
            [this](bus_address address) { return memory_.word_at(address); },
            visibility::all_cycles,
            memory_.record(),
            reset_out_};
}

bool core_bench::has_plain_memory(const test_case& test) {
    return std::all_of(test.cycles.begin(), test.cycles.end(), [](const recorded_cycle& cycle) {
        return cycle.space == function_code::cpu_space || (cycle.ending == cycle_ending::dtack && cycle.wait == 0);
    });
}

void core_bench::store(bus_address address, std::uint16_t value) {
    boost::endian::store_big_u16(&host_memory_[address & address_mask & ~1U], value);
}

observation core_bench::run_directly(const test_case& test) {
    test_case acknowledges = test;
    std::erase_if(acknowledges.cycles,
                  [](const recorded_cycle& cycle) { return cycle.space != function_code::cpu_space; });

    direct_ = true;
    for (const function_code space : {function_code::user_data, function_code::user_program,
                                      function_code::supervisor_data, function_code::supervisor_program})
        for (const direction way : {direction::read, direction::write})
            core_.grant({.last = address_mask, .host = host_memory_.data(), .space = space, .way = way});
    // The first run leaves the page tables filled, so that the second takes the inline path.
    for (int pass = 0; pass < 2; ++pass) {
        for (const recorded_cycle& cycle : test.cycles)
            store(cycle.address, test.other_memory);
        for (const memory_word& word : test.memory)
            store(word.address, word.value);
        execute(acknowledges);
    }
    return {core_.state(),
            core_.registers(),
            core_.state().clock - origin_,
            [this](bus_address address) { return boost::endian::load_big_u16(&host_memory_[address]); },
            visibility::no_cycles,
            {},
            reset_out_};
}

void core_bench::run_cycle(bus_cycle& cycle) {
    if (direct_ && cycle.read_modify_write) { // TAS comes to the bus even then
        if (cycle.way == direction::write)
            host_memory_[cycle.address] = static_cast<std::uint8_t>(cycle.data);
        cycle.data = host_memory_[cycle.address];
        return;
    }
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
