#include "time_travel.hpp"

#include "support/connection.hpp"
#include "support/process.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace vp68k::test {
namespace {

using milliseconds = std::chrono::duration<double, std::milli>;

constexpr std::size_t runs = 5;
constexpr std::size_t steps_in_a_run = 2000;

std::string exchange(connection& gdb, const std::string& packet) {
    gdb.send(fmt::format("+${}#{:02x}", packet, std::accumulate(packet.begin(), packet.end(), 0) % 256));
    for (;;) {
        gdb.receive_through("$");
        if (std::string reply = gdb.receive_through("#"); !reply.starts_with('O') || reply == "OK#")
            return reply;
    }
}

void print_row(std::string_view title, std::vector<double> times) {
    std::ranges::sort(times);
    fmt::print("{:<44} {:>7.1f} {:>7.1f}\n", title, times[times.size() / 2], times.back());
}

/// A script's interrupt, whose vector is not set, stops the program at that time.
void print_steps_back(const std::string& mode, const std::string& time) {
    std::vector<double> first;
    std::vector<double> later;
    const std::string script =
        make_file("stop.script", fmt::format("at {} interrupt 7\nwait 1s\nexpect crash\n", time));
    for (std::size_t run = 0; run < runs; ++run) {
        const process running{
            {built("bin/vp68k"), "run", built("sw/mix-long.elf"), "--mode", mode, "--script", script, "--gdb", "0"}};
        connection gdb{running.await_message("target remote ")};
        if (!exchange(gdb, "c").starts_with('T'))
            throw std::runtime_error{"the program has not stopped under GDB"};
        for (std::size_t step = 0; step < steps_in_a_run; ++step) {
            const auto began = std::chrono::steady_clock::now();
            if (exchange(gdb, "bs") != "T05thread:1;#")
                throw std::runtime_error{"a step back has failed"};
            (step == 0 ? first : later).push_back(milliseconds{std::chrono::steady_clock::now() - began}.count());
        }
    }
    print_row(fmt::format("the first step back after {} in {}", time, mode), first);
    print_row("those that follow it", later);
}

} // namespace

void print_time_travel() {
    fmt::print("\n{:<44} {:>7} {:>7}\n", "Milliseconds for", "median", "worst");
    print_steps_back("lt", "60s");
    print_steps_back("at", "60s");
    const std::string file = scratch("checkpoint");
    run({built("bin/vp68k"), "run", built("sw/mix-long.elf"), "--mode", "lt", "--until", "1s", "--save", file});
    std::vector<double> times;
    for (std::size_t count = 0; count < runs; ++count) {
        const finished_process result = run({built("bin/vp68k"), "run", "--restore", file, "--until", "1001ms"});
        if (result.errors.find("reached --until") == std::string::npos)
            throw std::runtime_error{"the restored run has failed: " + result.errors};
        times.push_back(1000 * result.seconds);
    }
    print_row("a run that restores the reference board", times);
}

} // namespace vp68k::test
