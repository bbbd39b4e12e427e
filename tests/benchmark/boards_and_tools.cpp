#include "boards_and_tools.hpp"

#include "support/connection.hpp"
#include "support/process.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace vp68k::test {
namespace {

constexpr std::size_t pairs_of_runs = 11;
constexpr double plain_clocks = 1e9;
constexpr int limit_reached = 124;

struct variant {
    std::string title;
    double clocks; ///< enough for about a quarter of a second
    command arguments;
    std::vector<std::string> settings = {};
    std::vector<std::string> gdb_packets = {};
};

std::string firmware(std::string_view name) {
    return built(fmt::format("sw/{}-long.elf", name));
}

/// In hexadecimal.
std::string address_in_mix(std::string_view symbol) {
    const std::string table = output_of({"m68k-linux-gnu-nm", firmware("mix")});
    return table.substr(table.rfind('\n', table.find(fmt::format(" {}\n", symbol))) + 1, 8);
}

std::vector<std::string> operator+(std::vector<std::string> first, const std::vector<std::string>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// `--set` for a device, from its keys.
std::vector<std::string> device(std::string_view name, const std::vector<std::string_view>& keys) {
    std::vector<std::string> settings;
    settings.reserve(keys.size());
    for (const std::string_view each : keys)
        settings.push_back(fmt::format("device.{}.{}", name, each));
    return settings;
}

std::vector<variant> boards() {
    const std::string mix = firmware("mix");
    const std::vector<std::string> second = std::vector<std::string>{"cpu.second.clock=8MHz"} +
                                            device("rom2", {"bus=second", "type=rom", "base=0", "size=512KiB"}) +
                                            device("ram2", {"bus=second", "type=ram", "base=0x100000", "size=1MiB"});
    const std::vector<std::string> doorbells =
        second + device("timer2", {"bus=second", "type=mc6840", "base=0xFEFF21", "stride=2", "irq=6", "pins.g1=low"}) +
        device("common", {"bus=shared", "type=ram", "base=0x200000", "size=1KiB"}) +
        device("bell", {"bus=shared", "type=latch", "base=0x300000", "initial=1", "pins.q0=cpu.irq5"}) +
        device("bell2", {"bus=shared", "type=latch", "base=0x300002", "initial=1", "pins.q0=second.irq5"});
    // The jumpers are those of doorbells.c.
    const auto talking = [&](std::string title, unsigned jumpers) {
        return variant{std::move(title),
                       2e8,
                       {firmware("doorbells"), firmware("doorbells") + ":second"},
                       doorbells +
                           device("jumpers", {"type=latch", "base=0x400000", fmt::format("initial={}", jumpers)}) +
                           device("jumpers2", {"bus=second", "type=latch", "base=0x400000",
                                               fmt::format("initial={}", jumpers + 1)})};
    };
    const std::string stop = make_file("stop.bin", {"\0\0\0\0\0\0\0\x08\x4E\x72\x27\0", 12});
    return {
        {"an idle DMA controller", 1e9, {mix}, device("dma", {"type=mc68450", "base=0xFE0000"})},
        {"an MMU", 1e9, {mix}, device("mmu", {"type=mc68451", "base=0xFE1000", "delay=0"})},
        {"a second processor in STOP", 1e9, {mix, stop + "@0:second"}, second},
        {"a second with the same program", 5e8, {mix, mix + ":second"}, second},
        talking("both touch shared memory each ms", 2),
        talking("they interrupt each other each ms", 4),
        talking("they do both", 6),
        {"DRAM refresh every 15.6 us", 3e8, {mix}, device("ram", {"refresh.every=15.6us", "refresh.takes=3clk"})},
        {"1 kHz interrupts", 1e9, {firmware("interrupts")}},
        {"the same from a plugin",
         1e9,
         {firmware("interrupts")},
         device("timer", {"type=millisecond_timer", "plugin=" + built("tests/benchmark/libtimer_plugin.so")})},
    };
}

std::vector<variant> tools() {
    const std::string mix = firmware("mix");
    const std::string nowhere = "/dev/null";
    // The mix never comes to these functions, and never writes that variable. Each lies beside what it does use.
    const std::vector<std::string> breakpoints{fmt::format("Z0,{},2", address_in_mix("__modsi3")),
                                               fmt::format("Z0,{},2", address_in_mix("probe_word"))};
    const std::string watchpoint = fmt::format("Z2,{},4", address_in_mix("last_bus_error_address"));
    return {
        {"GDB with breakpoints", 1e9, {mix, "--gdb", "0"}, {}, breakpoints},
        {"a script's at PLACE", 1e9, {mix, "--script", make_file("at.script", "at __modsi3 within 1000s\n")}},
        {"a watchpoint", 1e9, {mix, "--gdb", "0"}, {}, {watchpoint}},
        {"--stats", 1e9, {mix, "--stats", nowhere}},
        {"--save", 1e9, {mix, "--save", nowhere}},
        {"--chrome-trace", 1e9, {mix, "--chrome-trace", nowhere}},
        {"--coverage", 7e8, {mix, "--coverage", nowhere}},
        {"--profile", 3e8, {mix, "--profile", "--stats", nowhere}},
        {"--report", 3e8, {mix, "--report", nowhere}},
        {"--check", 1e8, {mix, "--check"}},
        {"--callgrind", 1e8, {mix, "--callgrind", nowhere}},
        {"--trace-insn", 2e6, {mix, "--trace-insn", nowhere}},
        {"--trace-bus", 1e6, {mix, "--trace-bus", nowhere}},
        {"--vcd", 5e5, {mix, "--vcd", nowhere}},
    };
}

/// Sets the points, and lets the run go on to its end. A watchpoint fires once, as the start-up code clears it.
void act_as_gdb(const process& running, const std::vector<std::string>& packets) {
    connection gdb{running.await_message("target remote ")};
    const auto exchange = [&](const std::string& packet) {
        gdb.send(fmt::format("+${}#{:02x}", packet, std::accumulate(packet.begin(), packet.end(), 0) % 256));
        gdb.receive_through("$");
        return gdb.receive_through("#");
    };
    for (const std::string& each : packets)
        if (!exchange(each).starts_with("OK"))
            throw std::runtime_error{"the GDB server has refused " + each};
    while (exchange("c").find("watch") != std::string::npos) {
    }
}

double seconds_for_a_clock(const variant& which) {
    command words =
        command{built("bin/vp68k"), "run", "--mode", "lt", "--until", fmt::format("{:.0f}clk", which.clocks)} +
        which.arguments;
    for (const std::string& each : which.settings)
        words.insert(words.end(), {"--set", each});
    process running{words};
    if (!which.gdb_packets.empty())
        act_as_gdb(running, which.gdb_packets);
    const finished_process result = running.finish();
    // A script that is still waiting fails the run.
    if (result.status != limit_reached && result.errors.find("reached --until") == std::string::npos)
        throw std::runtime_error{
            fmt::format("the run with {} did not reach its limit: {}", which.title, result.errors)};
    return result.seconds / which.clocks;
}

} // namespace

// A slow spell of the machine can halve the ratio of two runs that lie seconds apart, so they are made in pairs.
void print_boards_and_tools() {
    const variant plain{"nothing", plain_clocks, {firmware("mix")}};
    fmt::print("\n{:<36} {:>7}  {}\n", "Share of LT's clocks a second, with", "median", "quartiles");
    for (const std::vector<variant>& group : {boards(), tools()}) {
        for (const variant& each : group) {
            std::array<double, pairs_of_runs> shares{};
            for (double& share : shares) {
                share = seconds_for_a_clock(plain);
                share /= seconds_for_a_clock(each);
            }
            std::ranges::sort(shares);
            fmt::print("{:<36} {:>7.3g}  {:.3g}, {:.3g}\n", each.title, shares[shares.size() / 2],
                       shares[shares.size() / 4], shares[3 * shares.size() / 4]);
            std::fflush(stdout);
        }
    }
}

} // namespace vp68k::test
