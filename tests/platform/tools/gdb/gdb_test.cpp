#include "debugging.hpp"

#include "support/mutation.hpp"
#include "support/random/random_system.hpp"

#include <csignal>

using namespace vp68k::test;
using namespace vp68k::test::debugging;

BOOST_AUTO_TEST_SUITE(gdb)

BOOST_AUTO_TEST_CASE(breakpoints_steps_and_watchpoints_work_and_change_no_clock) {
    const finished_run plain = run_in_both_modes({firmware()});
    for (const char* mode : {"at", "lt"}) {
        target board{{firmware(), "--mode", mode}};
        board.debug(
            {"stepi",        "monitor clocks", "break twice", "continue", "backtrace",        "finish",   "delete",
             "watch total",  "continue",       "continue",    "delete",   "rwatch limit",     "continue", "delete",
             "awatch total", "continue",       "delete",      "next",     "hbreak on_trap_1", "continue", "continue"},
            {"_start ()", "clock 52, 1 instructions", "Breakpoint 1, twice (value=1)", "in add (value=1)", "in main ()",
             "Value returned is $1 = 2", "Old value = 0\nNew value = 2", "New value = 6",
             "read watchpoint 3: limit\n\nValue = 3", "access (read/write) watchpoint 4: total", "on_trap_1 ()",
             "exited with code 014"});
        BOOST_TEST(board.final_statistics() == plain.statistics);
    }
}

BOOST_AUTO_TEST_CASE(registers_and_memory_are_read_and_written) {
    target board{{firmware(), "--mode", "lt"}};
    board.debug({"info registers sp ps ssp", "tbreak add", "continue", "set var limit = 1", "set $d7 = 0x12345678",
                 "print/x $d7", "x/1xb 0x800000", "print twice(21)", "tbreak twice", "continue", "return 50",
                 "continue"},
                {"sp             0x200000", "[ I=7 S ]", "ssp            0x200000", "$1 = 0x12345678",
                 "Cannot access memory at address 0x800000", "$2 = 42", "exited with code 062"});
    BOOST_TEST(board.running.finish().status == 50);
}

BOOST_AUTO_TEST_CASE(the_description_serves_without_a_program_file_and_patched_code_runs_at_once) {
    target board{{make_rom("moveq #1,d0; moveq #2,d0; move.w d0,EXIT")}};
    board.debug({"print/x $pc", "stepi", "set {short}0x402 = 0x7009", "x/i $pc", "continue"},
                {"$1 = 0x400", "moveq #9,%d0", "exited with code 011"}, "");
}

BOOST_AUTO_TEST_CASE(a_68881s_registers_are_read_and_written_also_in_the_past) {
    target board{{make_rom("fmovecr #0,fp1; fadd.x fp2,fp1; fmove.w fp1,EXIT", "68020"), "--board", "reference020"}};
    board.debug({"stepi", "print $fp1", "set $fp2 = 38.5", "set $msp = 0x1234", "x/i $pc", "stepi", "print $fp1",
                 "print/x $fpstatus", "reverse-stepi", "print $fp1", "print/x $msp", "continue"},
                {"$1 = 3.14159265358979323851", "faddx %fp2,%fp1", "$2 = 41.64159265358979", "$3 = 0x208",
                 "$4 = 3.14159265358979323851", "$5 = 0x1234", "exited with code 052"},
                "");
}

BOOST_AUTO_TEST_CASE(a_debugger_without_a_file_gets_the_programs_and_no_other) {
    target board{{firmware()}};
    board.debug({"remote get /etc/hostname " + scratch("stolen"), "break twice", "continue", "kill"},
                {"No such file", "Breakpoint 1, twice (value=1)"}, "");
}

BOOST_AUTO_TEST_CASE(looking_at_a_chip_has_no_side_effect_and_monitor_decodes_it) {
    target board{{firmware()}};
    board.debug({"break on_level_6", "continue", "x/1xb 0xFEFF23", "x/1xb 0xFEFF25", "monitor device timer",
                 "monitor device console", "monitor device pia_low", "monitor device tiemr", "monitor map",
                 "monitor nonsense", "kill"},
                {"0x81", "STATUS    $81    IRQ I1", "CR1       $42    continuous interrupts counts-E",
                 "LATCH1    $012B", "9600 baud, 8N1", "selects DDRA", "did you mean \"timer\"?",
                 "$FEFF21-$FEFF2F  timer", "monitor clocks", "killed"});
    BOOST_TEST(board.running.finish().status == 0);
}

BOOST_AUTO_TEST_CASE(load_fills_blank_rom_and_monitor_reset_starts_again) {
    target board{{"--mode", "lt"}};
    board.debug({"load", "break add", "continue", "continue", "monitor reset", "maintenance flush register-cache",
                 "print $pc", "stepi", "monitor device timer", "continue", "delete", "continue"},
                {"Loading section .vectors", "add (value=1)", "add (value=2)", "<_start>", "CR1       $01",
                 "add (value=1)", "exited with code 014"});
}

BOOST_AUTO_TEST_CASE(it_stops_on_the_exception_that_it_is_told_to) {
    target board{{firmware()}};
    board.debug(
        {"monitor catch 33", "continue", "x/i $pc", "stepi", "monitor uncatch", "continue"},
        {"stopping on exception 33, TRAP #1", "TRAP #1 (vector 33) at clock", "trap #1", "on_trap_1 ()", "exited"});
}

BOOST_AUTO_TEST_CASE(a_crash_stops_at_its_instruction_and_a_dead_machine_can_be_revived) {
    const std::string program =
        compile_c("void poke(volatile int* at) {\n*at = 1;\n}\nint main(void) { poke((int*)0x100001); return 0; }",
                  {"-O0"}, "bad");
    target crashing{{program}};
    crashing.debug(
        {"continue", "backtrace", "continue"},
        {"an odd address", "SIGBUS", "poke (at=0x100001) at", "bad.c:2", "in main ()", "exited with code 0143"},
        program);

    target halting{{make_rom("movea.w #1,sp; illegal; move.w #5,EXIT")}};
    halting.debug({"continue", "print/x $pc", "set $pc = 0x406", "continue"},
                  {"double bus fault", "$1 = 0x404", "exited with code 05"}, "");
    target stopping{{make_rom("stop #0x2700")}};
    stopping.debug({"continue", "continue"}, {"nothing to wake it", "exited with code 0176"}, "");
}

BOOST_AUTO_TEST_CASE(monitor_reset_revives_a_machine_that_has_halted_stopped_or_hung) {
    for (const std::string crash : {"movea.w #1,sp; illegal", "stop #0x2700", "tst.w 0x800000"}) {
        target board{with({make_rom("addq.w #1,RAM; cmpi.w #2,RAM; beq.s 1f; " + crash + "; 1: move.w #6,EXIT")},
                          {"bus.unmapped=hang"})};
        board.debug({"continue", "monitor reset", "maintenance flush register-cache", "continue"},
                    {"SIGABRT", "exited with code 06"}, "");
    }
}

BOOST_AUTO_TEST_CASE(monitor_backtrace_crosses_an_interrupt) {
    target board{{firmware()}};
    board.debug({"break on_level_6", "continue", "monitor backtrace", "kill"},
                {"on_level_6+", "left for the level 6 interrupt", "main+", "_start+"});
}

BOOST_AUTO_TEST_CASE(ctrl_c_stops_it_and_a_debugger_can_detach_and_another_attach) {
    for (const std::string loop : {"", "wait_for_interrupt();"}) {
        const std::string program = compile_c(fmt::format(R"(volatile int go_on = 1;
            INTERRUPT_HANDLER void on_level_6(void) {{ timer_acknowledge(); }}
            int main(void) {{ console_start(); timer_start(60000); print("running\n"); while (go_on) {{ {} }} return 9; }})",
                                                          loop),
                                              {}, "loop");
        target board{{program, "--mode", "lt"}};
        process first{board.gdb({"continue", "detach"}, program)};
        board.running.await_output("running");
        first.send_signal(SIGINT);
        BOOST_TEST(contains_in_order(first.finish().output, {"received signal SIGINT", "detached"}));
        board.debug({"set var go_on = 0", "continue"}, {"exited with code 011"}, program);
        BOOST_TEST(board.running.finish().status == 9);
    }
}

BOOST_AUTO_TEST_CASE(each_processor_is_a_thread) {
    const std::string program = built("examples/two_processors.elf");
    const command both{program, program + ":second", "--board", example_board("two_processors")};
    const finished_run plain = run_in_both_modes(both);
    target board{both};
    board.debug({"break main", "continue", "info threads", "continue", "thread 2", "stepi", "delete",
                 "watch *(short*)0x200002", "continue", "monitor clocks", "delete", "continue"},
                {"Thread 2 \"second\" hit Breakpoint 1, main", "Thread 1 \"cpu\"",
                 "Thread 1 \"cpu\" hit Breakpoint 1, main", "New value = 1", "second: clock", "exited normally"},
                program);
    BOOST_TEST(board.final_statistics() == plain.statistics);
}

BOOST_AUTO_TEST_CASE(stepping_and_watching_change_nothing_on_random_boards) {
    for (unsigned seed = 1; seed <= 20; ++seed) {
        command arguments = random_system{seed}.arguments();
        const finished_run plain = run_in_both_modes(arguments);
        arguments.insert(arguments.end(), {"--mode", "lt"});
        target board{arguments};
        {
            connection link{board.address};
            BOOST_TEST(ask(link, "Z4,1f0000,4") == "OK");
            for (int step = 0; step < 600 && ask(link, step % 3 == 0 ? "vCont;c" : "vCont;s:1").starts_with('T');
                 ++step)
                ask(link, "mfeff00,50");
        }
        BOOST_TEST(board.final_statistics() == plain.statistics, "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(malformed_packets_do_no_harm) {
    target board{{firmware()}};
    {
        connection link{board.address};
        link.send("noise$g#00");
        link.receive_through("-");
        link.send("$" + std::string(100'000, 'm') + "$m0");
        for (const char* bad :
             {"m", "m0", "mzz,4", "m0,fffffffff", "M100000,2:1", "M100000,1:zz", "X100000,9:a", "p15", "P0=1", "G00",
              "Z2,0,0", "Z0", "Hg9", "T2", "vCont;x", "vCont;s:7", "vCont;", "qXfer:features:read:target.xml:fffff,1"})
            BOOST_TEST(ask(link, bad) == "E01", bad);
        for (const char* unknown : {"", "Z9,0,0", "qNothing", "\xFF"})
            BOOST_TEST(ask(link, unknown) == "", unknown);
        BOOST_TEST(ask(link, "m0,ffffffff").size() == 0x4000U);

        std::mt19937 random{68};
        const std::array good{"m400,10", "p11", "qXfer:threads:read::0,20", "z2,100000,4", "Hg1", "qRcmd,6d6170", "T1"};
        for (unsigned round = 0; round < 2000; ++round) {
            const std::string body = mutated(good.at(round % good.size()), random);
            if (!body.empty() && body.find_first_of("cCsSkDGPMXZv}") != 0 &&
                body.find_first_of("$#") == std::string::npos)
                ask(link, body);
        }
    }
    BOOST_TEST(board.final_statistics() == run_in_both_modes({firmware()}).statistics);
}

BOOST_AUTO_TEST_CASE(packets_get_the_replies_that_the_protocols_manual_gives) {
    target board{{make_rom("nop; nop; nop; nop; nop; bra.s .")}};
    connection link{board.address};
    for (const auto& [question, answer] :
         std::vector<std::pair<std::string, std::string>>{{"s404", "T05thread:1;"},
                                                          {"p11", "00000406"},
                                                          {"S05;400", "T05thread:1;"},
                                                          {"p11", "00000402"},
                                                          {"Z0,404,2", "OK"},
                                                          {"Z1,404,2", "OK"},
                                                          {"Z1,408,2", "OK"},
                                                          {"z1,404,2", "OK"},
                                                          {"c400", "T05thread:1;"},
                                                          {"p11", "00000404"},
                                                          {"sxyz", "E01"},
                                                          {"vCont;continue", "E01"},
                                                          {"Hx1", "E01"},
                                                          {"qfThreadInfo", "m1"},
                                                          {"qsThreadInfo", "l"},
                                                          {"qSupportedLater", ""},
                                                          {"qAttachedToo", ""},
                                                          {"vMustReplyEmpty", ""},
                                                          {"qXfer:features:read:other.xml:0,9", "E00"},
                                                          {"qXfer:features:read:target.xml:0", "E00"},
                                                          {"qXfer:auxv:read::0,9", ""},
                                                          {"vFile:unlink:61", ""},
                                                          {"vFile:close:7", "F-1,9"}})
        BOOST_TEST(ask(link, question) == answer, question);
    BOOST_TEST(contains(ask(link, "qSupported:multiprocess+;swbreak+;hwbreak+"), "swbreak+;hwbreak+"));
    BOOST_TEST(ask(link, "c400") == "T05thread:1;swbreak:;");
    BOOST_TEST(ask(link, "c") == "T05thread:1;hwbreak:;");
    link.send(packet("c"));
    link.receive_through("+");
    board.running.send_signal(SIGTERM);
    BOOST_TEST(link.receive_through("$X0f#") == "$X0f#");
}

BOOST_AUTO_TEST_CASE(the_thread_to_resume_is_chosen_apart_from_the_one_to_read) {
    const std::string program = built("examples/two_processors.elf");
    target board{{program, program + ":second", "--board", example_board("two_processors")}};
    connection link{board.address};
    BOOST_TEST((ask(link, "Hg1") == "OK" && ask(link, "Hc2") == "OK" && ask(link, "qC") == "QC1"));
    BOOST_TEST(ask(link, "s") == "T05thread:2;");
}

BOOST_AUTO_TEST_CASE(it_listens_on_loopback_refuses_a_taken_port_and_ends_on_a_signal) {
    target board{{firmware()}};
    BOOST_TEST(board.address.starts_with("127.0.0.1:"));
    const std::string port = board.address.substr(10);
    BOOST_TEST(contains(content_of("/proc/net/tcp"), fmt::format("0100007F:{:04X}", std::stoul(port))));
    BOOST_TEST(contains(run(run_command({firmware(), "--gdb", port})).errors, "cannot listen on port"));
    board.running.send_signal(SIGTERM);
    BOOST_TEST(board.running.finish().status == -SIGTERM);
}

BOOST_AUTO_TEST_CASE(a_68010_shows_its_control_registers_and_its_addresses_are_logical) {
    const std::string program = built("sw/paging.elf");
    const std::string board = VP68K_SOURCE_DIR "/sw/paging/board.toml";
    target{{program, "--board", board, "--mode", "lt"}}.debug(
        {"break strike_multiples", "continue", "delete", "set $dfc = 3", "watch *(char*)0x400006", "continue",
         "info registers vbr dfc", "show architecture", "x/8xb 0x400000", "kill"},
        {"New value = 1", "vbr ", "dfc            0x3", "m68k:68010", "0x00\t0x00\t0x01\t0x00\t0x01\t0x00"}, program);
}

BOOST_AUTO_TEST_CASE(sr_is_ps_and_a_write_reaches_a_chip) {
    target board{{firmware()}};
    board.debug({"print/x $sr", "tbreak add", "continue", "set $sr = 0x2715", "print/x $ps", "print $sr",
                 "set {char}0xFEFF43 = 'Z'", "set {short}0xFEFF00 = 0x1234", "monitor device pia_high",
                 "monitor device pia_low", "set {char}0xFEFF42 = 1", "continue"},
                {"$1 = 0x2700", "$2 = 0x2715", "[ C Z X I=7 S ]", "DDRA      $12", "DDRA      $34",
                 "Cannot access memory at address 0xfeff42", "exited with code 014"});
    BOOST_TEST(contains(board.running.finish().output, "Z"));
}

BOOST_AUTO_TEST_CASE(monitor_disasm_lists_in_motorolas_syntax) {
    target{{make_rom("move.w #0x1234,(a0)+; moveq #1,d0; bra.s .")}}.debug(
        {"monitor disasm", "monitor disasm $404 1", "monitor disasm 0x800000", "monitor disasm nowhere",
         "monitor disasm 0 1001", "kill"},
        {"=> $000400", "move.w  #$1234,(a0)+\n   $000404", "bra.s", "moveq   #1,d0\nno memory is at $800000",
         "\"nowhere\"", "is not a count"},
        "");
}

BOOST_AUTO_TEST_CASE(run_starts_the_program_again_from_any_state) {
    target board{{firmware(), "--mode", "lt"}};
    board.kind = "extended-remote";
    board.debug({"break add", "run", "set var limit = 9", "continue", "run", "print limit", "delete", "continue",
                 "break twice", "run", "kill", "delete", "run"},
                {"add (value=1)", "add (value=2)", "add (value=1)", "$1 = 3", "exited with code 014", "twice (value=1)",
                 "killed", "exited with code 014"});
    BOOST_TEST(board.running.finish().status == 12);
}

BOOST_AUTO_TEST_CASE(run_has_the_memories_as_they_began_and_what_load_has_brought) {
    target counting{{make_rom("addq.w #1,RAM; move.w RAM,EXIT; stop #0x2700")}};
    counting.kind = "extended-remote";
    counting.debug({"run", "run"}, {"exited with code 01]", "exited with code 01]"}, "");

    target blank{{}};
    blank.kind = "extended-remote";
    blank.debug({"load", "continue", "run", "run"},
                {"exited with code 014", "exited with code 014", "exited with code 014"});
}

BOOST_AUTO_TEST_CASE(monitor_save_writes_a_checkpoint_at_any_kind_of_stop_and_overwrites_no_other_file) {
    const finished_run plain = run_in_both_modes({firmware()});
    const std::string notes = make_file("Notes.txt", "mine");
    target{{firmware()}}.debug(
        {"monitor save " + scratch("Start"), "watch total", "continue", "monitor save " + scratch("Watch"), "delete",
         "monitor catch 33", "continue", "monitor save " + scratch("Trap"), "reverse-stepi 5",
         "monitor save " + scratch("Past"), "monitor save " + notes, "monitor save", "kill"},
        {"Start at clock 0", "Watch at clock", "Trap at clock", "Past at clock", "would overwrite", "name the file"});
    BOOST_TEST(content_of(notes) == "mine");
    for (const char* name : {"Start", "Watch", "Trap", "Past"})
        BOOST_TEST(differences(run_in_both_modes({"--restore", scratch(name)}).statistics, plain.statistics) == "",
                   name);
}

BOOST_AUTO_TEST_CASE(the_templates_launch_file_starts_a_server_that_its_debugger_reaches) {
    const auto launch =
        nlohmann::json::parse(content_of(VP68K_SOURCE_DIR "/sw/template/.vscode/launch.json"))["configurations"][0];
    const std::string address = launch["miDebuggerServerAddress"];
    std::string arguments = launch["debugServerArgs"];
    BOOST_TEST_REQUIRE(arguments.ends_with("--gdb " + address.substr(address.find(':') + 1)));
    arguments.replace(arguments.rfind(' '), std::string::npos, " 0");
    std::filesystem::create_directory(scratch("build"));
    make_file("build/firmware.elf", content_of(firmware()));
    const command environment{"env", "workspaceFolder=" + scratch(""),
                              "PATH=" + built("bin") + ":" + std::getenv("PATH"), "sh", "-c"};
    const process server{environment +
                         command{fmt::format("exec {} {}", launch["debugServerPath"].get<std::string>(), arguments)}};
    const std::string said = server.await_message(launch["serverStarted"].get<std::string>());
    const finished_process debugger =
        run(environment + command{fmt::format("{} -nx -batch -ex '{}' -ex 'break main' -ex continue -ex kill {}",
                                              launch["miDebuggerPath"].get<std::string>(), said.substr(2),
                                              launch["program"].get<std::string>())});
    BOOST_TEST(contains(debugger.output, "Breakpoint 1, main"));
}

BOOST_AUTO_TEST_CASE(it_watches_reads_changes_and_goes_back_over_what_only_a_cache_has) {
    for (const char* mode : {"at", "lt"}) {
        target board{with({firmware(), "--mode", mode}, {"device.c.type=cache", "device.c.size=4K", "device.c.line=16",
                                                         "device.c.write_policy=back"})};
        board.debug({"break add", "continue", "continue", "print total", "set var total = 50", "delete", "rwatch total",
                     "continue", "delete", "watch total", "continue", "continue", "reverse-continue", "kill"},
                    {"$1 = 2", "Value = 50", "New value = 54", "New value = 60", "New value = 54"});
    }
}

BOOST_AUTO_TEST_CASE(a_replay_that_lacks_the_writes_of_gdb_names_them_as_the_cause) {
    const std::vector<std::string> session{"break add", "continue", "set var total = 20", "delete", "continue"};
    target recorded{{firmware(), "--record", scratch("recording")}};
    recorded.debug(session, {"exited with code 040"});
    BOOST_TEST(recorded.running.finish().status == 32);
    const finished_run alone = run_firmware({firmware(), "--replay", scratch("recording")});
    BOOST_TEST(alone.status == 123);
    BOOST_TEST(contains(alone.errors, "a debugger, a script or a program changed that run at clock "));
    target replayed{{firmware(), "--replay", scratch("recording")}};
    replayed.debug(session, {"exited with code 040"});
    BOOST_TEST(replayed.running.finish().status == 32);
}

BOOST_AUTO_TEST_SUITE_END()
