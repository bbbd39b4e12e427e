// vp68k-bench: the speed of both modes, as a ratio to QEMU's in the same run. docs/performance.md has the method.

#include "boards_and_tools.hpp"
#include "support/process.hpp"
#include "time_travel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

namespace vp68k::test {
namespace {

constexpr int repeats = 5;

struct workload {
    std::string_view name;
    std::string_view title = {};
    bool runs_on_qemu = false;
    std::string_view model = "68000";
    bool has_idle_dma = false; ///< and so an arbiter
};

constexpr std::array workloads{
    workload{"mix", "integer mix", true},
    workload{"copy", "memory copy", true},
    workload{"sort", "sort", true},
    workload{"crc", "CRC-32", true},
    workload{"mix", "mix on a 68010", true, "68010"},
    workload{"mix", "mix, idle DMA", true, "68000", true},
    workload{"interrupts", "mix, 1 kHz interrupts", false},
};

struct measurement {
    double seconds = std::numeric_limits<double>::infinity();
    double clocks = 0;
    double instructions = 0;
    double host_instructions = 0; ///< for each of those
    long peak_kib = 0;

    void keep_best(const finished_process& result) {
        seconds = std::min(seconds, result.seconds);
        peak_kib = std::max(peak_kib, result.peak_kib);
    }
    [[nodiscard]] double mips() const { return instructions / seconds / 1e6; }
};

struct comparison {
    measurement lt;
    measurement at;
    measurement qemu;
};

std::string program(const workload& work, std::string_view length) {
    return built(fmt::format("sw/{}-{}.elf", work.name, length));
}

void check(const workload& work, std::string_view simulator, const finished_process& result) {
    if (result.status != 0)
        throw std::runtime_error{fmt::format("{} failed its own check on {} with status {} {}", work.title, simulator,
                                             result.status, result.errors)};
}

command our_command(const workload& work, const std::string& firmware, const std::string& mode) {
    command words{
        built("bin/vp68k"), "run", firmware, "--mode", mode, "--set", fmt::format("cpu.model={}", work.model)};
    if (work.has_idle_dma)
        words.insert(words.end(), {"--set", "device.dma.type=mc68450", "--set", "device.dma.base=0xFE0000"});
    return words;
}

/// The difference of two runs leaves out the start-up.
double count_host_instructions(const workload& work, const std::string& mode, const measurement& whole) {
    const double clocks = mode == "lt" ? 2e8 : 1e7;
    const auto count = [&](double limit) {
        command words = our_command(work, program(work, "long"), mode);
        words.insert(words.begin(), {"valgrind", "--tool=callgrind", "--callgrind-out-file=" + scratch("callgrind")});
        words.insert(words.end(), {"--until", fmt::format("{:.0f}clk", limit)});
        const std::string said = run(words).errors;
        return std::stod(said.substr(said.find(':', said.rfind("Collected")) + 1));
    };
    return (count(1.1 * clocks) - count(0.1 * clocks)) / (clocks * whole.instructions / whole.clocks);
}

void measure_ours(const workload& work, const std::string& mode, measurement& best) {
    const std::string firmware = program(work, mode == "lt" ? "long" : "short");
    if (best.clocks == 0) {
        const command words = our_command(work, firmware, "lt");
        const finished_run counted = run_firmware({words.begin() + 2, words.end()});
        best.clocks = static_cast<double>(counted.clocks);
        best.instructions = static_cast<double>(counted.instructions);
        best.host_instructions = count_host_instructions(work, mode, best);
    }
    const finished_process result = run(our_command(work, firmware, mode));
    check(work, mode, result);
    best.keep_best(result);
}

void measure_once(const workload& work, comparison& best) {
    measure_ours(work, "lt", best.lt);
    if (work.runs_on_qemu) {
        const finished_process result = run({"qemu-m68k", "-cpu", "m68000", program(work, "linux")});
        check(work, "QEMU", result);
        best.qemu.keep_best(result);
        best.qemu.instructions = best.lt.instructions; // the same code, for the same number of rounds
    }
    measure_ours(work, "at", best.at);
}

void print_results(const std::array<comparison, workloads.size()>& results) {
    fmt::print("{:<22} {:>7} {:>8} {:>7} {:>7} {:>8} {:>7} {:>10} {:>8} {:>8}\n", "Workload", "LT MHz", "LT MIPS",
               "LT cost", "AT MHz", "AT MIPS", "AT cost", "QEMU MIPS", "LT/QEMU", "AT/QEMU");
    long peak_kib = 0;
    for (std::size_t index = 0; index < workloads.size(); ++index) {
        const auto& [lt, at, qemu] = results.at(index);
        fmt::print("{:<22} {:>7.0f} {:>8.1f} {:>7.1f} {:>7.0f} {:>8.1f} {:>7.0f}", workloads.at(index).title,
                   lt.clocks / lt.seconds / 1e6, lt.mips(), lt.host_instructions, at.clocks / at.seconds / 1e6,
                   at.mips(), at.host_instructions);
        if (workloads.at(index).runs_on_qemu)
            fmt::print(" {:>10.0f} {:>8.3f} {:>8.4f}", qemu.mips(), lt.mips() / qemu.mips(), at.mips() / qemu.mips());
        fmt::print("\n");
        peak_kib = std::max({peak_kib, lt.peak_kib, at.peak_kib});
    }
    fmt::print("\nThe cost is in host instructions for each of the 68000's.\n");
    fmt::print("Peak memory: {:.1f} MB\n", static_cast<double>(peak_kib) * 1024 / 1e6);
}

measurement best_of(int runs, const command& words) {
    measurement best;
    for (int pass = 0; pass < runs; ++pass) {
        const finished_process result = run(words);
        if (result.status != 0)
            throw std::runtime_error{fmt::format("{} failed: {}", fmt::join(words, " "), result.errors)};
        best.keep_best(result);
    }
    return best;
}

void print_idling_and_start_up() {
    constexpr double simulated_seconds = 1000;
    fmt::print("\nTimes real time in LT, with a tick of 100 Hz\n");
    for (const char* way : {"stopped", "looping", "polling"})
        fmt::print("{:<22} {:>7.0f}\n", way,
                   simulated_seconds / best_of(repeats, our_command({}, program({.name = way}, "long"), "lt")).seconds);
    const measurement trivial = best_of(10 * repeats, our_command({}, program(workloads.front(), "once"), "lt"));
    fmt::print("\nA run of one round: {:.1f} ms, {:.1f} MB\n", trivial.seconds * 1e3,
               static_cast<double>(trivial.peak_kib) * 1024 / 1e6);
}

/// How many times longer a clock takes in LT under a user's sc_main than under `vp68k run`.
void print_costs_of_driving() {
    constexpr double clocks = 1e9;
    const std::string firmware = program(workloads.front(), "long");
    command plain = our_command(workloads.front(), firmware, "lt");
    plain.insert(plain.end(), {"--script", make_file("wait", fmt::format("wait {:.0f}clk", clocks))});
    const double usual = best_of(repeats, plain).seconds / clocks;
    fmt::print("\n{:<22} {:>7}\n", "Time in LT under", "mix");
    for (const std::string way : {"run_to_end", "run_until", "thread", "quantum", "nothing"}) {
        const double own_clocks = way == "nothing" ? clocks / 100 : clocks;
        const command words{built("bin/vp68k-driven"), way, firmware, fmt::format("{:.0f}", own_clocks)};
        fmt::print("{:<22} {:>7.2f}\n", way, best_of(repeats, words).seconds / own_clocks / usual);
    }
}

} // namespace
} // namespace vp68k::test

int main(int count, char** arguments) {
    using namespace vp68k::test;
    try {
        if (count > 1) {
            const std::string_view table = arguments[1];
            if (table != "shares" && table != "back")
                throw std::runtime_error{"give no argument for all the figures, or `shares` or `back` for one table"};
            table == "shares" ? print_boards_and_tools() : print_time_travel();
            return 0;
        }
        // Each pass goes through everything, so that a slow spell of the machine does not fall on one program.
        std::array<comparison, workloads.size()> results;
        for (int pass = 1; pass <= repeats; ++pass) {
            fmt::print(stderr, "pass {} of {}\n", pass, repeats);
            for (std::size_t index = 0; index < workloads.size(); ++index)
                measure_once(workloads.at(index), results.at(index));
        }
        // QEMU runs one program for all of these.
        static_assert(workloads[0].name == workloads[4].name && workloads[0].name == workloads[5].name);
        results[0].qemu.seconds = results[4].qemu.seconds = results[5].qemu.seconds =
            std::min({results[0].qemu.seconds, results[4].qemu.seconds, results[5].qemu.seconds});
        print_results(results);
        print_idling_and_start_up();
        print_costs_of_driving();
        print_boards_and_tools();
        print_time_travel();
    } catch (const std::exception& error) {
        std::fprintf(stderr, "vp68k-bench: %s\n", error.what());
        return 1;
    }
    return 0;
}
