#pragma once

#include "m68020/engine.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>

#include <functional>

namespace vp68k::test {

/// A 68020 on 64 KiB, which repeat. Each vector leads to `handler`, and nothing in CPU space answers.
struct m68020_fixture : core_bus {
    static constexpr bus_address origin = 0x1000;
    static constexpr bus_address handler = 0x3000;
    static constexpr bus_address data = 0x4000;
    static constexpr bus_address stack = 0x8000;

    explicit m68020_fixture(fpu_model coprocessor = fpu_model::mc68881, unsigned address_bits = 32)
        : cpu{*this, (address_bits == 32 ? models::mc68020 : models::mc68ec020).with(coprocessor)} {
        cpu.announce_steps(true); // so that advance() takes one
    }

    void put(bus_address address, const std::string& source) {
        std::ranges::copy(assemble(source, address, "68020"), memory.begin() + address);
    }
    void set_long(bus_address address, std::uint32_t value) {
        for (unsigned index = 0; index < 4; ++index)
            memory.at((address + index) % memory.size()) = static_cast<std::uint8_t>(value >> (24 - 8 * index));
    }
    [[nodiscard]] std::uint32_t at(bus_address address, unsigned bytes = 4) const {
        std::uint32_t value = 0;
        for (unsigned index = 0; index < bytes; ++index)
            value = value << 8U | memory.at((address + index) % memory.size());
        return value;
    }

    /// In the supervisor state, with A0 to A6 at `data`.
    void restart(bus_address pc = origin) {
        now = {};
        now.load_pc(pc);
        std::fill(now.r.begin() + 8, now.r.end(), data);
        now.sp() = stack;
        cycles.clear();
        exceptions.clear();
    }
    void load(const std::string& source, const std::string& of_handler = "stop #0x2700") {
        for (unsigned vector = 2; vector < 256; ++vector)
            set_long(4 * vector, handler);
        put(origin, source + "; stop #0x2700");
        put(handler, of_handler);
        restart();
    }
    void finish() {
        cpu.run(now.clock + 1'000'000);
        BOOST_REQUIRE(!cpu.advance());
    }
    void run(const std::string& source, const std::string& of_handler = "stop #0x2700") {
        load(source, of_handler);
        finish();
    }
    /// The clocks of the next step, whose cycles are then all that `cycles` has.
    clock_count step() {
        const clock_count start = now.clock;
        cycles.clear();
        cpu.advance();
        return now.clock - start;
    }
    /// Such as "r4001/3 w4004/1", with SIZ after the address.
    [[nodiscard]] std::string cycles_where(const std::function<bool(const bus_cycle&)>& wanted) const {
        std::vector<std::string> found;
        for (const bus_cycle& each : cycles)
            if (wanted(each))
                found.push_back(
                    fmt::format("{}{:X}/{}", each.dir == direction::read ? 'r' : 'w', each.address, each.bytes));
        return fmt::format("{}", fmt::join(found, " "));
    }
    [[nodiscard]] std::string cycles_in(function_code fc) const {
        return cycles_where([fc](const bus_cycle& each) { return each.fc == fc; });
    }

    void run_cycle(bus_cycle& cycle) override {
        cycle.port_bytes = port_bytes;
        cycle.ending = cycle.fc == function_code::cpu_space ? cycle_ending::berr : cycle_ending::dtack;
        answer(cycle);
        for (unsigned index = 0; index < cycle.bytes_moved(); ++index) {
            std::uint8_t& byte = memory.at((cycle.address + index) % memory.size());
            if (cycle.ending != cycle_ending::dtack || cycle.fc == function_code::cpu_space)
                break;
            if (cycle.dir == direction::read)
                cycle.data = cycle.data << 8U | byte;
            else
                byte = static_cast<std::uint8_t>(cycle.data >> 8 * (cycle.bytes - 1 - index));
        }
        cycles.push_back(cycle);
    }
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count from, clock_count to) override { reset_clocks += to - from; }
    void exception_taken(unsigned vector, std::uint32_t /*handler*/) override { exceptions.push_back(vector); }

    detail::m68020::engine cpu;
    detail::m68020::state& now = cpu.state;
    std::vector<std::uint8_t> memory = std::vector<std::uint8_t>(0x10000);
    std::uint8_t port_bytes = 4;
    /// It may change how the cycle ends, and its length.
    std::function<void(bus_cycle&)> answer = [](bus_cycle& /*cycle*/) {};
    std::vector<bus_cycle> cycles;
    std::vector<unsigned> exceptions;
    clock_count reset_clocks = 0;
};

} // namespace vp68k::test
