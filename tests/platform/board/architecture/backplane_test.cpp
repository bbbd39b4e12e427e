// The rules are those of IEEE 1014.

#include "exploring.hpp"

#include <regex>

using namespace vp68k::test;

namespace {

const std::string rack = "bus.shared.standard = 'vme'\n"
                         "device.card = { type = 'ram', bus = 'shared', base = 0x800000, size = '64 KiB' }\n";
constexpr const char* pause = "move.w #200,d0; 1: dbf d0,1b; move.w #0,EXIT";

std::string source(char name, const std::string& keys) {
    return fmt::format("device.{} = {{ type = 'bus_source', bus = 'shared', address = 0x800000, {} }}\n", name, keys);
}

std::string masters_of(const std::string& lines) {
    std::string names = cycles_to("card", "master", on_reference(rack + lines, pause));
    std::erase(names, ' ');
    return names;
}

} // namespace

BOOST_AUTO_TEST_SUITE(backplanes)

BOOST_AUTO_TEST_CASE(the_arbiter_goes_by_level_or_in_turn_and_within_a_level_by_the_daisy_chain) {
    const auto four = [](std::string_view levels) {
        std::string lines;
        for (char name = 'a'; const char level : levels)
            lines += source(name++, fmt::format("every = '63 ns', count = 2, request_level = {}", level));
        return lines;
    };
    BOOST_TEST(masters_of(four("0123")) == "ddccbbaa");
    BOOST_TEST(masters_of(four("1221")) == "bbccaadd");
    BOOST_TEST(masters_of("bus.shared.arbiter = 'round-robin'\n" + four("0123")) == "dcbadcba");
    BOOST_TEST(masters_of("bus.shared.arbiter = 'round-robin'\n" + four("1221")) == "babacdcd");
    BOOST_TEST(masters_of("bus.shared.arbiter = 'single-level'\n" + four("3333")) == "aabbccdd");
}

BOOST_AUTO_TEST_CASE(bus_clear_cuts_a_burst_short_for_a_higher_level_only) {
    const auto pair = [](const std::string& keys) {
        return source('a', "every = '1 s', burst = 8, " + keys) +
               source('b', "every = '1 s', start = '600 ns', request_level = 2");
    };
    BOOST_TEST(masters_of(pair("request_level = 1")) == "aaabaaaaa");
    BOOST_TEST(masters_of(pair("request_level = 2")) == "aaaaaaaab");
    BOOST_TEST(masters_of(pair("request_level = 1, bus_clear = false")) == "aaaaaaaab");
    BOOST_TEST(masters_of("bus.shared.arbiter = 'round-robin'\n" + pair("request_level = 1")) == "aaaaaaaab");
}

BOOST_AUTO_TEST_CASE(a_requester_that_releases_on_request_asks_again_only_after_another_has_had_the_bus) {
    const char* reads = "moveq #19,d0; 1: tst.w 0x800000; dbf d0,1b; move.w #0,EXIT";
    const auto requests = [&](const std::string& lines) {
        return statistics_of(on_reference(rack + lines, reads))["buses"]["shared"]["masters"]["cpu"]["wait"]["count"];
    };
    BOOST_TEST(requests("") == 20);
    BOOST_TEST(requests("cpu.release = 'on-request'") == 1);
    BOOST_TEST(requests("cpu.release = 'on-request'\n" +
                        source('a', "every = '1 s', start = '30 us', request_level = 0")) == 2);
}

BOOST_AUTO_TEST_CASE(windows_move_addresses_and_a_slave_answers_only_its_modifiers) {
    const std::string board = rack + R"(
        device.far = { type = 'master_window', base = 0x400000, size = 4096, to = 0x801000 }
        device.io = { type = 'master_window', base = 0xFF0000, size = '64 KiB', addressing = 'a16' }
        device.port = { type = 'switches', bus = 'shared', base = 0x1001, setting = 5, modifiers = 0x2D }
        device.low = { type = 'switches', bus = 'shared', base = 0x1001, setting = 6 }
    )";
    const auto status = [&](const std::string& access) {
        const std::string program = "vector 2, 2f; " + access + "; move.w d0,EXIT; 2: move.w #99,EXIT";
        return run_in_both_modes(on_reference(board, program.c_str()) +
                                 command{make_file("byte", "\x07") + "@0x400021"})
            .status;
    };
    BOOST_TEST(status("move.b 0x400021,d0") == 7);
    BOOST_TEST(status("move.b 0xFF1001,d0") == 5);
    BOOST_TEST(status("move.w #0,sr; move.b 0xFF1001,d0") == 99);
    BOOST_TEST(status("move.b 0x801021,d0") == 99); // with windows, nothing else leaves the board
    BOOST_TEST(contains_in_order(
        output_of(command{built("bin/vp68k"), "map"} + on_reference(board, std::vector<std::string>{})),
        {"to $801000 in A24", "to $000000 in A16", "The VMEbus", "AM $2D", "AM $39 $3A $3D $3E"}));
    const json traffic =
        statistics_of(on_reference(board, "tst.b 0xFF1001; move.w #0,EXIT"))["buses"]["shared"]["traffic"];
    BOOST_TEST(traffic[0]["function_code"] == "short_supervisor");
}

BOOST_AUTO_TEST_CASE(the_bus_timer_ends_a_cycle_that_no_slave_answers) {
    const char* program = "vector 2, 2f; tst.w 0x900000; 2: move.w #0,EXIT";
    const auto clocks = [&](const std::string& lines) {
        return run_in_both_modes(on_reference(rack + lines, program)).clocks;
    };
    BOOST_TEST(clocks("") - clocks("bus.shared.timeout = '16 us'") == (64 - 16) * 8U);
}

BOOST_AUTO_TEST_CASE(a_write_that_the_timer_has_ended_never_reaches_a_board_that_was_busy) {
    const std::string board = rack + R"(
        bus.shared.timeout = '8 us'
        device.in = { type = 'slave_window', base = 0x900000, size = 16, to = 0x100000 }
        device.hog = { type = 'bus_source', address = 0, burst = 100, every = '1 s', start = '10 us' }
        device.late = { type = 'bus_source', bus = 'shared', address = 0x900000, direction = 'write', every = '15 us', start = '20 us', count = 2 }
    )";
    const finished_run result = run_in_both_modes(on_reference(board, "move.w #200,d0; 1: dbf d0,1b; move.w RAM,EXIT"));
    BOOST_TEST(result.status == 0);
    BOOST_TEST(json::parse(result.statistics)["counters"]["late"]["errors"] == 2);
}

BOOST_AUTO_TEST_CASE(an_acknowledge_goes_down_the_daisy_chain) {
    const std::string board = rack + R"(
        device.near = { type = 'interrupter', bus = 'shared', base = 0x900001, stride = 2, irq = 3 }
        device.far = { type = 'interrupter', bus = 'shared', base = 0x900011, stride = 2, irq = 3 }
    )";
    BOOST_TEST(run_in_both_modes(on_reference(board, R"(vector 64, one; vector 65, two
        move.b #65,0x900011; move.b #64,0x900001; move.w #0x2000,sr; nop; nop; move.w d0,EXIT
        one: mulu #10,d0; addq.w #1,d0; rte
        two: mulu #10,d0; addq.w #2,d0; rte)"))
                   .status == 12);
}

BOOST_AUTO_TEST_CASE(a_posted_write_costs_its_processor_nothing_and_a_lost_one_is_told) {
    const std::string board = std::regex_replace(rack, std::regex{"KiB'"}, "KiB', wait = 8");
    const char* writes = "moveq #9,d0; 1: move.w d0,0x800000; dbf d0,1b; move.w #0,EXIT";
    BOOST_TEST(statistics_of(on_reference(board + "cpu.posted_writes = 1", writes))["clocks"] ==
               statistics_of({make_rom(std::regex_replace(writes, std::regex{"0x800000"}, "RAM"))})["clocks"]);
    const json unposted = statistics_of(on_reference(
        board +
            "cpu.posted_writes = 1\ndevice.w = { type = 'master_window', base = 0x800000, size = 2, posted = false }",
        writes));
    BOOST_TEST(unposted["counters"]["cpu"]["posted"] == 0);
    BOOST_TEST(unposted["time"]["wait_states"] >= 10 * 2);

    const finished_run lost = run_in_both_modes(
        on_reference(board + "cpu.posted_writes = 1\nlogic.lost = { edge = '!cpu.lost_write', irq = 5 }",
                     "vector 29, 2f; move.w d0,0x900000; stop #0x2000; 2: move.w #3,EXIT"));
    BOOST_TEST(lost.status == 3);
    BOOST_TEST(contains(lost.errors, "a bus error has lost a posted write to $900000"));
}

BOOST_AUTO_TEST_CASE(boards_count_in_one_anothers_memory_under_a_lock_and_never_deadlock) {
    // Each has a count and its lock at $100000, and all add to each of them, their own too, 50 times.
    const std::string adding = R"(moveq #49,d7
        1: lea 0x410000,a0; bsr.s add; lea 0x420000,a0; bsr.s add; lea 0x430000,a0; bsr.s add; lea RAM,a0; bsr.s add; dbf d7,1b
        lea 0x410010,a0; bsr.s add; bra.s done
        add: tas 2(a0); bne.s add; addq.w #1,(a0); clr.b 2(a0); rts
        done: )";
    const std::string summing = adding + R"(cmpi.w #3,RAM+0x10; bne.s done
        move.w RAM,d0; add.w 0x420000,d0; add.w 0x430000,d0; subi.w #500,d0; move.w d0,EXIT)";
    const std::string resting = adding + "stop #0x2700";
    for (const char* more : {"", "cpu.posted_writes = 2", "cpu.release = 'on-request'\ncpu.cpu_2.clock = '12.5 MHz'",
                             "device.c = { type = 'cache', size = 256, line = 8, write_policy = 'back' }"})
        BOOST_TEST(
            run_in_both_modes(
                on_reference(
                    rack +
                        "cpu.copies = 3\nbus.shared.arbiter = 'round-robin'\ncpu.request_level = '{n}'\n"
                        "device.in = { type = 'slave_window', base = '0x4{n}0000', size = 256, to = 0x100000 }\n" +
                        more,
                    {summing, resting, resting}) +
                command{"--until", "1s"})
                    .status == 3 * 200 - 500,
            more);
}

BOOST_AUTO_TEST_CASE(each_monoboard_of_the_rack_runs_the_monitor_and_sees_the_others) {
    const finished_run result = run_in_both_modes(
        {built("sw/monitor-vmm.elf"), "--board", example_board("rack"), "--set", "cpu.copies=3", "--until", "300ms",
         make_file("mark", "RACK") + "@0x8000:cpu_3", built("sw/monitor-vmm.elf") + ":cpu_3"},
        "d 308000 4\r");
    BOOST_TEST(contains(result.output, "RACK"), result.output);
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_by_their_line) {
    for (const auto& [lines, message] : std::initializer_list<std::pair<std::string, const char*>>{
             {"cpu.request_level = 2", "is for a backplane"},
             {"device.w = { type = 'master_window', base = 0x800000, size = 2 }", "needs a backplane"},
             {"device.ram.modifiers = 0x39", "is for a backplane"},
             {rack + "cpu.priority = 2", "give it a request_level"},
             {rack + "cpu.request_level = 4", "3"},
             {rack + "cpu.request_level = 2\nbus.shared.arbiter = 'single-level'", "only level 3"},
             {rack + "device.x = { type = 'ram', bus = 'shared', base = 0, size = 2, modifiers = 0x0D }",
              "0x29 or 0x2D"},
             {rack + "device.x = { type = 'ram', bus = 'shared', base = 0x10000, size = 2, modifiers = 0x29 }",
              "A16 ends"},
             {rack + "device.w = { type = 'slave_window', base = 0, size = 2, to = 0xFEFF00 }",
              "no memory of that board"},
             {rack + "device.w = { type = 'slave_window', base = 0x800000, size = 2, to = 0 }", "overlaps"},
             {rack + "device.w = { type = 'master_window', base = 0x400001, size = 2 }", "whole words"},
             {rack + "device.w = { type = 'master_window', base = 0x400000, size = '1M', addressing = 'a16' }",
              "beyond $FFFF"},
             {rack + "device.w = { type = 'master_window', base = 0x400000, size = 2, posted = true }",
              "posted_writes = 1"},
             {rack + "device.i = { type = 'interrupter', base = 0x400000 }", "add irq"}})
        BOOST_TEST(contains_in_order(refusal_of_lines(lines), {".toml:", message}), lines);
}

BOOST_AUTO_TEST_SUITE_END()
