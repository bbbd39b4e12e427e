// vp68k-bench: the speed of each engine, as a ratio to QEMU's in the same run. docs/performance.md has the method.

#include "assembling.hpp"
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

    [[nodiscard]] constexpr bool is_for_68020() const { return model == "68020"; }
};

constexpr std::array workloads{
    workload{"mix", "integer mix", true},
    workload{"copy", "memory copy", true},
    workload{"sort", "sort", true},
    workload{"crc", "CRC-32", true},
    workload{"mix", "mix on a 68010", true, "68010"},
    workload{"mix", "mix, idle DMA", true, "68000", true},
    workload{"interrupts", "mix, 1 kHz interrupts", false},
    workload{"mix020", "mix on a 68020", true, "68020"},
};

struct engine {
    std::string_view title;
    std::string_view mode;
    std::string_view translate;
    std::string_view length; ///< of the workload
    double counted_clocks;
};

constexpr std::array engines{
    engine{"LT, translator", "lt", "on", "long", 4e8},
    engine{"LT, interpreter", "lt", "off", "long", 1e8},
    engine{"AT", "at", "off", "short", 5e6},
};
constexpr const engine& translator = engines[0];
constexpr const engine& interpreter = engines[1];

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
    std::array<measurement, engines.size()> ours;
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

command our_command(const workload& work, const std::string& firmware, const engine& way = translator) {
    command words{built("bin/vp68k"), "run", firmware, "--set", fmt::format("cpu.model={}", work.model)};
    words.insert(words.end(), {"--mode", std::string{way.mode}, "--translate", std::string{way.translate}});
    if (work.has_idle_dma)
        words.insert(words.end(), {"--set", "device.dma.type=mc68450", "--set", "device.dma.base=0xFE0000"});
    return words;
}

/// The difference of two runs leaves out the start-up, and most of the translating.
double count_host_instructions(const workload& work, const engine& way, const measurement& whole) {
    const double clocks = way.counted_clocks;
    const auto count = [&](double limit) {
        command words = our_command(work, program(work, "long"), way);
        words.insert(words.begin(), {"valgrind", "--tool=callgrind", "--callgrind-out-file=" + scratch("callgrind")});
        words.insert(words.end(), {"--until", fmt::format("{:.0f}clk", limit)});
        const std::string said = run(words).errors;
        return std::stod(said.substr(said.find(':', said.rfind("Collected")) + 1));
    };
    return (count(2 * clocks) - count(clocks)) / (clocks * whole.instructions / whole.clocks);
}

void measure_ours(const workload& work, const engine& way, measurement& best) {
    const std::string firmware = program(work, way.length);
    if (best.clocks == 0) {
        const command words = our_command(work, firmware);
        const finished_run counted = run_firmware({words.begin() + 2, words.end()});
        best.clocks = static_cast<double>(counted.clocks);
        best.instructions = static_cast<double>(counted.instructions);
        best.host_instructions = count_host_instructions(work, way, best);
    }
    const finished_process result = run(our_command(work, firmware, way));
    check(work, way.title, result);
    best.keep_best(result);
}

/// The 68020's interpreter is no faster than AT, so it gets as little to do.
engine fitted_to(const workload& work, engine way) {
    if (work.is_for_68020() && way.translate == "off") {
        way.length = engines.back().length;
        way.counted_clocks = engines.back().counted_clocks;
    }
    return way;
}

void measure_once(const workload& work, comparison& best) {
    if (work.runs_on_qemu) {
        const finished_process result =
            run({"qemu-m68k", "-cpu", work.is_for_68020() ? "m68020" : "m68000", program(work, "linux")});
        check(work, "QEMU", result);
        best.qemu.keep_best(result);
    }
    for (std::size_t index = 0; index < engines.size(); ++index)
        measure_ours(work, fitted_to(work, engines.at(index)), best.ours.at(index));
    best.qemu.instructions = best.ours[0].instructions; // the same code, for the same number of rounds
}

void print_results(const std::array<comparison, workloads.size()>& results) {
    fmt::print("{:<22} {:<16} {:>7} {:>8} {:>7} {:>8}\n", "Workload", "Engine", "MHz", "MIPS", "Cost", "To QEMU");
    long peak_kib = 0;
    for (std::size_t index = 0; index < workloads.size(); ++index) {
        const workload& work = workloads.at(index);
        const auto& [ours, qemu] = results.at(index);
        for (std::size_t way = 0; way < engines.size(); ++way) {
            const measurement& each = ours.at(way);
            fmt::print("{:<22} {:<16} {:>7.0f} {:>8.1f} {:>7.1f} {:>8}\n", way == 0 ? work.title : "",
                       engines.at(way).title, each.clocks / each.seconds / 1e6, each.mips(), each.host_instructions,
                       work.runs_on_qemu ? fmt::format("{:.3g}", each.mips() / qemu.mips()) : "");
            peak_kib = std::max(peak_kib, each.peak_kib);
        }
        if (work.runs_on_qemu)
            fmt::print("{:<22} {:<16} {:>7} {:>8.1f}\n", "", "QEMU", "", qemu.mips());
    }
    fmt::print("\nThe cost is in host instructions for each emulated one.\n");
    fmt::print("Peak memory: {:.1f} MB\n", static_cast<double>(peak_kib) * 1024 / 1e6);
}

void print_engines() {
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

/// The median of pairs that are run back to back, so that a slow spell of the host falls on both.
double ratio_of_times(const command& one, const command& other) {
    std::array<double, 2 * repeats + 1> ratios{};
    for (double& each : ratios) {
        each = best_of(1, one).seconds;
        each /= best_of(1, other).seconds;
    }
    std::ranges::sort(ratios);
    return ratios[repeats];
}

void print_rewriting() {
    fmt::print("\n{:<44} {}\n", "Code that is", "Translator/interpreter");
    for (const workload& work :
         {workload{"patched", "rewritten before each call"}, workload{"unrepeated", "160 KB long, and run once"},
          workload{"short_lived", "rewritten after 10 calls"}, workload{"overlaid", "rewritten after 200 calls"}}) {
        const std::string firmware = program(work, "long");
        fmt::print("{:<44} {:.2f}\n", work.title,
                   ratio_of_times(our_command(work, firmware, interpreter), our_command(work, firmware, translator)));
    }
}

void print_idling_and_start_up() {
    constexpr double simulated_seconds = 1000;
    fmt::print("\nTimes real time in LT, with a tick of 100 Hz\n");
    for (const char* way : {"stopped", "looping", "polling"})
        fmt::print("{:<22} {:>7.0f}\n", way,
                   simulated_seconds / best_of(repeats, our_command({}, program({.name = way}, "long"))).seconds);
    const measurement trivial = best_of(10 * repeats, our_command({}, program(workloads.front(), "once")));
    fmt::print("\nA run of one round: {:.1f} ms, {:.1f} MB\n", trivial.seconds * 1e3,
               static_cast<double>(trivial.peak_kib) * 1024 / 1e6);
}

/// How many times longer a clock takes in LT under a user's sc_main than under `vp68k run`.
void print_costs_of_driving() {
    constexpr double clocks = 5e9;
    const std::string firmware = program(workloads.front(), "long");
    command plain = our_command(workloads.front(), firmware);
    plain.insert(plain.end(), {"--script", make_file("wait", fmt::format("wait {:.0f}clk", clocks))});
    fmt::print("\n{:<22} {:>7}\n", "Time in LT under", "mix");
    for (const std::string way : {"run_to_end", "run_until", "thread", "quantum", "nothing"}) {
        const double own_clocks = way == "nothing" ? clocks / 500 : clocks;
        const command words{built("bin/vp68k-driven"), way, firmware, fmt::format("{:.0f}", own_clocks)};
        fmt::print("{:<22} {:>7.2f}\n", way, ratio_of_times(words, plain) * clocks / own_clocks);
    }
}

} // namespace
} // namespace vp68k::test

int main(int count, char** arguments) {
    using namespace vp68k::test;
    try {
        const std::string_view wanted = count > 1 ? arguments[1] : "";
        if (!wanted.empty() && wanted != "engines" && wanted != "shares" && wanted != "back" && wanted != "assembler")
            throw std::runtime_error{
                "give no argument for all the figures, or `engines`, `shares`, `back` or `assembler` for some"};
        if (wanted.empty() || wanted == "engines") {
            print_engines();
            print_rewriting();
            print_idling_and_start_up();
            print_costs_of_driving();
        }
        if (wanted.empty() || wanted == "shares")
            print_boards_and_tools(count > 2 ? arguments[2] : "");
        if (wanted.empty() || wanted == "back")
            print_time_travel();
        if (wanted.empty() || wanted == "assembler")
            print_assembling();
    } catch (const std::exception& error) {
        std::fprintf(stderr, "vp68k-bench: %s\n", error.what());
        return 1;
    }
    return 0;
}
