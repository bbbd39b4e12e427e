// Random programs on random boards must give the same clocks, state and output in both modes.

#include "support/random/random_chips.hpp"
#include "support/random/random_glue.hpp"
#include "support/random/random_system.hpp"
#include "support/random/random_ticks.hpp"
#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <map>
#include <set>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// Random bytes for the start of each memory. They would soon come to an end, unless each exception leads to another
/// place among them, with some registers on the chips.
command noise_for(const std::string& board_name, unsigned seed, bool is_helped) {
    constexpr std::size_t size = 0x2000;
    const setting board = read_board(board_name);
    const std::string map = output_of({built("bin/vp68k"), "map", "--board", board_name});
    std::vector<const setting*> memories;
    std::map<std::string, std::uint32_t> first_of_type;
    std::string pointers;
    std::istringstream rows{map};
    for (std::string row; std::getline(rows, row);) {
        std::string range;
        std::string name;
        std::string type;
        std::istringstream{row} >> range >> name >> type;
        if (!range.starts_with('$') || contains(row, "overlay") || name == "and")
            continue;
        const auto base = static_cast<std::uint32_t>(std::stoul(range.substr(1), nullptr, 16));
        const bool is_memory = type == "ram" || type == "rom" || type == "am29f040" || type == "sst39sf010";
        if (!is_memory && type != "control")
            pointers += fmt::format("lea {},a{}\n", base, 1 + (seed + pointers.size()) % 6);
        const setting& keys = board.require("device", "").require(name, "");
        if (is_memory && (keys.find("size") == nullptr || keys.require("size", "").as_size() >= size) &&
            std::ranges::count(memories, &keys) == 0) {
            memories.push_back(&keys);
            first_of_type.emplace(type == "ram" ? type : "rom",
                                  keys.find("base") != nullptr ? keys.require("base", "").as_address() : base);
        }
    }
    const std::uint32_t code = first_of_type.emplace("rom", first_of_type.at("ram")).first->second;
    std::string bytes = random_system{seed}.noise(size);
    if (is_helped) {
        const std::string helper = assemble(fmt::format(R"(.long {0}; .rept 255; .long 1f; .endr
                1: {3}lea {0},sp; move.l usp,a0; lea 0x9E(a0),a0; move.l a0,usp; move.w a0,d7; andi.w #0xFFE,d7; {1}
                lea {2},a0; move.w #0x2000,sr; jmp (a0,d7.w))",
                                                        first_of_type.at("ram") + 2 * size, pointers, code + size / 2,
                                                        board_name == "simple68008" ? "st 0x80000; " : ""),
                                            code);
        bytes.replace(0, helper.size(), helper);
    }
    command files;
    for (const setting* each : memories)
        files.push_back(fmt::format("{}:{}", make_file("noise", bytes), each->key));
    return files;
}

} // namespace

BOOST_AUTO_TEST_SUITE(modes)

BOOST_AUTO_TEST_CASE(random_programs_on_random_boards_run_the_same_in_both) {
    using enum experience;
    std::map<std::string, unsigned> runs_with;
    const seed_range seeds{200};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            random_system random{seed};
            const command arguments = random.arguments();
            const finished_run result = run_in_both_modes(arguments, random.noise(500));
            BOOST_TEST((result.status >= 0 && result.status != 125), result.errors);
            const bool has_exited = result.status < 124 || result.status > 126;
            runs_with["their limit reached"] += result.status == 124 ? 1 : 0;
            runs_with["several processors"] += contains(result.statistics, "processors") ? 1 : 0;
            for (const auto& [name, bit] : {std::pair{"PIA interrupts", pia_interrupt},
                                            {"serial interrupts", serial_interrupt},
                                            {"timer interrupts", timer_interrupt},
                                            {"DMA completed", dma_complete},
                                            {"DMA errors", dma_error},
                                            {"an external reset", second_boot},
                                            {"bus errors", bus_error}})
                runs_with[name] += has_exited && (result.status & static_cast<int>(bit)) != 0 ? 1 : 0;
        }
    }
    for (const auto& [name, count] : runs_with) {
        BOOST_TEST_MESSAGE(count << " of " << seeds.count << " runs with " << name);
        BOOST_TEST(count >= seeds.count / 50, "runs with " << name);
    }
}

BOOST_AUTO_TEST_CASE(random_programs_behind_caches_and_on_backplanes_run_the_same_in_both) {
    std::map<std::string, unsigned> runs_with;
    const seed_range seeds{60};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            random_system random{seed};
            const finished_run result = run_in_both_modes(random.with_architecture().arguments(), random.noise(500));
            BOOST_TEST_REQUIRE((result.status >= 0 && result.status != 125), result.errors);
            const nlohmann::json counters = nlohmann::json::parse(result.statistics)["counters"].flatten();
            for (const char* name : {"/hits", "/write_backs", "/invalidations", "/stalls", "/page_hits", "_in/cycles",
                                     "_far/cycles", "/cpu/posted", "bus_source/transfers", "interrupt_source/requests"})
                runs_with[name] +=
                    std::ranges::any_of(counters.get_ref<const nlohmann::json::object_t&>(), [&](const auto& each) {
                        return each.first.ends_with(name) && each.second != 0;
                    });
        }
    }
    for (const auto& [name, count] : runs_with) {
        BOOST_TEST_MESSAGE(count << " of " << seeds.count << " runs with " << name);
        BOOST_TEST(count >= seeds.count / 20, "runs with " << name);
    }
}

BOOST_AUTO_TEST_CASE(random_programs_on_a_68020_run_the_same_in_both) {
    int experiences = 0;
    const seed_range seeds{80};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            random_system random{seed};
            random.with_68020();
            const command arguments = (seed % 4 == 0 ? random.with_architecture() : random).arguments();
            const finished_run result = run_in_both_modes(arguments, random.noise(500));
            BOOST_TEST((result.status >= 0 && result.status != 125), result.errors);
            experiences |= result.status < 124 || result.status > 126 ? result.status : 0;
        }
    }
    BOOST_TEST((experiences == 0xBF || !seeds.is_usual), experiences);
}

BOOST_AUTO_TEST_CASE(random_programs_on_wired_up_chips_run_the_same_in_both) {
    int levels = 0;
    const seed_range seeds{50};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            const finished_run result = run_in_both_modes(random_chips(seed), random_system{seed}.noise(100));
            BOOST_TEST((result.status >= 0 && result.status % 2 == 0 && result.errors.empty()), result.errors);
            levels |= result.status;
        }
    }
    BOOST_TEST((levels == 0x7E || !seeds.is_usual), levels);
}

BOOST_AUTO_TEST_CASE(random_programs_on_random_glue_run_the_same_in_both_and_under_a_waveform) {
    int levels = 0;
    std::map<std::string, std::uint64_t> counts;
    const seed_range seeds{40};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            const command arguments = random_glue(seed);
            const std::string input = random_system{seed}.noise(100);
            const finished_run result = run_in_both_modes(arguments, input);
            BOOST_TEST((result.status >= 0 && result.status % 2 == 0 && result.errors.empty()), result.errors);
            levels |= result.status;
            for (const command& more : {command{"--mode", "lt", "--translate", "eager"},
                                        command{"--mode", "lt", "--vcd", scratch("w.vcd"), "--trace-to", "100clk"}})
                BOOST_TEST(differences(run_firmware(arguments + more, input).statistics, result.statistics) == "",
                           more[2]);
            const nlohmann::json figures = nlohmann::json::parse(result.statistics).flatten();
            for (const char* name : {"frames_sent", "frames_received", "frames_lost", "blocks_read"})
                for (const auto& [path, value] : figures.items())
                    counts[name] += path.ends_with(name) ? value.get<std::uint64_t>() : 0;
        }
    }
    BOOST_TEST((levels == 0x7E || !seeds.is_usual), levels);
    for (const auto& [name, count] : counts) {
        BOOST_TEST_MESSAGE(name << ": " << count);
        BOOST_TEST((count > seeds.count / 2 || !seeds.is_usual), name << ": " << count);
    }
}

// A waveform gives each unwired pin a wire.
BOOST_AUTO_TEST_CASE(a_waveform_changes_nothing_on_wired_up_chips) {
    const seed_range seeds{50};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        command arguments = random_chips(seed);
        const std::string input = random_system{seed}.noise(100);
        const finished_run plain = run_firmware(arguments, input);
        arguments.insert(arguments.end(), {"--vcd", scratch("w.vcd"), "--trace-to", "100clk"});
        BOOST_TEST(differences(run_firmware(arguments, input).statistics, plain.statistics) == "", "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(random_programs_under_ticks_run_the_same_in_both) {
    int levels = 0;
    unsigned finished = 0;
    const seed_range seeds{200};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            command arguments = random_ticks(seed);
            const finished_run result = run_in_both_modes(arguments);
            BOOST_TEST((result.status == 124 || (result.status >= 0 && result.status < 0x40)), result.errors);
            levels |= result.status != 124 ? result.status : 0;
            finished += result.output.size() == 4 ? 1 : 0;

            // Statistics observe each exception, which also makes the processor look at the requests.
            arguments.insert(arguments.begin(), {built("bin/vp68k"), "run", "--mode", "lt"});
            const finished_process unobserved = run(arguments);
            BOOST_TEST(unobserved.status == result.status);
            BOOST_TEST(unobserved.output == result.output);
            BOOST_TEST(unobserved.errors == result.errors);
        }
    }
    BOOST_TEST((levels == 0x3F || !seeds.is_usual), levels);
    BOOST_TEST((finished > seeds.count / 2 || !seeds.is_usual), finished);
}

BOOST_AUTO_TEST_CASE(random_bytes_as_firmware_harm_no_board_or_model_and_run_the_same_in_both) {
    const std::vector<std::vector<std::string>> models{{"cpu.model=68000"},
                                                       {"cpu.model=68008"},
                                                       {"cpu.model=68008fn"},
                                                       {"cpu.model=68010"},
                                                       {"cpu.model=68ec000"},
                                                       {"cpu.model=68hc001", "cpu.bus_width=8"},
                                                       {"cpu.model=68020", "cpu.fpu=68882"}};
    std::set<std::string> have_run;
    const seed_range seeds{14 * static_cast<unsigned>(builtin_boards().size())};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        const std::string name{builtin_boards()[seed % builtin_boards().size()].name};
        const std::size_t round = seed / builtin_boards().size();
        std::vector<std::string> model = models[round % models.size()];
        BOOST_TEST_CONTEXT("seed " << seed << ", " << name << ", " << models[round % models.size()][0]) {
            if (run(with({built("bin/vp68k"), "map", "--board", name}, model)).status != 0)
                model.clear(); // such a processor does not fit that board, so it keeps its own
            command arguments = noise_for(name, seed, round / models.size() % 2 == 0);
            arguments.insert(arguments.end(), {"--board", name, "--until", "200000clk"});
            const finished_run result = run_in_both_modes(with(arguments, model));
            BOOST_TEST((result.status >= 0 && result.clocks != 0), result.errors);
            if (result.instructions > 500)
                have_run.insert({name, model.empty() ? name : model[0]});
        }
    }
    BOOST_TEST((have_run.size() == builtin_boards().size() + models.size() || !seeds.is_usual),
               fmt::format("{}", fmt::join(have_run, " ")));
}

BOOST_AUTO_TEST_CASE(one_seed_can_be_run_alone) {
    const finished_process result = run({"env", "VP68K_FIRST_SEED=7", "VP68K_SEEDS=1", built("tests/test_platform"),
                                         "--run_test=modes/random*", "--log_level=all"});
    BOOST_TEST(result.status == 0, result.output);
    BOOST_TEST(!contains(result.output, "did not check any"));
    BOOST_TEST((contains(result.output, "seed 7") && !contains(result.output, "seed 8")));
}

BOOST_AUTO_TEST_CASE(a_serial_chip_takes_its_clock_from_a_timer_or_an_oscillator) {
    // At 8 MHz, E has 800 kHz, and the timer's output 100 kHz. A character of ten bits at a sixteenth takes 12,800
    // clocks.
    const auto clocks_for_a_character = [](const std::string& opening, const std::string& status, unsigned ready,
                                           const std::string& data, const std::vector<std::string>& keys) {
        const std::string program = fmt::format(R"(
            move.b #1,TIMER+2; move.b #0,TIMER+4; move.b #3,TIMER+6; move.b #0x82,TIMER; {0}
            moveq #3,d2
            1: move.l d1,d0; move.b #'x',{3}
            2: btst #{2},{1}; beq.s 2b
            move.l CLOCKS,d1; dbf d2,1b
            sub.l d0,d1; addi.w #50,d1; divu #100,d1; subi.w #100,d1; move.w d1,EXIT)",
                                                opening, status, ready, data);
        return 100 *
               (100 + run_in_both_modes(with({make_rom(program), "--set", "device.s.base=0xE00001"}, keys)).status);
    };
    const std::string acia = "move.b #3,0xE00001; move.b #0x15,0xE00001";
    for (const char* key : {"device.s.pins.txc=timer.o1", "device.s.transmit_clock=100kHz"})
        BOOST_TEST(clocks_for_a_character(acia, "0xE00001", 1, "0xE00003",
                                          {"device.s.type=mc6850", "device.s.stride=2", key}) == 12'800,
                   key);
    const std::string duart = "move.b #0x13,0xE00001; move.b #7,0xE00001; move.b #0xEE,0xE00003; move.b #5,0xE00005";
    for (const char* key : {"device.s.pins.ip3=timer.o1", "device.s.ip3_clock=100kHz"})
        BOOST_TEST(clocks_for_a_character(duart, "0xE00003", 2, "0xE00007",
                                          {"device.s.type=mc68681", "device.s.stride=2", key}) == 12'800,
                   key);
}

BOOST_AUTO_TEST_SUITE_END()
