#include "boards_and_tools.hpp"

#include "support/connection.hpp"
#include "support/process.hpp"
#include "support/view_client.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <future>
#include <numeric>

namespace vp68k::test {
namespace {

constexpr std::size_t pairs_of_runs = 11;
constexpr double seconds_of_a_run = 0.25;
constexpr double clocks_in_the_mix = 5e9; ///< and a few more
constexpr int limit_reached = 124;

struct variant {
    std::string title;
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
                       {firmware("doorbells"), firmware("doorbells") + ":second"},
                       doorbells +
                           device("jumpers", {"type=latch", "base=0x400000", fmt::format("initial={}", jumpers)}) +
                           device("jumpers2", {"bus=second", "type=latch", "base=0x400000",
                                               fmt::format("initial={}", jumpers + 1)})};
    };
    const std::string stop = make_file("stop.bin", {"\0\0\0\0\0\0\0\x08\x4E\x72\x27\0", 12});
    return {
        {"an idle DMA controller", {mix}, device("dma", {"type=mc68450", "base=0xFE0000"})},
        {"an MMU", {mix}, device("mmu", {"type=mc68451", "base=0xFE1000", "delay=0"})},
        {"a second processor in STOP", {mix, stop + "@0:second"}, second},
        {"a second with the same program", {mix, mix + ":second"}, second},
        talking("both touch shared memory each ms", 2),
        talking("they interrupt each other each ms", 4),
        talking("they do both", 6),
        {"DRAM refresh every 15.6 us", {mix}, device("ram", {"refresh.every=15.6us", "refresh.takes=3clk"})},
        {"DRAM in page mode", {mix}, device("ram", {"type=dram", "page=512"})},
        {"a cache that writes through", {mix}, device("cache", {"type=cache", "size=16KiB"})},
        {"a cache that writes back", {mix}, device("cache", {"type=cache", "size=16KiB", "write_policy=back"})},
        {"a backplane and a window from it",
         {mix},
         std::vector<std::string>{"bus.shared.standard=vme"} +
             device("in", {"type=slave_window", "base=0x800000", "size=1MiB", "to=0x100000"})},
        {"selects, a strobe and a divided clock",
         {mix},
         {"logic.up.ap=read & a11", "logic.tick.ck=clk", "logic.tick.divide=80000", "logic.request.edge=tick",
          "logic.request.irq=1", "device.rom.select=read & address < $78000",
          "device.ram.select=address in $100000..$1FFFFF & (write # up)"}},
        {"a strobe behind a closed gate", {mix}, {"logic.touched.ap=as & !pia_low.cb2"}},
        {"1 kHz interrupts", {firmware("interrupts")}},
        {"the same from a plugin",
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
        {"GDB with breakpoints", {mix, "--gdb", "0"}, {}, breakpoints},
        {"a script's at PLACE", {mix, "--script", make_file("at.script", "at __modsi3 within 1000s\n")}},
        {"a watchpoint", {mix, "--gdb", "0"}, {}, {watchpoint}},
        {"--view, with a page open", {mix, "--view", "0"}},
        {"--stats", {mix, "--stats", nowhere}},
        {"--save", {mix, "--save", nowhere}},
        {"--chrome-trace", {mix, "--chrome-trace", nowhere}},
        {"--coverage", {mix, "--coverage", nowhere}},
        {"--profile", {mix, "--profile", "--stats", nowhere}},
        {"--report", {mix, "--report", nowhere}},
        {"--check", {mix, "--check"}},
        {"--callgrind", {mix, "--callgrind", nowhere}},
        {"--trace-insn", {mix, "--trace-insn", nowhere}},
        {"--trace-bus", {mix, "--trace-bus", nowhere}},
        {"--vcd", {mix, "--vcd", nowhere}},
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

/// Runs it, and meanwhile asks what a page does, as often.
void act_as_page(const process& running) {
    using namespace std::chrono_literals;
    const view_client call{running};
    std::future<void> run = std::async(std::launch::async, [&] { call("go", {{"how", "run"}}); });
    for (unsigned round = 0; run.wait_for(50ms) == std::future_status::timeout; ++round) {
        call("status");
        call("panel");
        if (round % 5 == 0) {
            call("read", {{"place", 2096960}, {"count", 192}});
            call("chip", {{"name", "timer"}});
        }
    }
    run.get();
    call("finish");
}

double seconds_of(const variant& which, const std::string& translate, double clocks) {
    command words = command{built("bin/vp68k"), "run",     "--mode",  "lt",
                            "--translate",      translate, "--until", fmt::format("{:.0f}clk", clocks)} +
                    which.arguments;
    for (const std::string& each : which.settings)
        words.insert(words.end(), {"--set", each});
    process running{words};
    if (!which.gdb_packets.empty())
        act_as_gdb(running, which.gdb_packets);
    if (std::ranges::count(which.arguments, "--view") != 0)
        act_as_page(running);
    const finished_process result = running.finish();
    // A script that is still waiting fails the run.
    if (result.status != limit_reached && result.errors.find("reached --until") == std::string::npos)
        throw std::runtime_error{
            fmt::format("the run with {} did not reach its limit: {}", which.title, result.errors)};
    return result.seconds;
}

/// A variant on one engine, for as many clocks as take it the usual time.
class timed_run {
public:
    timed_run(variant which, std::string translate) : which_{std::move(which)}, translate_{std::move(translate)} {
        const double start_up = seconds_of(which_, translate_, 1);
        double seconds = 0;
        while (seconds < seconds_of_a_run / 2 && clocks_ < clocks_in_the_mix) {
            clocks_ = std::min(4 * clocks_, clocks_in_the_mix);
            seconds = seconds_of(which_, translate_, clocks_) - start_up;
        }
        clocks_ = std::min(clocks_ * seconds_of_a_run / seconds, clocks_in_the_mix);
    }

    [[nodiscard]] double clocks_a_second() const { return clocks_ / seconds_of(which_, translate_, clocks_); }

private:
    variant which_;
    std::string translate_;
    double clocks_ = 1e5;
};

std::string median_and_quartiles(std::array<double, pairs_of_runs> all) {
    std::ranges::sort(all);
    return fmt::format("{:.3g} ({:.3g}, {:.3g})", all[all.size() / 2], all[all.size() / 4], all[3 * all.size() / 4]);
}

} // namespace

// A slow spell of the machine can halve the ratio of two runs that lie seconds apart, so they are made in pairs.
void print_boards_and_tools(std::string_view wanted) {
    const variant plain{"nothing", {firmware("mix")}};
    const timed_run plain_translated{plain, "on"};
    const timed_run plain_interpreted{plain, "off"};
    constexpr std::string_view row = "{:<36} {:<30} {:<30} {}\n";
    fmt::print("\nThe share of an engine's clocks a second that is left, as median (quartiles)\n");
    fmt::print(row, "With", "Translator", "Interpreter", "Translator/interpreter");
    for (const std::vector<variant>& group : {boards(), tools()}) {
        for (const variant& each : group) {
            if (std::string_view{each.title}.find(wanted) == std::string_view::npos)
                continue;
            const timed_run translated{each, "on"};
            const timed_run interpreted{each, "off"};
            std::array<double, pairs_of_runs> of_translator{};
            std::array<double, pairs_of_runs> of_interpreter{};
            std::array<double, pairs_of_runs> gains{};
            for (std::size_t pair = 0; pair < pairs_of_runs; ++pair) {
                const double usual = plain_translated.clocks_a_second();
                const double fast = translated.clocks_a_second();
                const double slow = interpreted.clocks_a_second();
                of_translator.at(pair) = fast / usual;
                of_interpreter.at(pair) = slow / plain_interpreted.clocks_a_second();
                gains.at(pair) = fast / slow;
            }
            fmt::print(row, each.title, median_and_quartiles(of_translator), median_and_quartiles(of_interpreter),
                       median_and_quartiles(gains));
            std::fflush(stdout);
        }
    }
}

} // namespace vp68k::test
