// Bus cycles that meet logic which changes while they are under way.

#include "support/random/random_strobes.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

using namespace vp68k::test;

namespace {

constexpr const char* nops = ".rept 400; nop; .endr";

int hits_after(const std::string& equations, const std::string& program) {
    const std::string rom = make_rom("PORT = 0xE00001; " + program + "; moveq #7,d7; and.b PORT,d7; move.w d7,EXIT");
    return run_in_both_modes({rom, "--board", board_with_hits("other = '0'\n" + equations), "--until", "1s"}).status;
}

/// Of 80 million, in a loop that writes to RAM.
std::uint64_t clocks_skipped_with(const std::string& equations) {
    run_firmware({make_rom("1: clr.w RAM; bra.s 1b"), "--board",
                  board_with_hits("other = '0'\nout = '0'\n" + equations), "--mode", "lt", "--until", "10s",
                  "--engine-stats", scratch("e.json")});
    const nlohmann::json figures = nlohmann::json::parse(content_of(scratch("e.json"))).flatten();
    for (const auto& [path, value] : figures.items())
        if (path.ends_with("skipped_clocks"))
            return value;
    return 0;
}

} // namespace

BOOST_AUTO_TEST_SUITE(strobes)

// A NOP is one read of four clocks. By the user's manual, AS is asserted from S2 into S7: at the start of three
// of its clocks. So of four short pulses, one in each of those clocks, three meet AS.
BOOST_AUTO_TEST_CASE(a_gate_that_opens_in_mid_cycle_lets_that_cycle_through) {
    const std::string pulses = R"(time = { ck = "clk", count = 65536 }
        due = "time == 1000 # time == 1101 # time == 1202 # time == 1303"
        out = "due & clk"
        )";
    for (const char* gate :
         {"gate = 'out'", "gate = 'port.d7'", "gate = { ap = 'port.d7', ar = '!port.d7' }",
          "gate = { ck = 'port.d7', d = '1', ar = '!port.d7 # !cpu.reset' }", "gate = { ck = 'clk', d = 'due' }",
          "first = { ck = 'clk', d = 'due' }\ngate = { ap = 'first', ar = '!first' }",
          "up = { ck = 'port.d7', count = 2 }\ndown = { ck = '!port.d7', count = 2 }\ngate = 'up0 ^ down0'"})
        BOOST_TEST(hits_after(pulses + gate + "\nhits = { ck = 'as & gate', count = 8, ar = '!cpu.reset' }", nops) == 3,
                   gate);
}

BOOST_AUTO_TEST_CASE(a_gate_may_open_between_the_phases_of_a_memory) {
    // It is open for two NOPs, from each of their clocks in turn. So it meets two cycles, or parts of three.
    int all_hits = 0;
    for (unsigned first = 1000; first < 1004; ++first) {
        const std::string nets = fmt::format(R"(time = {{ ck = "clk", count = 65536 }}
            out = "time in {}..{}"
            hits = {{ ck = "as & port.d7", count = 8 }}
            )",
                                             first, first + 7);
        const int hits = hits_after(nets + "[device.rom]\nprotocol = 'four-phase'", nops);
        BOOST_TEST(hits == hits_after("all = { ck = 'as', count = 2 }\n" + nets, nops), first);
        all_hits += hits;
    }
    BOOST_TEST(all_hits > 8);
}

BOOST_AUTO_TEST_CASE(a_write_passes_the_gate_that_it_opens) {
    BOOST_TEST(hits_after("out = '0'\nhits = { ck = 'write & port.q0', count = 8 }",
                          "clr.w RAM; st PORT; clr.w RAM; nop") == 2);
}

BOOST_AUTO_TEST_CASE(the_enable_counts_as_it_was_before_the_gate_opened) {
    // These pulses begin in the middle of a clock, which is within AS for two of the four.
    for (const char* gate : {"out", "port.d7"})
        BOOST_TEST(hits_after(fmt::format(R"(time = {{ ck = "clk", count = 65536 }}
            out = "(time == 1000 # time == 1101 # time == 1202 # time == 1303) & !clk"
            hits = {{ ck = "as & {0}", ce = "!{0}", count = 8 }})",
                                          gate),
                              nops) == 2,
                   gate);
}

BOOST_AUTO_TEST_CASE(a_cycle_of_one_processor_opens_a_gate_for_that_of_another) {
    // The second one runs through its empty memory, and its cycles are far shorter than the first one's.
    constexpr const char* board = R"(out = "0"
        gate = {{ bus = "second", ap = "read & address == {}", ar = "!as" }}
        hits = {{ ck = "as & gate", count = 8 }}
        [cpu.second]
        clock = "50 MHz"
        [device.empty]
        type = "ram"
        base = 0
        size = "64 KiB"
        bus = "second")";
    int all_hits = 0;
    for (unsigned address = 0x400; address < 0x410; address += 2) {
        const std::string nets = fmt::format(board, address);
        const int in_every_cycle = hits_after("all = { ck = 'as', count = 2 }\n" + nets, nops);
        BOOST_TEST(hits_after(nets, nops) == in_every_cycle, address);
        all_hits += in_every_cycle;
    }
    BOOST_TEST((all_hits > 0 && all_hits < 8), all_hits);
}

BOOST_AUTO_TEST_CASE(a_reset_alone_takes_no_grants_from_the_registers_that_it_clears) {
    for (const std::string reset : {"!cpu.reset", "!cpu.in_reset", "!cpu.reset # !cpu.in_reset"})
        BOOST_TEST(clocks_skipped_with(fmt::format(R"(hits = {{ ck = "as", ce = "hits < 5", count = 8, ar = "{0}" }}
            first = {{ ck = "as", d = "hits == 5", ar = "{0}" }}
            second = {{ ck = "!as", d = "first", ar = "{0}" }})",
                                                   reset)) > 70'000'000U,
                   reset);
}

BOOST_AUTO_TEST_CASE(a_cycle_goes_on_after_a_short_pulse_on_reset) {
    // Of four pulses, one in each clock of a NOP, two end while AS is asserted. The end of that cycle then sets
    // `armed` again. The other two end before AS, and as it is negated, so one cycle finds it clear.
    constexpr const char* nets = R"(time = {{ ck = "clk", count = 65536 }}
        out = "time != {} # !clk"
        armed = {{ ck = "!as", d = "1", ar = "!cpu.reset" }}
        hits = {{ ck = "as & !armed", count = 8, ar = "!cpu.reset" }}
        [cpu.pins]
        reset = "logic.out")";
    int unarmed_cycles = 0;
    for (unsigned clock = 1000; clock < 1004; ++clock)
        unarmed_cycles += hits_after(fmt::format(nets, clock), nops);
    BOOST_TEST(unarmed_cycles == 2);
}

BOOST_AUTO_TEST_CASE(a_closed_gate_leaves_memory_its_grants) {
    BOOST_TEST(clocks_skipped_with("hits = { ck = 'as & port.q0', count = 8 }") > 70'000'000U);
}

BOOST_AUTO_TEST_CASE(hundreds_of_flip_flops_may_each_have_a_strobe) {
    std::string nets = "out = '0'\nhits0 = 'bit0'\nhits1 = 'flag7 & !flag8'\nhits2 = 'bit199'\n";
    for (unsigned index = 0; index < 200; ++index) {
        const unsigned address = 0x100000 + 8 * index;
        nets += fmt::format("bit{} = {{ ck = 'write & !port.q0 & address == {}', d = 'd3' }}\n", index, address);
        nets += fmt::format("flag{} = {{ ap = 'write & address == {}', ar = 'write & address == {} # !cpu.reset' }}\n",
                            index, address + 2, address + 4);
    }
    const std::string program = "move.w #8,RAM+8*199; clr.w RAM+8*7+2; clr.w RAM+8*8+2; ";
    BOOST_TEST(hits_after(nets, program + "st PORT; move.w #8,RAM") == 0b100);
    BOOST_TEST(hits_after(nets, program + "clr.w RAM+8*8+4; move.w #8,RAM") == 0b111);
}

// A counter of all cycles makes the bus show the logic each of them.
BOOST_AUTO_TEST_CASE(random_logic_ends_as_if_it_had_seen_every_cycle) {
    const seed_range seeds{100};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            const command arguments = random_strobes(seed);
            const finished_run result = run_in_both_modes(arguments);
            BOOST_TEST(result.errors == "");
            BOOST_TEST(result.status == run_firmware(with(arguments, {"logic.all.ck=as", "logic.all.count=2"})).status);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
