#pragma once

#include "support/tools.hpp"

#include <vp68k/cpu/core.hpp>

namespace vp68k::test {

/// A bare core on 64 KiB of mirrored memory. Vector n points at $4000 + 16 n, and all else is NOPs.
struct core_fixture : core_bus {
    static constexpr bus_address code = 0x1000;
    static constexpr bus_address stack = 0x8000;
    static constexpr bus_address user_stack = 0x7000;
    static constexpr bus_address handler(unsigned vector) { return 0x4000 + 16 * vector; }

    explicit core_fixture(const cpu_model& model = {}) : cpu{*this, model} { wipe(); }

    void wipe() {
        for (bus_address address = 0; address < memory.size(); address += 2)
            set_word(address, 0x4E71);
        for (unsigned vector = 0; vector < 256; ++vector)
            set_long(4 * vector, handler(vector));
        initial = {.usp = user_stack, .ssp = stack, .pc = code, .sr = 0x2700};
    }

    [[nodiscard]] std::uint16_t word_at(bus_address address) const {
        return static_cast<std::uint16_t>(memory.at(address % memory.size()) << 8U |
                                          memory.at((address + 1) % memory.size()));
    }
    [[nodiscard]] std::uint32_t long_at(bus_address address) const {
        return word_at(address) * 0x10000U + word_at(address + 2);
    }
    void set_word(bus_address address, unsigned value) {
        memory.at(address % memory.size()) = static_cast<std::uint8_t>(value >> 8U);
        memory.at((address + 1) % memory.size()) = static_cast<std::uint8_t>(value);
    }
    void set_long(bus_address address, std::uint32_t value) {
        set_word(address, value >> 16U);
        set_word(address + 2, value);
    }

    /// Starts the processor on these bytes, from `initial` at clock 0.
    void start_code(std::string_view bytes) {
        std::copy(bytes.begin(), bytes.end(), memory.begin() + code);
        initial.prefetch = {word_at(code), word_at(code + 2)};
        cpu.restart(initial, 0);
        cycles.clear();
    }
    void start(std::string_view source) { start_code(assemble(source, code)); }

    /// Grants all the memory to the supervisor, with the clocks and terms of `like`, and no horizon.
    void grant_all(direct_region like = {}) {
        like.last = static_cast<bus_address>(memory.size() - 1);
        like.host = memory.data();
        for (const function_code fc : {function_code::supervisor_program, function_code::supervisor_data}) {
            for (const direction dir : {direction::read, direction::write}) {
                like.fc = fc;
                like.dir = dir;
                cpu.grant(like);
            }
        }
        cpu.set_horizon(never);
    }

    /// One instruction, or one exception between instructions. Returns its clocks.
    clock_count step() {
        const clock_count before = cpu.state().clock;
        cpu.run(before + 1);
        return cpu.state().clock - before;
    }
    [[nodiscard]] bus_address pc() const { return cpu.registers().pc; }

    void run_cycle(bus_cycle& cycle) override {
        if (cycle.fc == function_code::cpu_space) {
            cycle.ending = acknowledge_ending;
            cycle.data = acknowledge_vector;
        } else if (cycle.address >= faulty_from || cycle.address == faulty_only) {
            cycle.ending = cycle_ending::berr;
        } else if (cycle.dir == direction::read) {
            cycle.data = cycle.bytes == 2 ? word_at(cycle.address) : memory.at(cycle.address % memory.size());
        } else if (cycle.bytes == 2) {
            set_word(cycle.address, static_cast<std::uint16_t>(cycle.data));
        } else {
            memory.at(cycle.address % memory.size()) = static_cast<std::uint8_t>(cycle.data);
        }
        cycles.push_back(cycle);
    }
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count from, clock_count to) override { reset_pulse = {from, to}; }

    /// A letter for each cycle: p for a program read, r, w, and i for an acknowledge.
    [[nodiscard]] std::string cycle_letters() const {
        std::string letters;
        for (const bus_cycle& each : cycles) {
            const bool program = each.fc == function_code::user_program || each.fc == function_code::supervisor_program;
            letters += each.fc == function_code::cpu_space ? 'i'
                       : each.dir == direction::write      ? 'w'
                       : program                           ? 'p'
                                                           : 'r';
        }
        return letters;
    }

    std::vector<std::uint8_t> memory = std::vector<std::uint8_t>(0x10000);
    register_set initial;
    core cpu;
    std::vector<bus_cycle> cycles;
    bus_address faulty_from = address_space_of_68000;
    std::optional<bus_address> faulty_only;
    cycle_ending acknowledge_ending = cycle_ending::vpa;
    std::uint16_t acknowledge_vector = 0;
    std::pair<clock_count, clock_count> reset_pulse;
};

} // namespace vp68k::test
