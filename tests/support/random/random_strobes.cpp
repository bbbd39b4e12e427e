#include "random_strobes.hpp"

#include "random_glue.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>

namespace vp68k::test {
namespace {

class strobe_maker {
public:
    explicit strobe_maker(unsigned seed) : random_{seed} {}

    std::string equations() {
        // Slow signals leave LT the time to run in direct memory between them.
        const unsigned scale = random_() % 2 == 0 ? 1 : 16;
        std::string text = fmt::format("wave.frequency = '{} kHz'\n", (20 + random_() % 900) / scale);
        text += fmt::format("phase = {{ ck = 'clk', count = {} }}\n", (9 + random_() % 90) * scale + 1);
        text += fmt::format("out = '{}'\n", one_of({"wave", "phase == 3", "phase != 3", "phase == 2 & clk"}));
        for (const std::string name : {"f0", "f1"}) {
            const std::string clock = input();
            const std::string data = gate();
            const std::string clear = one_of({"0", "!cpu.reset", input()});
            text += fmt::format("{} = {{ ck = '{}', d = '{} ^ {}', ar = '{}', ap = '{}' }}\n", name, clock, data,
                                one_of({"0", name}), clear, one_of({"0", "0", input()}));
            terms_.push_back(name);
        }
        const std::string clock = fmt::format("{} & {}", strobe(), gate());
        return text + fmt::format("other = 'f0 ^ f1'\nhits = {{ ck = '{}({})', ce = '{}', ar = '{}', count = 7 }}\n",
                                  one_of({"", "!"}), clock, one_of({"1", gate()}), one_of({"0", "!cpu.reset"}));
    }

    std::string program() {
        std::string text = "PORT = 0xE00001; moveq #7,d6; 2:\n";
        for (unsigned step = 0; step < 24; ++step)
            text += one_of({"move.l d7,RAM", "tst.l RAM", "moveq #29,d1; 1: dbf d1,1b",
                            "moveq #19,d1; 1: add.w d1,RAM; dbf d1,1b", "mulu d6,d1", "move.b d6,PORT",
                            "move.b PIA+1,d1", "nop", step == 0 ? "reset" : "clr.b PORT"}) +
                    "; rol.b #1,d7; add.b PORT,d7\n";
        // Below the statuses that vp68k gives itself.
        return text + "dbf d6,2b; andi.l #0xFF,d7; divu #113,d7; swap d7; move.w d7,EXIT";
    }

    command rest_of_board() {
        const std::vector<command> processors{
            {}, {"cpu.model=68010"}, {"cpu.model=68HC001", "cpu.bus_width=8"}, {"cpu.model=68EC020"}};
        const std::vector<command> parts{{},
                                         {"cpu.copies=2"},
                                         {"device.rom.wait=2"},
                                         {"device.ram.refresh.every=100clk", "device.ram.refresh.takes=3clk"},
                                         {"device.rom.protocol=four-phase", "device.ram.protocol=four-phase"},
                                         {"device.cache.type=cache", "device.cache.size=256"},
                                         {"device.dma.type=mc68450", "device.dma.base=0xFE0000"},
                                         {"device.mmu.type=mc68451", "device.mmu.base=0xFE1000", "device.mmu.delay=2"}};
        const command& processor = processors[random_() % processors.size()];
        const command& part = parts[random_() % parts.size()];
        // That MMU is not made for a 68020.
        const bool fits = &processor != &processors.back() || &part != &parts.back();
        return fits ? processor + part : processor;
    }

private:
    std::string one_of(const std::vector<std::string>& choices) { return choices[random_() % choices.size()]; }
    std::string gate() { return "(" + random_equation(random_, terms_, 1) + ")"; }
    std::string strobe() { return one_of({"as", "write", "read & fc == 6", "as & address in $100000..$100003"}); }
    std::string input() {
        const std::string level = gate();
        const std::string cycles = strobe();
        return one_of({level, level, cycles + " & " + level, "!(" + cycles + ") & " + level, cycles});
    }

    std::mt19937 random_;
    std::vector<std::string> terms_{"port.d7", "port.d7", "port.q0", "port.q1", "wave"};
};

} // namespace

std::string board_with_hits(const std::string& equations) {
    return make_file("strobes.toml", R"(extends = "reference"
        [device.port]
        type = "register"
        base = 0xE00001
        pins = { d0 = "logic.hits0", d1 = "logic.hits1", d2 = "logic.hits2", d6 = "logic.other", d7 = "logic.out" }
        [logic]
        )" + equations);
}

command random_strobes(unsigned seed) {
    strobe_maker maker{seed};
    const std::string board = board_with_hits(maker.equations());
    const command arguments{make_rom(maker.program()), "--board", board, "--until", "1s"};
    return with(arguments, maker.rest_of_board());
}

} // namespace vp68k::test
