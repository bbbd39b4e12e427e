// A session, as a user's sc_main has it.

#include "support/own_kernel.hpp"
#include "support/random/random_chips.hpp"
#include "support/random/random_system.hpp"
#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/tools.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sstream>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct bench {
    bench(const std::string& source, timing_mode mode,
          const session_options& options = {.console_output = nullptr, .crash_reports = nullptr})
        : target{"board", read_board("reference"), mode}, run{target, {make_rom(source)}, options} {}

    own_kernel kernel;
    board target;
    session run;
};

constexpr std::array both_modes{timing_mode::at, timing_mode::lt};
/// By the data sheet, reset takes 40 clocks, ADDQ.L to a register 8, and BRA 10.
constexpr const char* counting = "1: addq.l #1,d0; bra.s 1b";

std::string without_host_time(const std::string& statistics) {
    auto figures = nlohmann::json::parse(statistics);
    figures.erase("host_seconds");
    return figures.dump();
}

/// Runs a random board in random pieces, and gives all that it has seen between them.
std::string wander(const command& arguments, unsigned seed, timing_mode mode, const finished_run& plain) {
    const own_kernel kernel;
    board target{"board", read_board(arguments.back()), mode};
    std::ostringstream output;
    session run{target,
                command{arguments.begin() + 2, arguments.end() - 2},
                {.until = std::stoull(arguments[1]), .console_output = &output, .crash_reports = nullptr}};
    attach_statistics(run, {.profile = true});
    std::mt19937 random{seed};
    std::string seen;
    run.add_watchpoint(0x200000, 16, watch_kind::both,
                       [&](const stop_info& hit) { seen += fmt::format("{}@{} ", hit.value, hit.clocks); });
    for (unsigned piece = 0; piece < 60; ++piece) {
        if (plain.status == exit_status::cannot_continue && run.clocks() + 9000 > plain.clocks)
            break; // a run for a time would go on where the plain one has ended
        const auto kind = random() % 4;
        const stop_info stop = kind == 0 ? run.step(1 + random() % 5)
                               : kind == 1
                                   ? run.run_to_output(std::string(1, static_cast<char>(random())), random() % 9000)
                                   : run.run_for(random() % (kind == 2 ? 50 : 9000));
        if (stop.reason == stop_reason::end)
            break;
        seen += fmt::format("{} {} {} {} {}\n", kind, stop.clocks, run.get_register("pc"), run.get_register("d1"),
                            fmt::join(run.read(0x200000, 16), ","));
        if (piece % 20 == 0)
            std::ignore = run.statistics();
    }
    BOOST_TEST(run.run_to_end() == plain.status);
    BOOST_TEST(output.str() == plain.output);
    BOOST_TEST(differences(without_host_time(run.statistics()), plain.statistics) == "");
    return seen;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sessions)

BOOST_AUTO_TEST_CASE(a_run_for_a_time_ends_at_the_next_boundary_between_instructions) {
    for (const timing_mode mode : both_modes) {
        bench own{counting, mode};
        BOOST_TEST(
            (own.run.clocks() == 0 && own.run.get_register("pc") == 0x400 && own.run.get_register("SP") == 0x200000));
        BOOST_TEST(own.run.run_for(41).clocks == 48U);
        BOOST_TEST(own.run.run_for(0).clocks == 48U);
        BOOST_TEST(own.run.run_until("1ms").clocks == 40 + 442 * 18 + 8);
        BOOST_TEST(own.run.get_register("d0") == 443U);
        BOOST_TEST(own.run.run_for(sc_core::sc_time{1250, sc_core::SC_NS}).clocks == 40 + 443 * 18);
        BOOST_TEST(own.run.run_until(5).clocks == 40 + 443 * 18);
        BOOST_TEST(own.run.step(3).clocks == 40 + 444 * 18 + 8);
        BOOST_TEST(own.run.run_to(0x402).clocks == 40 + 445 * 18 + 8);
        BOOST_TEST((own.run.run_to(0x500, 100).reason == stop_reason::time));
    }
}

BOOST_AUTO_TEST_CASE(memory_registers_and_code_can_be_changed_at_any_stop) {
    for (const timing_mode mode : both_modes) {
        bench own{counting, mode};
        own.run.set_register("d0", 100);
        own.run.step();
        BOOST_TEST(own.run.get_register("d0") == 101U);
        own.run.run_for("10us");
        own.run.run_to(0x400);
        own.run.write(0x400, {0x33, 0xC0, 0x00, 0xFE, 0xFF, 0xF0}); // MOVE.W D0,EXIT, which has been prefetched
        own.run.set_register("d0", 7);
        BOOST_TEST((own.run.run().ending == run_ending::firmware_exit));
        own.run.reset();
        own.run.set_register("d0", 9);
        BOOST_TEST(own.run.run_to_end() == 9);
        BOOST_TEST(own.run.read(0x400, 1).front() == 0x33);
        BOOST_TEST(contains(error_of([&] { own.run.run(); }), "has finished"));
    }
}

BOOST_AUTO_TEST_CASE(time_passes_in_stop_and_input_wakes_a_board_that_had_nothing_to_do) {
    for (const timing_mode mode : both_modes) {
        bench own{"vector 28, 2f; move.b #3,ACIA; move.b #0x95,ACIA; 1: stop #0x2000; bra.s 1b; 2: move.b ACIA+2,d0; "
                  "addq.b #1,d0; move.b d0,ACIA+2; rte",
                  mode};
        BOOST_TEST((own.run.run().ending == run_ending::stopped));
        BOOST_TEST(own.run.run_until("1s").clocks == 8'000'000U);
        own.run.type("a");
        // Two characters of ten bits at 9600 baud, and up to two bits until each begins.
        const clock_count clocks = own.run.run_to_output("b").clocks - 8'000'000;
        BOOST_TEST((clocks > 19 * 833 && clocks < 22 * 834), clocks);
        BOOST_TEST((own.run.take_output() == "b" && own.run.take_output().empty()));
    }
}

BOOST_AUTO_TEST_CASE(a_chip_takes_writes_and_its_pins_stop_the_run_and_call_hooks) {
    for (const timing_mode mode : both_modes) {
        bench own{counting, mode};
        std::vector<clock_count> edges;
        own.run.add_pin_hook("timer.o1", [&](const stop_info& edge) { edges.push_back(edge.clocks); });
        own.run.tap("pia_low.pa");
        // A square wave whose halves have 99 + 1 periods of E.
        for (const auto& [offset, value] : {std::pair<unsigned, std::uint8_t>{2, 1}, {4, 0}, {6, 99}, {0, 0x82}})
            own.run.write(0xFEFF21 + offset, {value});
        const clock_count rise = own.run.run_to_pin("timer.o1", 1).clocks;
        BOOST_TEST(own.run.run_to_pin("timer.o1", 0).clocks == rise + 1000);
        BOOST_TEST(edges == (std::vector{rise, rise + 1000}));
        const std::vector<register_view> registers = own.run.chip_registers("Timer");
        BOOST_TEST(std::ranges::find(registers, "LATCH1", &register_view::name)->value == 99U);

        own.run.write(0xFEFF03, {4});
        own.run.drive("pia_low.pa", 0x5A);
        BOOST_TEST((own.run.levels("pia_low.pa") == 0x5A && own.run.read(0xFEFF01, 1).front() == 0x5A));
        BOOST_TEST(contains(error_of([&] { own.run.drive("pia_high.pa", 1); }), "name it before the board starts"));
    }
}

BOOST_AUTO_TEST_CASE(breakpoints_stop_and_hooks_go_on_unless_they_pause_or_throw) {
    for (const timing_mode mode : both_modes) {
        bench own{"1: addq.l #1,d0; move.w d0,RAM; bra.s 1b", mode};
        const stop_point plain = own.run.add_breakpoint(0x402);
        BOOST_TEST((own.run.run().point == plain && own.run.run().reason == stop_reason::breakpoint &&
                    own.run.get_register("d0") == 2));
        own.run.remove(plain);
        const stop_point watch = own.run.add_watchpoint(0x100000, 2);
        const stop_info hit = own.run.run();
        BOOST_TEST((hit.address == 0x100000 && hit.value == 2 && hit.dir == direction::write &&
                    own.run.get_register("pc") == 0x408));
        own.run.remove(watch);

        own.run.add_breakpoint(0x400, [&](const stop_info&) {
            const std::uint32_t count = own.run.get_register("d0");
            if (count == 5)
                own.run.set_register("d0", 50);
            if (count == 60)
                own.run.pause();
            if (count == 61)
                own.run.step();
        });
        BOOST_TEST((own.run.run().reason == stop_reason::pause && own.run.clocks() == 40 + 15 * 34));
        BOOST_TEST(contains(error_of([&] { own.run.run(); }), "running already"));
        BOOST_TEST((own.run.step(6).reason == stop_reason::step && own.run.get_register("d0") == 63));
    }
}

BOOST_AUTO_TEST_CASE(interrupts_and_bus_errors_can_be_injected) {
    for (const timing_mode mode : both_modes) {
        bench own{"vector 27, 2f; vector 2, 3f; move.w #0x2000,sr; 1: bra.s 1b; 2: tst.w RAM; move.w #1,EXIT; 3: "
                  "move.w #2,EXIT",
                  mode};
        own.run.tap("cpu.irq3");
        own.run.run_for("1ms");
        own.run.inject_bus_error(0x100000);
        own.run.interrupt(3);
        BOOST_TEST(own.run.run_to_end() == 2);
    }
}

BOOST_AUTO_TEST_CASE(what_is_wrong_is_named) {
    bench own{counting, timing_mode::lt};
    BOOST_TEST(contains(error_of([&] { own.run.run_for("5"); }), "not a time"));
    BOOST_TEST(contains(error_of([&] { own.run.run_to("main"); }), "main"));
    BOOST_TEST(contains(error_of([&] { own.run.read(0x7FFFE, 4); }), "nothing is mapped at $080000"));
    BOOST_TEST(contains(error_of([&] { own.run.write(0x800000, {1}); }), "nothing is mapped at $800000"));
    BOOST_TEST(contains(error_of([&] { own.run.read(-1, 1); }), "-1"));
    BOOST_TEST(contains(error_of([&] { own.run.get_register("vbr"); }), R"(no register is named "vbr")"));
    BOOST_TEST(contains(error_of([&] { own.run.chip_registers("tiemr"); }), R"(did you mean "timer")"));
    BOOST_TEST(contains(error_of([&] { own.run.save(scratch("c")); }), "can_be_saved"));
    BOOST_TEST(contains(error_of([&] { attach_checks(own.run); }), "before the session runs"));
    BOOST_TEST(own.run.step().clocks == 48U);
}

BOOST_AUTO_TEST_CASE(it_saves_at_a_stop_and_another_goes_on_from_there) {
    {
        bench own{counting, timing_mode::at, {.can_be_saved = true}};
        own.run.run_until(1000);
        own.run.set_register("d0", 5000);
        own.run.save(scratch("c"));
    }
    const own_kernel kernel;
    const checkpoint saved{scratch("c")};
    board target{"board", saved.description(), timing_mode::lt};
    session run{target, saved};
    BOOST_TEST(run.clocks() == 40 + 53 * 18 + 8);
    BOOST_TEST((run.step(2).clocks == 40 + 54 * 18 + 8 && run.get_register("d0") == 5001));
}

BOOST_AUTO_TEST_CASE(the_tools_serve_a_board_whose_kernel_the_user_starts) {
    const finished_run plain = run_firmware({built("sw/demo.elf")});
    std::ostringstream output;
    {
        const own_kernel kernel;
        board target{"board", read_board("reference"), timing_mode::lt};
        session run{target, {built("sw/demo.elf")}, {.console_output = &output}};
        attach_statistics(run, {.file = scratch("own.json")});
        while (!target.exit_status())
            sc_core::sc_start(1, sc_core::SC_MS);
    }
    BOOST_TEST(output.str() == plain.output);
    auto own = nlohmann::json::parse(without_host_time(content_of(scratch("own.json"))));
    own["board_digest"] =
        nlohmann::json::parse(plain.statistics)["board_digest"]; // the chips have run to the slice's end
    BOOST_TEST(differences(own.dump(), plain.statistics) == "");
}

BOOST_AUTO_TEST_CASE(random_boards_show_the_same_at_each_stop_in_both_modes_and_end_as_the_plain_run_does) {
    const seed_range seeds{40};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            const command arguments = random_system{seed}.arguments();
            const finished_run plain = run_firmware(arguments + command{"--profile"});
            const std::vector<std::string> at = lines_of(wander(arguments, seed, timing_mode::at, plain));
            const std::vector<std::string> lt = lines_of(wander(arguments, seed, timing_mode::lt, plain));
            BOOST_TEST(at == lt, boost::test_tools::per_element());
        }
    }
}

BOOST_AUTO_TEST_CASE(gdb_debugs_a_processor_on_a_foreign_bus_and_goes_backwards) {
    const std::string program = built("examples/bare_processor.elf");
    process running{{"env", "-C", scratch(""), built("examples/bare_processor/bare_processor"), program, "0"}};
    command gdb{"sh", "-c", R"(exec gdb-multiarch "$@" 2>&1)", "-", "-nx", "-batch", program};
    for (const std::string& each :
         command{"target remote " + running.await_message("target remote "), "break work", "continue", "continue",
                 "print $d2", "reverse-continue", "print $d2", "delete", "watch *(short*)0xFFFE", "continue",
                 "continue", "continue", "continue", "continue", "continue", "detach"})
        gdb.insert(gdb.end(), {"-ex", each});
    BOOST_TEST(contains_in_order(run(gdb).output, {"$1 = 1", "$2 = 0", "never written"}));
    BOOST_TEST(running.finish().status == 123);
}

BOOST_AUTO_TEST_SUITE_END()
