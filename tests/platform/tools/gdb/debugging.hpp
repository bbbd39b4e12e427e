#pragma once

#include "support/connection.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numeric>

namespace vp68k::test::debugging {

inline const std::string& firmware() {
    static const std::string program = compile_c(R"(
        volatile int ticks, total, limit = 3;
        INTERRUPT_HANDLER void on_level_6(void) { timer_acknowledge(); ++ticks; }
        INTERRUPT_HANDLER void on_trap_1(void) {}
        __attribute__((noinline)) int twice(int value) {
            return 2 * value;
        }
        __attribute__((noinline)) void add(int value) {
            total += twice(value);
        }
        int main(void) {
            console_start();
            timer_start(300);
            enable_interrupts();
            print("running\n");
            for (int round = 1; round <= limit; ++round)
                add(round);
            __asm__ volatile("trap #1");
            return total;
        })",
                                                 {"-O0"});
    return program;
}

enum class protocol : bool { unchecked, checked };

/// vp68k, waiting for a debugger.
struct target {
    explicit target(const command& arguments, int input = process::nothing, protocol checks = protocol::checked)
        : running{(checks == protocol::checked ? run_command(arguments)
                                               : command{built("bin/vp68k"), "run"} + arguments) +
                      command{"--gdb", "0", "--stats", scratch("gdb.json")},
                  input},
          address{running.await_message("target remote ")} {}

    [[nodiscard]] command gdb(const std::vector<std::string>& commands, const std::string& symbols = firmware()) const {
        command words{"sh",     "-c",  R"(exec gdb-multiarch "$@" 2>&1)", "-", "-nx",
                      "-batch", "-ex", "target " + kind + " " + address};
        for (const std::string& each : commands)
            words.insert(words.end(), {"-ex", each});
        if (!symbols.empty())
            words.push_back(symbols);
        return words;
    }
    /// The parts must come in this order.
    void debug(const std::vector<std::string>& commands, const std::vector<std::string>& parts,
               const std::string& symbols = firmware()) const {
        BOOST_TEST(contains_in_order(run(gdb(commands, symbols)).output, parts));
    }
    std::string final_statistics() {
        output = running.finish().output;
        auto figures = nlohmann::json::parse(content_of(scratch("gdb.json")));
        figures.erase("host_seconds");
        return figures.dump();
    }

    process running;
    std::string address;
    std::string output; ///< after final_statistics()
    std::string kind = "remote";
};

inline std::string packet(std::string_view body) {
    const auto add = [](unsigned sum, char each) { return sum + static_cast<unsigned char>(each); };
    return fmt::format("${}#{:02x}", body, std::accumulate(body.begin(), body.end(), 0U, add) % 256);
}

/// The reply, after any console output.
inline std::string ask(connection& link, std::string_view body) {
    link.send(packet(body));
    for (;;) {
        link.receive_through("$");
        const std::string reply = link.receive_through("#");
        if (!reply.starts_with('O') || reply == "OK#")
            return reply.substr(0, reply.size() - 1);
    }
}

} // namespace vp68k::test::debugging
