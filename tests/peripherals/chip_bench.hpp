#pragma once

#include "support/bus_bench.hpp"

#include <vp68k/interconnect/wire.hpp>

#include <utility>

namespace vp68k::test {

inline constexpr tick e_period = 10 * bus_bench::clock_period;

/// A wire that remembers when it changed.
class probe : public wire {
public:
    probe() : wire{sc_core::sc_gen_unique_name("probe")} {}

    std::vector<tick> edges;

    /// The times between its edges, in some unit, beginning with that from `origin` to the first.
    [[nodiscard]] std::vector<double> intervals(tick origin, tick unit) const {
        std::vector<double> lengths;
        for (const tick edge : edges)
            if (edge >= origin)
                lengths.push_back(static_cast<double>(edge - std::exchange(origin, edge)) / static_cast<double>(unit));
        return lengths;
    }

private:
    void update() override {
        const bool before = read();
        wire::update();
        if (read() != before && current_tick() != 0)
            edges.push_back(current_tick());
    }
};

/// A chip on 6800 cycles, with its registers at addresses 0, 1, 2 and so on. Each access ends as E falls.
struct chip_bench {
    template <class Chip>
    void mount(Chip& chip) {
        bench.bus.map(checked(chip.socket), {.name = "chip", .size = chip.size(), .ending = termination::vpa});
    }

    unsigned read(unsigned index) { return bench.read_byte(index).data; }
    void write(unsigned index, unsigned value) { bench.write_byte(index, value); }
    /// A read that takes no time and changes nothing.
    unsigned peek(unsigned index) { return bench.inspect(index, 1).at(0); }

    static void wait_e(clock_count cycles) { bus_bench::idle(10 * cycles); }
    /// Drives a line, and lets an E cycle pass.
    static void set(wire& line, bool level) {
        line.write(level);
        wait_e(1);
    }
    /// When E fell, just after an access.
    static tick last_e_fall() { return current_tick() - bus_bench::clock_period / 2; }

    bus_bench bench;
    e_clock e{bench.clock};
};

using lengths = std::vector<double>;

} // namespace vp68k::test
