#include "random_system.hpp"

#include "random_loops.hpp"
#include "support/tools.hpp"

#include <vp68k/cpu/disassembler.hpp>

#include <fmt/format.h>

namespace vp68k::test {
namespace {

/// The random code runs in the user state. Every exception, and every eighth tick, sends it somewhere new. The
/// handlers fold the clock and the stacked PC into a sum, so that an interrupt one clock off changes the digest.
/// Each tick also starts the next job of the DMA controller, writes the sum to the latch, and marks regions.
constexpr std::string_view harness = R"(
        SUM = 0x1F0000; TICKS = SUM + 4; SEEN = SUM + 6; PLACE = SUM + 8; BOOTS = SUM + 10
        COMMON = 0x200000; PAGED = 0x300000; LATCH = 0xF00001; DMA = 0xFE0000; MMU = 0xFE1000
        .irp number, 3,4,5,6,7,8,9,10,11,15,24,25,29,31,32,33,34,35,36,37,38,39,40,41,42,43,44,45,46,47
        vector \number, restart
        .endr
        vector 2, on_bus_error; vector 26, on_pia; vector 28, on_serial; vector 30, on_timer
        vector 64, on_dma; vector 65, on_dma_error; vector 66, on_mmu; vector 14, restart; vector 67, on_traffic

        .macro segment number, logical, mask, physical, status
        move.b #\number,MMU+0x29; move.l #\logical<<16|\mask,MMU+0x20; move.l #\physical<<16|0x100|\status,MMU+0x24
        st MMU+0x28; tst.b MMU+0x3F
        .endm

        .macro note experience
        ori.w #\experience,SEEN
        move.l d0,-(sp); move.l SUM,d0; rol.l #3,d0; add.l CLOCKS,d0; add.l 6(sp),d0
        .if IS_HOT
        add.w 4(sp),d0; add.l (sp),d0; .irp other, d1,d2,d3,d4,d5,d6,d7,a0,a1,a3,a4; add.l \other,d0; .endr
        .endif
        move.l d0,SUM; move.l (sp)+,d0
        .endm

        tas BOOTS; beq.s 2f; ori.w #32,SEEN; bra.s 3f
    2:  lea code,a0; lea RAM,a1; move.w #(code_end - code) / 2,d0
    1:  move.w (a0)+,(a1)+; dbf d0,1b
    3:  move.w #0x0FF0,PIA; move.w #PIA_A,PIA+2; move.w #PIA_B,PIA+6
        move.b #3,ACIA; move.b #0x94,ACIA
        move.b #TIMER_3,TIMER; move.b #TIMER_2 | 1,TIMER+2
        lea TIMER,a0
        move.w #LATCH_1,d0; movep.w d0,4(a0); move.w #LATCH_2,d0; movep.w d0,8(a0); move.w #LATCH_3,d0; movep.w d0,12(a0)
        move.b #0xC2,TIMER
        .if HAS_MMU
        move.b #66,MMU+0x2B; move.b #1,MMU+0x2D
        segment 1, 0x0000, 0xFF00, 0x0000, 0x03; segment 2, 0x1000, 0xFF80, 0x1000, 0x01; segment 3, 0x1080, 0xFFFD, 0x1084, 0x01
        segment 4, 0x1081, 0xFFFF, 0x1080, 0x11; segment 5, 0x2000, 0xE000, 0x2000, 0x01; segment 6, 0xF000, 0xF000, 0xF000, 0x01
        move.b #1,MMU+2; move.b #1,MMU+4
        .endif
        jra restart

    on_mmu:
        note 0
        move.b MMU+0x39,MMU+0x29; move.b #0x11,MMU+0x31
        rte

    on_bus_error:
        ori.w #128,SEEN
        .if IS_68010
        btst #5,(sp); bne.s restart; btst #0,SUM+3; beq.s restart
        move.w SUM,20(sp); bset #7,8(sp); addq.l #1,SUM
        rte
        .endif
    .if IS_68020
    btst #5,(sp); bne.s restart; btst #0,SUM+3; beq.s restart
    bclr #0,10(sp); addq.l #1,SUM
    cmpi.w #0xB000,6(sp); bcs.s 1f; move.l SUM,0x2C(sp)
1:  rte
caching: .byte CACR_0, CACR_1, CACR_2, CACR_3
    .endif
    restart:
        move.w #0x2700,sr; movea.l #0x200000-6,sp
    .if IS_68020
    moveq #12,d0; and.w PLACE,d0; lsr.w #2,d0; move.b caching(pc,d0.w),d0; movec d0,cacr
    lea 0x1FF000,a0; movec a0,msp
    .endif
        note 0
        addq.l #6,sp
        lea RAM+0x8000,a0; move.l a0,usp
        lea 0x102(a0),a1; lea A2,a2; lea -0x7F00(a0),a3; movea.l a0,a4; lea COMMON+0x100,a5; movea.l #A6,a6
        addq.w #4,PLACE; move.w PLACE,d0; andi.w #0xFC,d0
        lea entries,a0; movea.l (a0,d0.w),a0; adda.l #CODE_BASE,a0
        .if IS_68010 | IS_68020
        clr.w -(sp)
        .endif
        move.l a0,-(sp); move.w #USER_SR,-(sp); movea.l a4,a0
        rte
    on_traffic:
        note 0
        rte
    on_pia:
        note 1
        tst.w PIA; tst.w PIA+4; move.w SUM,PIA+4
        rte
    on_serial:
        note 2
        move.b ACIA+2,ACIA+2
        rte
    on_dma_error:
        note 16
        bra.s 1f
    on_dma:
        note 8
    1:  move.l d0,-(sp)
        .irp channel, 0, 0x40, 0x80, 0xC0
        move.l DMA+\channel+12,d0; add.w DMA+\channel,d0; add.l d0,SUM; st DMA+\channel
        .endr
        move.l (sp)+,d0
        rte
    on_timer:
        note 4
        move.l #1,CLOCKS; move.l #0x80000002,CLOCKS; move.l #2,CLOCKS
        tst.b TIMER+2; tst.b TIMER+4; tst.b TIMER+8; tst.b TIMER+12
        addq.w #1,TICKS; move.b SUM+3,LATCH
        .if HAS_DMA
        movem.l d0/a0,-(sp); move.w TICKS,d0; andi.w #15,d0; lsl.w #2,d0; lea jobs,a0; movea.l (a0,d0.w),a0; jsr (a0)
        movem.l (sp)+,d0/a0
        .endif
        move.l #0x80000001,CLOCKS
        cmpi.w #64,TICKS; bcc.s 2f
        btst #2,TICKS+1; bne.s 1f; btst #1,TICKS+1; bne.s 1f; btst #0,TICKS+1; beq restart
    1:  rte
    2:  move.w SEEN,d0; andi.w #0xBF,d0; move.w d0,EXIT
        bra restart
    chain: .long RAM+0x8000; .word 3; .long chain+10, COMMON+0x100; .word 2; .long 0
    array: .long COMMON+0x110; .word 2; .long RAM+0x8100; .word 5
)";

/// The reference board's chips, wired to one another. `@` stands for the processor's name.
constexpr std::string_view chips = R"(
    @_pia_high = {{ bus = "@", type = "mc6821", base = 0xFEFF00, stride = 2, irq = 2, pins = {{ cb1 = "@_timer.o3", ca1 = "@_pia_low.cb2", pa = "@_pia_low.pb" }} }}
    @_pia_low = {{ bus = "@", type = "mc6821", base = 0xFEFF01, stride = 2, irq = 2, termination = "{}", pins.ca1 = "@_timer.o2" }}
    @_timer = {{ bus = "@", type = "mc6840", base = 0xFEFF21, stride = 2, irq = 6, termination = "{}", pins = {{ c3 = "@_console.txd", g3 = "@_timer.o1" }} }}
    @_console = {{ bus = "@", type = "mc6850", base = 0xFEFF41, stride = 2, irq = 4, clock = {}, pins = {{ {} }} }}
    @_control = {{ bus = "@", type = "control", base = 0xFEFFF0, write = "supervisor" }}
    @_latch = {{ bus = "@", type = "latch", base = 0xF00001, initial = 0x80, wait = {}, pins = {{ {} }} }}
    @_paged = {{ bus = "@", type = "ram", base = 0x300000, size = 1024, window = 256, ignore = 0xF00, pins.bank = "@_latch.q"{} }}
    @_rom = {{ bus = "@", type = "rom", base = 0, size = "64 KiB"{} }}
    @_ram = {{ bus = "@", base = 0x100000, size = "1 MiB"{} }}
)";

std::string named_for(const std::string& processor, std::string text) {
    for (std::size_t at = text.find('@'); at != std::string::npos; at = text.find('@'))
        text.replace(at, 1, processor);
    return text;
}

} // namespace

std::string random_system::one_of(const std::vector<std::string>& choices) {
    return choices.at(below(static_cast<unsigned>(choices.size())));
}

std::string random_system::noise(std::size_t length) {
    std::string bytes(length, '\0');
    std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<char>(below(256)); });
    return bytes;
}

std::string random_system::bus_keys(bool has_bgack) {
    return fmt::format("timeout = {}\nunmapped = '{}'\narbiter = '{}'\narbitration = '{}'\n", 12 + below(60),
                       one_in(16) && !is_hot_ ? "hang"
                       : one_in(8)            ? "open"
                                              : "berr",
                       one_of({"daisy-chain", "priority", "round-robin"}),
                       has_bgack ? one_of({"three-wire", "two-wire"}) : "two-wire");
}

std::string random_system::memory_keys(bool dynamic) {
    std::string keys = fmt::format(", wait = {}", one_in(2) ? 0 : below(4));
    if (one_in(4))
        keys += fmt::format(", write_wait = {}, access_time = '{} ns'", below(3), 100 + below(400));
    if (one_in(is_hot_ ? 80 : 8))
        keys += ", protocol = 'four-phase'";
    if (dynamic && one_in(5))
        keys += fmt::format(", refresh = {{ every = '{}clk', takes = '{}clk' }}", 30 + below(200), 1 + below(5));
    return keys;
}

std::string random_system::port_key() {
    return is_68020_ ? one_of({"", "", "", ", port = 32", ", port = 16", ", port = 16", ", port = 8"}) : "";
}

std::string random_system::dma_keys(const std::string& processor) {
    const auto source = [&] {
        return one_of(processors_) + one_of({"_timer.o1", "_timer.o2", "_timer.o3", "_console.txd", "_latch.q2"});
    };
    return fmt::format(R"(type = "{}", base = 0xFE0000, irq = 3, irq_to = "{}", device0 = {}, pins = {{ req0 = "{}", )"
                       R"(req1 = "{}", pcl1 = "{}", {} = "{}_pia_low.cb1" }})",
                       one_in(4) ? "mc68440" : "mc68450", processor,
                       one_of({"0xFEFF04", "0xF00001", "0x108000", "0x200100"}), source(), source(), source(),
                       one_of({"done", "dtc", "ack0"}), processor);
}

std::string random_system::devices_of(const std::string& processor, const std::string& dma_bus) {
    const auto ending = [&] { return one_in(4) || !model_.has_6800_interface ? "dtack" : "vpa"; };
    // Each character that is sent then takes the bus away for some bit times, or resets the processor.
    const std::string serial_pins =
        one_in(2) || (is_hot_ && !one_in(8))
            ? ""
            : "txd = '" + one_of(processors_) +
                  one_of({".halt'", ".br'", model_.has_bgack ? ".bgack'" : ".br'", ".restart'", ".restart'", ".irq5'"});
    const std::string latch_pins = one_in(is_hot_ ? 50 : 6) ? "q7 = '@.restart'" : "";
    const std::string protection =
        one_of({"", ", write = 'supervisor'", ", read = 'supervisor'", ", space = 'user'", ", read = 'data'"});
    const std::string overlay =
        one_of({"", "", ", overlay = { base = 0x108000, size = 128, while_high = '@_latch.q4' }",
                fmt::format(", overlay = {{ base = 0x108000, cycles = {}, size = 256 }}", below(20'000) + 1),
                ", overlay = { base = 0x100100, size = 512, until = '@_latch' }"});
    std::string text = fmt::format(
        chips, ending(), ending(), (20'000 + below(20'000)) / (is_hot_ ? 16 : 1), serial_pins, below(3), latch_pins,
        memory_keys(true) + protection + port_key(), memory_keys(false) + overlay + port_key(),
        memory_keys(true) + dram_keys() + port_key() + (model_.address_bits == 32 ? ", ignore = 0xFF000000" : ""));
    if (!dma_bus.empty())
        text += fmt::format("@_dma = {{ bus = '{}', {} }}\n", dma_bus,
                            dma_keys(processor) + (dma_bus == "shared" ? requester_keys(", ") : ""));
    if (has_mmu_)
        text +=
            fmt::format("@_mmu = {{ bus = '@', type = 'mc68451', base = 0xFE1000, irq = 1, delay = {} }}\n", below(4));
    return named_for(processor, text);
}

/// Any legal one. Its extension words are small and even, so that most accesses stay in memory.
std::vector<std::uint8_t> random_system::instruction() {
    if (one_in(60)) // a loop of four passes: MOVEQ, MOVE.W (A4)+,(A1) or CLR.L (A4)+, and DBRA
        return {0x7E, 0x03, one_in(2) ? std::uint8_t{0x32} : std::uint8_t{0x42}, 0x9C, 0x51, 0xCF, 0xFF, 0xFC};
    if (one_in(200)) // a delay: MOVE.W #n,D7, and a DBcc to itself
        return {
            0x3E, 0x3C, static_cast<std::uint8_t>(below(4)), 0x55, static_cast<std::uint8_t>(0x50 + below(16)), 0xCF,
            0xFF, 0xFE};
    if (one_in(200)) // waits: TST.B (A5) or (A6), and a Bcc to that
        return {0x4A, one_in(2) ? std::uint8_t{0x15} : std::uint8_t{0x16}, static_cast<std::uint8_t>(0x66 + below(6)),
                0xFC};
    if (!backplane_arbiter_.empty() && one_in(30))
        return {0x4A, 0xD2}; // TAS (A2)
    if (one_in(50))
        return {0x4A, 0xD5};     // TAS (A5), in the common RAM
    if (is_68020_ && one_in(40)) // CAS.L D0,D1,(A5) or (A2), or CAS2.L on both
        return one_in(3)
                   ? std::vector<std::uint8_t>{0x0E, 0xFC, 0xD0, 0x40, 0xA0, 0xC2}
                   : std::vector<std::uint8_t>{0x0E, one_in(2) ? std::uint8_t{0xD5} : std::uint8_t{0xD2}, 0x00, 0x40};
    const bool is_for_fpu = is_68020_ && one_in(12);
    const bool has_any_extension = is_for_fpu || (is_68020_ && one_in(4));
    for (;;) {
        std::vector<std::uint8_t> bytes(model_.longest_instruction());
        for (std::size_t index = 0; index < bytes.size(); ++index)
            bytes[index] =
                static_cast<std::uint8_t>(index < (has_any_extension ? 4 : 2) ? below(256) : index % 2 * 2 * below(16));
        bytes[0] = is_for_fpu ? 0xF2 : bytes[0];
        if (const disassembly decoded = disassemble(bytes, 0, model_.instructions); decoded.legal) {
            bytes.resize(decoded.length);
            return bytes;
        }
    }
}

/// A subroutine that starts a channel. Most of the settings make sense.
std::string random_system::dma_job(unsigned number) {
    const auto address = [&] {
        return one_in(6) ? one_of({"0x800000", "0x400", "RAM+0x8001", "PIA+4", "LATCH", "DMA+0x80"})
                         : one_of({"RAM+0x8000", "RAM+0x8100", "RAM+0x100", "COMMON+0x100",
                                   backplane_arbiter_.empty() ? "PAGED+0x80" : "A2"});
    };
    const std::string device_and_operation =
        one_in(8) ? std::to_string(below(0x10000))
                  : one_of({"0x0810", "0x0820", "0x0800", "0x0000", "0x0030", "0x8810", "0xC810", "0x2810", "0x2000",
                            "0x3810", "0x0B10", "0x0910", "0x0A10"}) +
                        fmt::format("+{}+{}", below(2) * 0x80, one_of({"0", "1", "1", "1", "2", "3"}));
    const unsigned chaining = one_in(3) ? 8 + 4 * below(2) : 0;
    const auto code = [&] { return one_in(8) ? below(8) : 5; };
    return fmt::format(R"(job_{}: move.b #{},DMA+0xFF; lea DMA+{},a0; move.b #0x10,7(a0); st (a0)
        move.w #({})|{},4(a0); move.b #{},6(a0); move.w #{},10(a0); move.l #{},12(a0); move.l #{},20(a0)
        move.w #2,26(a0); move.l #{},28(a0); move.b #64,37(a0); move.b #65,39(a0)
        move.b #{},41(a0); move.b #{},45(a0); move.b #{},49(a0); move.b #5,57(a0); move.b #{},7(a0); rts
        )",
                       number, below(16), 0x40 * below(one_in(2) ? 2 : 4), device_and_operation, chaining,
                       one_of({"5", "5", "4", "1", "9", "6"}), below(40), address(), address(),
                       chaining == 12  ? "chain"
                       : chaining == 8 ? "array"
                                       : address(),
                       code(), below(4), code(), one_in(5) ? 0xC8 : 0x88);
}

std::string random_system::program(bool has_dma) {
    std::string text = fmt::format("PIA_A = {}; PIA_B = {}\n", 0x0505 | below(0x10000), 0x0404 | below(0x10000));
    text += fmt::format("TIMER_2 = {}; TIMER_3 = {}\n", 0x82 | (below(256) & 0x34U), 0x80 | (below(256) & 0x7FU));
    const unsigned calm = is_hot_ ? 8 : 1;
    text += fmt::format("LATCH_1 = {}; LATCH_2 = {}; LATCH_3 = {}\n", calm * (300 + below(800)),
                        calm * calm * (100 + below(900)), calm * calm * (100 + below(300)));
    text += fmt::format("A6 = {}; CODE_BASE = {}; USER_SR = {}; HAS_DMA = {:d}\n",
                        one_of({"PIA", "PIA", "RAM", "LATCH-1"}), one_of({"code", "RAM"}),
                        one_in(8) && !is_hot_    ? 0x8000
                        : is_68020_ && one_in(3) ? 0x1000 * (is_hot_ ? 1 : 1 + 4 * below(2))
                                                 : 0,
                        has_dma);
    text += fmt::format("IS_68020 = {:d}\n", is_68020_);
    for (unsigned index = 0; is_68020_ && index < 4; ++index)
        text += fmt::format("CACR_{} = {}\n", index, one_of({"0", "1", "1", "1", "3", "9"}));
    text += fmt::format("IS_68010 = {:d}; HAS_MMU = {:d}; IS_HOT = {:d}\n", model_.is_68010(), has_mmu_, is_hot_);
    // On a backplane, each processor works in the RAM of one of them.
    text += fmt::format("A2 = {}\n", backplane_arbiter_.empty()
                                         ? 0x300000
                                         : 0x400000 + 0x10000 * below(static_cast<unsigned>(processors_.size())));
    text += is_68020_ ? ".arch 68020\n" : "";
    text += harness;

    std::string tables = "jobs:\n";
    for (unsigned number = 0; number < 16; ++number) {
        text += dma_job(number);
        tables += fmt::format(".long job_{}\n", number);
    }
    if (is_hot_)
        return text + random_loops(random_, model_.instructions) + tables;
    tables += "entries:\n";
    text += "code:\n";
    for (std::size_t count = 0, offset = 0; count < 1024; ++count) {
        if (count % 16 == 0)
            tables += fmt::format(".long {}\n", offset);
        const std::vector<std::uint8_t> bytes = instruction();
        text += fmt::format(".byte {}\n", fmt::join(bytes, ","));
        offset += bytes.size();
    }
    return text + "code_end: illegal\n" + tables;
}

command random_system::arguments() {
    processors_ = {"cpu", "second", "third"};
    processors_.resize(one_in(has_architecture_ ? 2 : 3) ? 2 + below(2) : 1);
    // Equal clocks make the most things coincide.
    const unsigned usual_clock = 4'000'000 + below(9'000'000);
    const auto clock = [&] { return one_in(2) ? usual_clock : 4'000'000 + below(9'000'000); };
    const bool is_shared = processors_.size() > 1 || one_in(8);
    const bool shares_dma = is_shared && one_in(3);

    // The 68008's fewer address lines would fold these boards onto themselves.
    model_ = std::array{models::mc68000,
                        models::mc68000,
                        models::mc68000,
                        models::mc68010,
                        models::mc68010,
                        models::mc68ec000,
                        models::mc68hc001.with_8_bit_bus()}
                 .at(below(7));
    has_mmu_ = one_in(model_.is_68010() ? 2 : 6);

    if (is_68020_) {
        model_ = (one_in(3) ? models::mc68ec020 : models::mc68020).with(static_cast<fpu_model>(below(3)));
        has_mmu_ = false;
    }
    command words{"--until", fmt::format("{}clk", (is_hot_ ? 4'000'000 : 200'000) + below(1'000'000))};
    std::string tables = is_shared ? fmt::format("[bus.shared]\nclock = {}\n{}", clock(), bus_keys(true)) : "";
    if (has_architecture_ && is_shared && !one_in(4)) {
        backplane_arbiter_ = one_of({"priority", "priority", "round-robin", "single-level"});
        tables = fmt::format("[bus.shared]\nclock = {}\nstandard = 'vme'\narbiter = '{}'\ntimeout = {}\n", 2 * clock(),
                             backplane_arbiter_, 40 + below(400));
    }
    std::string devices =
        fmt::format("[device]\ncommon = {{ bus = '{}', base = 0x200000, {} }}\n", is_shared ? "shared" : "cpu",
                    has_plugin_ ? "plugin = 'libtest_plugin.so', type = 'restless_memory', wait = 1"
                                : "type = 'ram', size = 1024" + memory_keys(true));
    for (const std::string& name : processors_) {
        const std::string dma_bus = shares_dma ? (name == "cpu" ? "shared" : "") : one_in(3) ? "" : name;
        tables += fmt::format(
            "[cpu{}]\nmodel = '{}'\nfpu = '{}'\nbus_width = {}\nclock = {}{}\n[bus.{}]\n{}",
            name == "cpu" ? "" : "." + name, model_.name,
            std::array{"none", "68881", "68882"}.at(static_cast<std::size_t>(model_.fpu)), model_.data_bits, clock(),
            backplane_arbiter_.empty() ? "" : requester_keys("\n") + fmt::format("\nposted_writes = {}", below(3)),
            name, bus_keys(model_.has_bgack));
        devices += devices_of(name, dma_bus);
        if (has_architecture_)
            devices += line_of(name, is_shared) + traffic_of(name) +
                       windows_of(static_cast<std::size_t>(&name - processors_.data()));
        words.push_back(make_rom(program(!dma_bus.empty())) + "@0:" + name);
    }
    if (has_architecture_)
        tables.insert(0, fmt::format("phase = {}\nline_rate = {}\n", below(3), one_in(2)));
    words.insert(words.end(), {"--board", make_file("random.toml", tables + devices)});
    return words;
}

} // namespace vp68k::test
