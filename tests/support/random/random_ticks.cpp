#include "random_ticks.hpp"

#include "support/tools.hpp"

#include <fmt/format.h>

#include <random>

namespace vp68k::test {
namespace {

/// D7 sums what an interrupt that came one clock off would change. A source that is never cleared soon ends the run.
constexpr std::string_view harness = R"(
        PIT = 0xF00001; DUART = 0xF00101; MFP = 0xF00201; OTHER = 0xF00301; LATCH = 0xF00401; SLOW = 0x300000
        LEFT = RAM; BOOTS = RAM + 2; SUM = RAM + 4; SEEN = RAM + 8; TICKED = RAM + 9; SPARE = RAM + 0x100
        .altmacro
        .macro take number
        vector \number, on_interrupt
        .endm
        number = 15
        .rept 241
        take %number
        number = number + 1
        .endr
        .noaltmacro
        vector 2, again; vector 3, again; vector 8, again; vector 5, nothing; vector 9, nothing
        .macro put place, value
        move.b #\value,\place
        .endm
        .macro fold size, place
        rol.l #1,d7; add.\size \place,d7
        .endm
        .macro start_6840 base, latch, control
        put \base+2, 1; put \base+4, \latch>>8; put \base+6, \latch&0xFF; put \base, \control
        .endm
        tas BOOTS; bne.s 1f; move.w #INTERRUPTS,LEFT
    1:  move.l SUM,d7; bra set_up
    nothing: rte
    again: lea 0x200000,sp; fold l, CLOCKS; jmp (a5)
    on_interrupt:
        movem.l d0/a0,-(sp); move.w sr,d0; lsr.w #8,d0; andi.w #7,d0; bset d0,SEEN; st TICKED
        fold l, 10(sp)
        .if READS_CLOCKS
        fold l, CLOCKS
        .endif
        lsl.w #2,d0; lea levels,a0; movea.l (a0,d0.w),a0; jsr (a0)
        move.l d7,SUM; subq.w #1,LEFT; beq.s finish
        movem.l (sp)+,d0/a0; rte
    finish:
        move.w #0x2700,sr; move.w #1,LEFT; fold l, CLOCKS; put ACIA, 3; put ACIA, 0x14; moveq #3,d1
    1:  btst #1,ACIA; beq.s 1b; move.b d7,ACIA+2; ror.l #8,d7; dbf d1,1b
        move.w #300,d1; dbf d1,.; move.b SEEN,d0; andi.w #0x7E,d0; lsr.w #1,d0; move.w d0,EXIT
)";

constexpr std::string_view devices = R"(
    [device]
    rom = {{ type = "rom", base = 0, size = "64 KiB", wait = {} }}
    ram = {{ type = "ram", base = 0x100000, size = "1 MiB", wait = {} }}
    slow = {{ type = "ram", base = 0x300000, size = 1024, refresh = {{ every = "90clk", takes = "3clk" }} }}
    control = {{ type = "control", base = 0xFEFFF0 }}
    console = {{ type = "mc6850", base = 0xFEFF41, stride = 2, clock = "153.6 kHz", host = "stdio" }}
    latch = {{ type = "latch", base = 0xF00401, initial = 0xFF, pins = {{ q0 = "cpu.restart", q1 = "cpu.irq7" }} }}
)";

struct source {
    std::string keys;   ///< in the board file, up to its level
    std::string starts; ///< sets it going, with a new period
    std::string clears;
    std::string status; ///< a bit that it sets, as BTST's operands
};

class generator {
public:
    explicit generator(unsigned seed) : random_{seed} {}

    command arguments();

private:
    unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }
    bool one_in(unsigned count) { return below(count) == 0; }
    std::string one_of(const std::vector<std::string>& choices) { return choices.at(below(choices.size())); }

    std::vector<source> sources();
    std::string step(const source& some);

    std::mt19937 random_;
    bool has_vpa_ = true;
    /// With few periods to choose from, ticks often fall on the same instant.
    unsigned periods_ = one_in(2) ? 2 : 100;
};

std::vector<source> generator::sources() {
    const auto ending = [&] { return has_vpa_ && !one_in(4) ? "vpa" : "dtack"; };
    const auto period = [&] { return 150 + below(periods_) * 100 / periods_; };
    const auto timer = [&](std::string_view name, std::string_view base, std::string_view address) {
        return source{fmt::format("{} = {{ type = 'mc6840', base = {}, termination = '{}', {} irq", name, address,
                                  ending(), one_in(8) ? "pins.o1 = 'pia.cb1'," : ""),
                      fmt::format("start_6840 {}, {}, {}", base, 4 * period() - 1, one_of({"0xC2", "0xC2", "0x46"})),
                      fmt::format("fold b, {0}+2; fold b, {0}+4; fold b, {0}+6", base), fmt::format("#0,{}+2", base)};
    };
    return {
        timer("timer", "TIMER", "0xFEFF21"),
        timer("other", "OTHER", "0xF00301"),
        {fmt::format("pia = {{ type = 'mc6821', base = 0xFEFF01, termination = '{}', pins.ca1 = 'latch.q2', irq",
                     ending()),
         fmt::format("put PIA+3, {}; put PIA+7, 5", one_of({"5", "7", "0x2D"})), "fold b, PIA+1; fold b, PIA+5",
         "#7,PIA+3"},
        {fmt::format("pit = {{ type = 'mc68230', base = 0xF00001, wait = {}, timer_irq", below(3)),
         fmt::format("put PIT+0x20, 0; put PIT+0x22, 70; put PIT+0x26, 0; put PIT+0x28, 0; put PIT+0x2A, {}; "
                     "put PIT+0x20, {}",
                     period(), one_of({"0xA1", "0xE1"})),
         "fold b, PIT+0x34; put PIT+0x34, 1", "#0,PIT+0x34"},
        {fmt::format("duart = {{ type = 'mc68681', base = 0xF00101, wait = {}, irq", below(3)),
         fmt::format("put DUART+4, 0x10; put DUART, 0x13; put DUART, 7; put DUART+2, 0xCC; put DUART+4, 5; "
                     "put DUART+8, 0x70; put DUART+12, 0; put DUART+14, {}; tst.b DUART+28; put DUART+24, 71; "
                     "put DUART+10, 0x0A",
                     period()),
         "fold b, DUART+10; tst.b DUART+30; fold b, DUART+6", "#3,DUART+10"},
        {"mfp = { type = 'mc68901', base = 0xF00201, irq",
         fmt::format("put MFP+22, 0x50; put MFP+30, {}; put MFP+24, 3; put MFP+36, 1; put MFP+28, 1; "
                     "put MFP+40, 0x88; put MFP+44, 5; put MFP+6, 0x24; put MFP+18, 0x24",
                     period()),
         "fold b, MFP+10; put MFP+10, 0", "#5,MFP+10"},
    };
}

std::string generator::step(const source& some) {
    const unsigned count = below(300);
    if (one_in(60))
        return one_of({"reset; bra set_up", "put LATCH, 0xFE", "put LATCH, 0xFD; put LATCH, 0xFF",
                       "lea 1f,a5; tst.w 0x800000; 1:", "lea 1f,a5; tst.w RAM+1; 1:"});
    return one_of({
        fmt::format("move.w #{},sr", 0x2000 + 0x100 * below(8)),
        "move.w #0x2000,sr",
        "move.w #0x2000,sr",
        fmt::format("stop #{}; fold l, CLOCKS", one_of({"0x2000", "0x2000", "0xA000; move.w #0x2000,sr"})),
        fmt::format("move.w #{},d1; dbf d1,.", count),
        fmt::format("move.w #{},d1; 1: move.l d7,d2; divu d1,d2; muls d1,d2; add.w d2,d7; dbf d1,1b", count / 16),
        fmt::format("lea SPARE,a1; move.w #{},d1; 1: move.l d7,(a1)+; dbf d1,1b", count),
        fmt::format("move.w #{},d1; 1: btst {}; dbne d1,1b; fold w, d1", count, some.status),
        fmt::format("move.w #0x2000,sr; sf TICKED; 1: btst {}; bne.s 2f; tst.b TICKED; beq.s 1b; 2:", some.status),
        "move.w #0x2000,sr; sf TICKED; 1: tst.b TICKED; beq.s 1b; fold l, CLOCKS",
        "movem.l d0-d6/a0-a6,SPARE; movem.l SPARE,d0-d6/a0-a4",
        "move.l d7,SLOW; fold l, SLOW; tas SPARE",
        "ori.w #0x8000,sr; nop; mulu d7,d2; andi.w #0x7FFF,sr",
        one_of({"put LATCH, 0xFB; put LATCH, 0xFF", "move.b d7,DUART+6", "move.b d7,MFP+46", "tas MFP+10"}),
        some.clears,
        one_in(4) ? some.starts : "nop",
    });
}

command generator::arguments() {
    const std::string model = one_of({"68000", "68000", "68010", "68ec000", "68hc001"});
    has_vpa_ = model != "68ec000";
    const bool hears_input = one_in(4);
    const unsigned rom_wait = one_in(2) ? 0 : below(4);
    const unsigned ram_wait = one_in(2) ? 0 : below(4);
    std::string board = fmt::format("[cpu]\nmodel = '{}'\nbus_width = {}\nclock = {}\n", model,
                                    model == "68hc001" ? 8 : 16, 4'000'000 + below(8'000'000)) +
                        fmt::format(devices, rom_wait, ram_wait);
    std::string program = fmt::format("INTERRUPTS = {}; READS_CLOCKS = {}\n", 50 + below(400), below(2));
    program += harness;

    std::array<std::string, 8> handlers;
    std::string set_up = "set_up: move.w #0x2700,sr\n";
    const std::vector<source> all = sources();
    for (const source& each : all) {
        const bool is_first = &each == &all.front();
        const unsigned level = 1 + below(is_first ? 6 : 7);
        board += fmt::format("{} = {}, stride = 2 }}\n", each.keys, level);
        handlers.at(level) += each.clears + "\n";
        set_up += is_first || one_in(2) ? each.starts + "\n" : "";
    }
    program += "levels: .long level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7\n";
    for (std::size_t level = 0; level < handlers.size(); ++level)
        program += fmt::format("level_{}: {} rts\n", level, handlers.at(level));
    program += set_up + "work: lea work,a5\n";
    for (unsigned count = 0; count < 100; ++count)
        program += step(all.at(below(all.size()))) + "\n";

    command words{make_rom(program + "bra work"), "--board", make_file("ticks.toml", board), "--until",
                  fmt::format("{}clk", one_in(4) ? 10'000 + below(200'000) : 4'000'000)};
    if (hears_input)
        words.insert(words.end(), {"--serial", "duart.a=input:" + make_file("heard", std::string(below(60), 'h'))});
    return words;
}

} // namespace

command random_ticks(unsigned seed) {
    return generator{seed}.arguments();
}

} // namespace vp68k::test
