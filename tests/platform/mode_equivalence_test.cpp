// Random programs under random interrupts must give the same clocks, state and output in both modes.

#include "support/tools.hpp"

#include <vp68k/cpu/disassembler.hpp>

#include <fmt/format.h>

#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// The random code runs in the user state. Every exception, and every eighth tick, sends it somewhere new. The
/// handlers fold the clock and the stacked PC into a sum, so that an interrupt one clock off changes the digest.
/// The exit status has a bit for each kind of interrupt that came.
constexpr std::string_view harness = R"(
        SUM = 0x1F0000; TICKS = SUM + 4; SEEN = SUM + 6; PLACE = SUM + 8
        .irp number, 2,3,4,5,6,7,8,9,10,11,24,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47
        vector \number, restart
        .endr
        vector 26, on_pia; vector 28, on_serial; vector 30, on_timer

        .macro note bit
        bset #\bit,SEEN+1
        move.l d0,-(sp); move.l SUM,d0; rol.l #3,d0; add.l CLOCKS,d0; add.l 6(sp),d0; move.l d0,SUM; move.l (sp)+,d0
        .endm

        lea code,a0; lea RAM,a1; move.w #(code_end - code) / 2,d0
    1:  move.w (a0)+,(a1)+; dbf d0,1b
        move.w #0x0FF0,PIA; move.w #PIA_A,PIA+2; move.w #PIA_B,PIA+6
        move.b #3,ACIA; move.b #0x94,ACIA
        move.b #TIMER_3,TIMER; move.b #TIMER_2 | 1,TIMER+2
        lea TIMER,a0
        move.w #LATCH_1,d0; movep.w d0,4(a0); move.w #LATCH_2,d0; movep.w d0,8(a0); move.w #LATCH_3,d0; movep.w d0,12(a0)
        move.b #0xC2,TIMER

    restart:
        move.w #0x2700,sr; movea.l #0x200000-6,sp
        note 3
        addq.l #6,sp
        lea RAM+0x8000,a0; move.l a0,usp
        lea 0x102(a0),a1; lea 0x1FE(a0),a2; lea -0x7F00(a0),a3; movea.l a0,a4; lea 0x400(a0),a5; movea.l #A6,a6
        addq.w #4,PLACE; move.w PLACE,d0; andi.w #0xFC,d0
        lea entries,a0; movea.l (a0,d0.w),a0; adda.l #CODE_BASE,a0
        move.l a0,-(sp); move.w #USER_SR,-(sp); movea.l a4,a0
        rte
    on_pia:
        note 0
        tst.w PIA; tst.w PIA+4; move.w SUM,PIA+4
        rte
    on_serial:
        note 1
        move.b ACIA+2,ACIA+2
        rte
    on_timer:
        note 2
        tst.b TIMER+2; tst.b TIMER+4; tst.b TIMER+8; tst.b TIMER+12
        addq.w #1,TICKS; cmpi.w #200,TICKS; beq.s 2f
        btst #2,TICKS+1; bne.s 1f; btst #1,TICKS+1; bne.s 1f; btst #0,TICKS+1; beq restart
    1:  rte
    2:  move.w SEEN,EXIT
)";

class generator {
public:
    explicit generator(unsigned seed) : random_{seed} {}

    std::string program() {
        std::string text = fmt::format("PIA_A = {}; PIA_B = {}\n", 0x0505 | below(0x10000), 0x0404 | below(0x10000));
        text += fmt::format("TIMER_2 = {}; TIMER_3 = {}\n", 0x82 | (below(256) & 0x34U), 0x80 | (below(256) & 0x7FU));
        text += fmt::format("LATCH_1 = {}; LATCH_2 = {}; LATCH_3 = {}\n", 150 + below(800), 100 + below(900),
                            100 + below(300));
        text += fmt::format("A6 = {}; CODE_BASE = {}; USER_SR = {}\n", below(2) == 0 ? "PIA" : "RAM",
                            below(2) == 0 ? "code" : "RAM", below(8) == 0 ? 0x8000 : 0);
        text += harness;

        std::string entries = "entries:\n";
        text += "code:\n";
        for (std::size_t count = 0, offset = 0; count < 1024; ++count) {
            if (count % 16 == 0)
                entries += fmt::format(".long {}\n", offset);
            const std::vector<std::uint8_t> bytes = instruction();
            text += fmt::format(".byte {}\n", fmt::join(bytes, ","));
            offset += bytes.size();
        }
        return text + "code_end: illegal\n" + entries;
    }

    command board() {
        command arguments{"--until", fmt::format("{}clk", 500'000 + below(2'000'000))};
        for (const std::string& assignment :
             {fmt::format("device.rom.wait={}", below(4)), fmt::format("device.ram.wait={}", below(3)),
              fmt::format("bus.timeout={}", 8 + below(60)), fmt::format("cpu.clock={}", 4'000'000 + below(9'000'000)),
              fmt::format("device.console.clock={}", 20'000 + below(20'000)),
              fmt::format("device.pia_low.termination={}", below(4) == 0 ? "dtack" : "vpa"),
              fmt::format("device.timer.termination={}", below(4) == 0 ? "dtack" : "vpa"),
              std::string{"device.pia_low.pins.ca1=timer.o2"}, std::string{"device.pia_high.pins.cb1=timer.o3"},
              std::string{"device.pia_high.pins.ca1=pia_low.cb2"}, std::string{"device.pia_high.pins.pa=pia_low.pb"},
              std::string{"device.timer.pins.c3=console.txd"}, std::string{"device.timer.pins.g3=timer.o1"}})
            arguments.insert(arguments.end(), {"--set", assignment});
        // Each character that is sent then takes the bus away for some bit times.
        if (const unsigned choice = below(8); choice < 3)
            arguments.insert(arguments.end(), {"--set", fmt::format("device.console.pins.txd=cpu.{}",
                                                                    std::array{"halt", "br", "bgack"}.at(choice))});
        return arguments;
    }

    std::string noise(std::size_t length) {
        std::string bytes(length, '\0');
        std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<char>(below(256)); });
        return bytes;
    }

private:
    unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }

    /// Any legal one. Its extension words are small and even, so that most accesses stay in memory.
    std::vector<std::uint8_t> instruction() {
        for (;;) {
            std::vector<std::uint8_t> bytes(10);
            for (std::size_t index = 0; index < bytes.size(); ++index)
                bytes[index] = static_cast<std::uint8_t>(index < 2 ? below(256) : index % 2 * 2 * below(16));
            if (const disassembly decoded = disassemble(bytes, 0); decoded.legal) {
                bytes.resize(decoded.length);
                return bytes;
            }
        }
    }

    std::mt19937 random_;
};

unsigned seed_count() {
    const char* asked = std::getenv("VP68K_SEEDS");
    return asked != nullptr ? static_cast<unsigned>(std::stoul(asked)) : 100;
}

} // namespace

BOOST_AUTO_TEST_SUITE(modes)

BOOST_AUTO_TEST_CASE(random_programs_with_random_interrupts_run_the_same_in_both) {
    constexpr int every_kind_of_interrupt = 15;
    unsigned with_every_kind = 0;
    unsigned cut_short = 0;
    for (unsigned seed = 1; seed <= seed_count(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            generator random{seed};
            command arguments = random.board();
            arguments.push_back(make_rom(random.program()));
            const finished_run result = run_in_both_modes(arguments, random.noise(500));
            BOOST_TEST((result.status >= 0 && result.status != 125), result.errors);
            BOOST_TEST_MESSAGE("status " << result.status << " after " << result.instructions << " instructions "
                                         << result.errors);
            with_every_kind += result.status == every_kind_of_interrupt ? 1 : 0;
            cut_short += result.status == 124 ? 1 : 0;
        }
    }
    BOOST_TEST_MESSAGE(with_every_kind << " runs had every kind of interrupt, and " << cut_short
                                       << " reached their limit");
    BOOST_TEST(with_every_kind >= seed_count() / 4);
    BOOST_TEST(cut_short >= seed_count() / 10);
}

BOOST_AUTO_TEST_CASE(random_bytes_as_firmware_harm_nothing_and_run_the_same_in_both) {
    for (unsigned seed = 1; seed <= seed_count() / 4; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            generator random{seed};
            std::string image = random.noise(0x10000);
            for (std::size_t vector = 0; vector < 0x400; vector += 4) { // even addresses within the image
                image[vector] = image[vector + 1] = 0;
                image[vector + 3] &= ~1;
            }
            const finished_run result =
                run_in_both_modes({make_file("noise", image), "--board", "flat", "--until", "50ms"});
            BOOST_TEST((result.status == 124 || result.status == 126), result.errors);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
