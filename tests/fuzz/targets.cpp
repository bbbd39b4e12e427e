#include "targets.hpp"

#include "fuzz_bench.hpp"
#include "session_targets.hpp"

#include "comparison_text.hpp"
#include "files.hpp"
#include "lines/telnet.hpp"
#include "map_text.hpp"
#include "media/disk_image.hpp"
#include "media/pcap_files.hpp"
#include "packet_stream.hpp"
#include "points_file.hpp"
#include "program.hpp"
#include "resumption.hpp"
#include "run_pair.hpp"
#include "script_runner.hpp"
#include "serial/recording.hpp"
#include "support/process.hpp"
#include "text.hpp"
#include "trace_filter.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <numeric>

namespace vp68k::test {
namespace {

using texts = std::vector<std::string>;

/// With each count and checksum put right, which the fuzzer would seldom do by chance.
std::string with_sound_records(std::string_view text) {
    std::string mended;
    detail::for_each_line(text, [&](std::string_view line, unsigned) {
        const bool is_intel = line.front() == ':';
        if (!is_intel && line.front() != 'S')
            return static_cast<void>(mended.append(line).append("\n"));
        const std::size_t mark = is_intel ? 1 : std::min<std::size_t>(2, line.size());
        std::string bytes = detail::from_hex(line.substr(mark, (line.size() - mark) / 2 * 2)).value_or("");
        if (bytes.size() >= 2) {
            bytes.front() = static_cast<char>(bytes.size() - (is_intel ? 5 : 1));
            bytes.back() =
                static_cast<char>((is_intel ? 0 : 0xFF) - std::accumulate(bytes.begin(), bytes.end() - 1, 0));
        }
        mended += fmt::format("{}{}\n", line.substr(0, mark), detail::to_hex(bytes));
    });
    return mended;
}

void feed_records(std::string_view input) {
    try {
        parse_image({"firmware"}, input);
    } catch (const input_error& error) {
        std::ignore = error;
    }
    std::array<std::uint8_t, 0x2000> memory{};
    const auto lane = static_cast<byte_lane>(input.size() % 5 % 3);
    const image_source source{.path = "firmware", .lane = lane, .is_swapped = input.size() % 5 == 3};
    copy_image(parse_image(source, with_sound_records(input)), memory, 0);
}

/// All that the tools ask of a program, whether or not it fits a board.
void feed_elf(std::string_view input) {
    image program = parse_image({"firmware"}, input);
    const detail::debug_info info{{&program}};
    for (const image::symbol& each : info.symbols())
        std::ignore = std::tuple{info.name_of(each.address + 2), info.line_of(each.address), info.find(each.name),
                                 info.frame_at(each.address + 6), info.section_at(each.address)};
    for (const image::code_section& each : program.code)
        std::ignore = disassemble(program.bytes_of(program.chunks.at(each.chunk)), each.address);
    fuzz_bench{small_board(), {std::move(program)}}.run();
}

/// Whatever assembles has to give the same bytes as S-records and as ELF, and is run.
void feed_source(std::string_view input) {
    const assembly_options options{.dialect = static_cast<assembly_dialect>(input.size() % 2),
                                   .instructions = static_cast<instruction_set>(input.size() / 2 % 3)};
    const assembly::program made = assembly::assemble(scratch("source.x68"), input, options,
                                                      static_cast<assembly::listing_kind>(input.size() % 3));
    const auto bytes_of = [](const std::string& file) {
        std::vector<std::uint8_t> memory(0x2000, 0xFF);
        copy_image(parse_image({"firmware"}, file), memory, 0);
        return memory;
    };
    const std::string elf = assembly::to_elf(made);
    if (bytes_of(assembly::to_s_records(made)) != bytes_of(elf) ||
        bytes_of(assembly::to_intel_hex(made)) != bytes_of(elf))
        throw std::logic_error{"the formats differ"};
    feed_elf(elf);
}

/// Its length chooses the processor.
std::string source_for_68020() {
    std::string text =
        "A LEA ([A,PC,D0.L*4],8),A0\n BFINS D0,(A0){D1:5}\n CAS2.L D0:D1,D2:D3,(A0):(A1)\n DIVSL.L #3,D0:D1\n"
        " FADD.X #-1.5E3,FP0\n FMOVE.P FP0,(A0){#3}\n FMOVEM.X FP0-FP2,-(SP)\n FBGT.L A\n DC.P 1E-9\n RSSET 2\nB RS.L "
        "1\n";
    return text.append((10 - text.size() % 6) % 6, '\n');
}

void feed_symbols(std::string_view input) {
    const image listed = parse_symbols({"symbols"}, input);
    const detail::debug_info info{{&listed}};
    for (const image::symbol& each : info.symbols())
        std::ignore = std::tuple{info.name_of(each.address + 2), info.line_of(each.address)};
}

void feed_telnet(std::string_view input) {
    detail::telnet whole;
    detail::telnet in_pieces;
    std::string decoded;
    for (const char& each : input)
        decoded += in_pieces.decode({&each, 1});
    if (whole.decode(input) != decoded || whole.encode(input) != in_pieces.encode(input))
        throw std::logic_error{"what telnet makes of its input depends on where that was cut"};
}

void feed_board(std::string_view input) {
    setting description = parse_board(input, "board.toml");
    for (setting& table : description.children) // a plugin is code, and is meant to run
        for (setting& entry : table.children)
            std::erase_if(entry.children, [](const setting& key) { return key.key == "plugin"; });
    const std::size_t seed = std::hash<std::string_view>{}(input);
    fuzz_bench bench{description, {}, seed % 2 == 0 ? timing_mode::at : timing_mode::lt};
    std::ignore = detail::map_text(bench.target);
    program_to_stir_chips(bench.target, seed);
    bench.run();
}

/// The table `[logic]` of a board that needs its nets `cs` and `shown`.
void feed_equations(std::string_view input) {
    feed_board(std::string{R"(cpu.clock = "8 MHz"
        device.m = { type = "ram", base = 0, size = "8K" }
        device.p = { type = "register", select = "cs & address in $2000..$3FFF", pins.d0 = "logic.shown" }
        [logic]
        )"}
                   .append(input));
}

void feed_script(std::string_view input) {
    detail::split_script(input, "script");
    fuzz_bench bench{small_board(), {small_program()}};
    if (detail::lower_case(input).find("save") != std::string::npos) // it would write wherever it likes
        return;
    bench.parts().add<detail::script_runner>(input, "script",
                                             bench.parts().outputs.open(scratch("junit.xml"), "--junit"));
    bench.run();
}

void feed_recording(std::string_view input) {
    const detail::recording played = detail::parse_recording(input, "recording");
    fuzz_bench bench{small_board(), {small_program()}};
    detail::player player{played, "recording", bench.parts().links};
    bench.parts().host.plan_end(played.quit_time, played.last_clocks);
    bench.parts().host.add(player);
    bench.run();
}

/// The header of a side file is padded, which the fuzzer is spared.
void feed_disk_changes(std::string_view input) {
    const std::size_t header = std::min(input.find('\0'), input.size());
    std::string content{input.substr(0, header)};
    content.resize(512);
    make_file("disk.img", std::string(2048, '\0'));
    detail::disk_image disk{make_file("changes", content.append(input.substr(std::min(header + 1, input.size())))),
                            detail::disk_writes::discarded};
    std::array<std::uint8_t, disk_medium::sector_size> sector{};
    for (std::uint32_t number = 0; number < std::min(disk.sectors(), 8U); ++number)
        disk.read(number, sector);
    disk.check();
}

/// For the targets that never run it.
fuzz_bench& standing_bench() {
    static fuzz_bench& bench = *new fuzz_bench{small_board(), {small_program()}};
    return bench;
}

/// The input as it is, and then each of its lines in a sound frame.
void feed_packets(std::string_view input) {
    static detail::debugged_board& target =
        *new detail::debugged_board{standing_bench().parts(), *new sc_core::sc_event};
    target.restarts.end_stop(target.processors);
    target.conditions = {};
    target.current().reset_on_resume();

    detail::packet_stream debugger;
    detail::for_each_line(input, [&](std::string_view line, unsigned) { debugger.send(line); });
    for (const std::string& bytes : {std::string{input}, debugger.take_output()}) {
        detail::packet_stream stream;
        for (const std::string& piece : {bytes.substr(0, bytes.size() / 2), bytes.substr(bytes.size() / 2)}) {
            stream.receive(piece);
            while (const auto packet = stream.next()) {
                if (detail::asks_to_resume(*packet))
                    detail::take_resumption(target, *packet);
                else if (packet->starts_with("monitor ") &&
                         detail::name_of_monitor_command(packet->substr(8)) != "save")
                    detail::run_monitor_command(target, packet->substr(8));
                else
                    stream.send(detail::answer_query(target, *packet));
            }
        }
    }
}

/// Each line is an option's name and its value.
void feed_arguments(std::string_view input) {
    detail::sweep_results swept;
    detail::sweep_questions questions;
    setting description = small_board();
    detail::for_each_line(input, [&](std::string_view line, unsigned) {
        const std::string_view name = line.substr(0, line.find(' '));
        const std::string value{line.substr(std::min(name.size() + 1, line.size()))};
        if (name == "set")
            override_setting(description, value);
        else if (name == "vary")
            swept.grid.add_axis(value);
        else if (name == "in-step" && !swept.grid.axes.empty())
            swept.grid.add_axis(value, name, true);
        else if (name == "show" || name == "require")
            (name == "show" ? questions.shown : questions.required).push_back(value);
        else if (name == "minimise")
            questions.minimised.push_back(value);
        else if (name == "trace-only" || name == "trace-from")
            std::ignore = detail::trace_filter{name == "trace-only" ? detail::trace_limits{{}, {}, {value}}
                                                                    : detail::trace_limits{value, {}, {}},
                                               standing_bench().parts().views};
        else
            parse_image_source(value);
    });
    questions.check();
    const std::size_t last = swept.grid.size() - 1;
    for (const std::size_t point : {std::size_t{0}, last})
        swept.points[point].figures = {{"clocks", 800 + point}, {"simulated_seconds", 1e-4}, {"time.stopped", point}};
    std::ignore = detail::table_of(detail::comparison{swept, questions, {0, last}});
}

void feed_points(std::string_view input) {
    detail::sweep_grid grid;
    detail::add_points(grid, input, "points.csv");
    std::ignore = grid.name_of(grid.size() - 1);
}

void feed_statistics(std::string_view input) {
    const detail::run_pair runs{{"a", "b"}, {detail::run_pair::read(input, "a"), {{"clocks", 1}}}};
    std::ignore = runs.table();
}

constexpr std::array<fuzz_target, 18> targets{{
    {"points", feed_points,
     [] {
         return texts{"cpu.clock,device.ram.wait\n8MHz,1\n\"10 MHz\",\n",
                      "A title\n# note\nfirmware;variables.n\r\na.elf;-1\r\n"};
     }},
    {"statistics", feed_statistics,
     [] {
         return texts{
             R"({"clocks":60,"simulated_seconds":7.5e-06,"time":{"total":60},"buses":{"cpu":{"traffic":[{"busy":4}]}}})"};
     }},
    {"s-records", feed_records,
     [] {
         return texts{
             "S00600004844521B\nS1070000001000FFE9\nS20600040060FE97\nS307000008004E7131\nS5030003F9\nS9030400F8\n",
             "A title\n$$ module\n  start $400 end $402\n$$\nS20600040060FE97\n* a comment\nS9030400F8\nThe end\n"};
     }},
    {"intel-hex", feed_records,
     [] {
         return texts{":020000040000FA\n:0400000000100400E8\n:020000020040BC\n:0200000060FEA0\n:0400000500000400F3\n:"
                      "00000001FF\n"};
     }},
    {"elf", feed_elf, [] { return texts{small_program().elf_file}; }},
    {"board", feed_board, board_seeds},
    {"equations", feed_equations,
     [] {
         return texts{"t.frequency = '1 MHz'\nq = { ck = '!t', divide = 3, ar = '!cpu.reset' }\nn = { ck = 'q', count "
                      "= 10, ce = 'n != 9' }\n"
                      "f = { ck = 'write & uds & address in $2000..$20FF', d = 'd8 ^ f', ap = 'p.q == 3' }\n"
                      "e = { edge = 'n0 * /n1 + iack & level == 2', irq = 3 }\nshown = '(f $ q) | ~p.q7'\ncs = 'a13 & "
                      "fc != 6 & !e'"};
     }},
    {"pcap", [](std::string_view input) { detail::parse_pcap(std::string{input}, "x.pcap"); },
     [] {
         using namespace std::string_literals;
         return texts{
             "\xD4\xC3\xB2\xA1\2\0\4\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\1\0\0\0\0\0\0\x60\0\0\0\0\2\0\0\0\2\0\0\0xy"s};
     }},
    {"source", feed_source,
     [] {
         return texts{
             "N EQU 3\nR REG D0-D2/A0\n ORG $400\nGO MOVE.L #N<<2,(4,A0,D1.L)\n MOVEM.L R,-(SP)\n.l DBF D0,.l\n BSR.S "
             "GO\n"
             " LEA T(PC),A1\n SIMHALT\nT DC.B 'a''b',-N\n DS.W 2\n DCB.L 2,*\n OFFSET 0\nF DS.B 1\n ORG *\n END GO\n",
             "M MACRO\n IFC '\\1',''\n MEXIT\n ELSE\nL\\@ DC.\\0 \\1,NARG\n ENDC\n ENDM\n M.B <1,2>,\n& 3\n REPT 2\n "
             "M\n ENDR\n",
             "10 TTL x\n20 RORG 8\nA IF.B D0 <LT> #1 OR D2 <GE> A THEN.S\n FOR D1 = #1 TO #3 BY #2 DO\n DBLOOP D2 = "
             "#1\n"
             " UNLESS <EQ>\n ENDF\n ELSE\n WHILE <T> DO\n REPEAT\n UNTIL <MI>\n ENDW\n ENDI\n SECTION 1\n OPT "
             "BRS,CEX\n",
             source_for_68020()};
     }},
    {"symbols", feed_symbols,
     [] {
         return texts{"0 =1 1 N EQU 1\nSymbol table\nN 1\nGO 00001000\nX A:00002000\nY 4 constant\n",
                      "Linker script and memory map\n 0x1000 main\n 0x2000 end = .\n",
                      "00001000 T main\nB = $FFFFFFFF\nC,0x10\n"};
     }},
    {"telnet", feed_telnet,
     [] { return texts{"\xFF\xFD\x01\xFF\xFB\x1F\xFF\xFA\x1F\x01\xFF\xFF\xFF\xF0 a\r\n\xFF\xFF\xFF\xFE\x03"}; }},
    {"script", feed_script,
     [] {
         return texts{"timeout 1ms\ntest \"a\"\nat tick set long ticks 7\ncheck word ticks+2 7\nflip byte $100010 3\n"
                      "type \"q\\x41\\r\"\nexpect \"8\" within 200us # comment\n",
                      "processor cpu\nserial console\ndrive pia_low.pa 0x5A\nexpect pin pia_low.pa1 high\npress abort\n"
                      "at 20us interrupt 3\nbus-error 0xFEFF20 16\nwait 100clk\nreset\ncheck d0 0\nexpect crash "
                      "\"bus\" within 1us\nexpect exit 0\n"};
     }},
    {"recording", feed_recording,
     [] {
         return texts{
             "vp68k recording 1\ninput 0 console 6162\ninput 9000000 abort 21\nquit 99000000 800\nreached 5\nuntil "
             "2000\noutcome 5 ab\n"};
     }},
    {"disk-changes", feed_disk_changes,
     [] {
         using namespace std::string_literals;
         return texts{"vp68k disk changes 1\n4\ndisk.img\0\0\0\0\2\xB2\xAA\x75\x78"s + std::string(512, 'x')};
     }},
    {"gdb", feed_packets,
     [] {
         return texts{
             "+$qSupported:swbreak+;hwbreak+#d5-\3$g#67",
             "qXfer:features:read:target.xml:0,fff\nqXfer:threads:read::0,9\nqXfer:exec-file:read:1:0,9\n"
             "qfThreadInfo\nqC\nHg1\nHc-1\nT1\np11\nP1=00000400\nm400,10\nM100000,2:abcd\nX100000,2:a}]\n"
             "Z0,400,2\nZ2,100000,4\nz2,100000,4\nvCont;s:1;c\nC05;400\ns400\nG" +
                 std::string(160, '0'),
             "vFile:open:00,0,0\nvFile:pread:1,40,0\nvFile:fstat:1\nmonitor device timer\nmonitor catch 2\n"
             "monitor bt\nmonitor disasm tick+2 3\nmonitor map\nmonitor mode lt\nmonitor clocks\nmonitor reset"};
     }},
    {"checkpoint", feed_checkpoint, checkpoint_seeds},
    {"protocol", feed_protocol, protocol_seeds},
    {"arguments", feed_arguments,
     [] {
         return texts{"set device.ram.wait='2'\nfile a.bin@$8000:even:rom\ntrace-only 0x400-0x4FF\ntrace-only timer\n"
                      "trace-from tick\ntrace-from 1.5ms\n",
                      "vary cpu.clock=8MHz,\"12.5 MHz\"\nvary device.rom.wait+device.ram.wait=0..8:2\n"
                      "in-step bus.timeout=4..8\nshow time.stopped:us\nrequire clocks<=150us\nminimise cpu.clock\n"};
     }},
}};

} // namespace

texts board_seeds() {
    texts files;
    for (const builtin_board& each : builtin_boards())
        files.emplace_back(each.text);
    for (const char* name : {"dma", "four_spaces", "screen", "two_processors", "write_protection"})
        files.push_back(detail::read_file(fmt::format(VP68K_SOURCE_DIR "/platform/examples/{}/board.toml", name),
                                          board_file_size_limit));
    files.emplace_back(R"(extends = "reference"
remove = ["device.pia_low", "device.timer.irq"]
cpu = { copies = 2, cpu_2.clock = "4 MHz" }
device.ram.size = "4K"
device.u = { type = "pc16550", base = 0xF00001, irq = "{n}", pins = { rxd = "u.txd", cts = "timer.o1" } }
led.busy.pin = "u.out1")");
    files.emplace_back(R"(cpu = { clock = "8 MHz", model = "68010", pins = { restart = "t.o1" } }
bus = { arbiter = "priority", arbitration = "two-wire", unmapped = "open" }
[device]
r = { type = "rom", base = "$800000", size = "4K", access_time = "450 ns", overlay = { while_low = "l.q0" } }
m = { type = "ram", base = 0, size = "8K", window = "2K", pins = { bank = "l.q" }, refresh = { every = 60, takes = 4 } }
l = { type = "latch", base = 0x10000, ignore = 0x40000, write = ["supervisor", 1] }
t = { type = "mc6840", base = 0x11001, stride = 2, irq = 6, pins = { c1 = "p.h2", g2 = "t.o1" } }
p = { type = "mc68230", base = 0x12001, stride = 2, timer_irq = 2, pins = { h1 = "p.h4", h3 = "f.i0", pa = "p.pb" } }
f = { type = "mc68901", base = 0x13001, stride = 2, irq = 4, pins = { si = "f.so", tai = "f.tao", i1 = "f.irq" } }
u = { type = "mc68451", base = 0x14000, delay = 1 }
d = { type = "mc68440", base = 0x15000, priority = 3, device0 = 0x10000, pins = { req0 = "d.ack0", pcl0 = "f.i2" } })");
    files.emplace_back(R"(cpu = { clock = "8 MHz", copies = 2 }
logic = { b = { ap = "write & a16" }, o.frequency = "1 kHz" }
[device]
m = { type = "ram", base = 0, size = "8K", overlay.select = "b & a17" }
f = { type = "sst39sf010", base = 0x80000, swap_lanes = true }
c = { type = "mc146818", base = [0x10001, 0x10101], lines = "!a2", irq = 1, time = "1999-12-31 23:59:59" }
r = { type = "register", base = 0x11000, width = 16, pins = { d1 = "logic.o" } }
s = { type = "sd", pins = { cs = "r.q0", sck = "r.q1", mosi = "r.q2", miso = "r.d0" } }
u = { type = "ft245", base = 0x12001, irq = 2 }
v = { type = "mc6847", characters = "m", as_bit = 7, irq = 3 }
e = { type = "mk68590", base = 0x13000, irq = 4, network = "a" })");
    files.emplace_back(R"(extends = "reference"
phase = 1
cpu = { copies = 2, posted_writes = 2, request_level = "{n}", release = "on-request" }
bus.shared = { standard = "vme", arbiter = "round-robin", timeout = "9 us" }
[device]
c = { type = "cache", size = "1K", line = 8, ways = 2, write_policy = "back", covers = ["ram", "m"] }
b = { type = "write_buffer", depth = 2, before = "ram" }
m = { type = "dram", bus = "shared", base = 0x1000, size = "4K", page = 256, banks = 2, modifiers = [0x29, 0x2D] }
o = { type = "master_window", base = 0xFF0000, size = "8K", addressing = "a16", posted = false }
i = { type = "slave_window", base = "0x{n}00000", size = 64, to = 0x100000 }
s = { type = "serial_source", baud = 300, burst = 2, every = "1 s", pins.txd = "console.rxd" }
q = { type = "interrupt_source", irq = 3, rate = "1 kHz", jitter = "9 us", irq_jitter = "1 us" }
d = { type = "bus_source", bus = "shared", address = 0x100000, burst = 4, rate = 100, bus_clear = false })");
    return files;
}

bool fuzz_target::accepts(std::string_view input) const try {
    feed(input);
    return true;
} catch (const input_error&) {
    return false;
}

std::span<const fuzz_target> fuzz_targets() {
    return targets;
}

} // namespace vp68k::test
