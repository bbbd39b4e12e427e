#include "support/bus_bench.hpp"
#include "support/random/random_system.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/plugin.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <csignal>
#include <sstream>

using namespace vp68k;
using namespace vp68k::test;

namespace {

std::string example(std::string_view name) {
    return built(fmt::format("examples/{}", name));
}

command plugin_run(const std::vector<std::string>& assignments = {}) {
    command arguments = with({example("plugin.elf"), "--board", example_board("plugin")},
                             {"device.dice.plugin=" + example("plugin/librandom_numbers.so")});
    return with(arguments, assignments);
}

/// Memory that offers DMI, and counts the transactions that it gets all the same.
struct counting_ram : sc_core::sc_module {
    explicit counting_ram(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &counting_ram::access);
        socket.register_get_direct_mem_ptr(this, &counting_ram::grant);
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        ++transactions;
        std::copy_n(bytes.begin(), payload.get_data_length(), payload.get_data_ptr());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        payload.set_dmi_allowed(true);
    }
    bool grant(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_dmi_ptr(bytes.data());
        dmi.set_end_address(bytes.size() - 1);
        dmi.allow_read();
        return true;
    }

    tlm_utils::simple_target_socket<counting_ram> socket{"socket"};
    std::array<std::uint8_t, 256> bytes{};
    unsigned transactions = 0;
};

} // namespace

BOOST_AUTO_TEST_SUITE(library)

BOOST_AUTO_TEST_CASE(an_attached_target_has_its_address_and_can_supply_its_vector) {
    board target{"board", read_board("reference"), timing_mode::lt, protocol_checks::on};
    scripted_target model{"model", answer_style::four_phases};
    sc_core::sc_signal<bool> irq_n{"irq_n", false};
    model.bytes[acknowledge_address(5) % 256] = 70;
    model.bytes[3] = 'x';
    target.attach(model.socket, {.name = "mine", .base = 0x800000, .size = 256});
    target.attach_interrupt(irq_n, 5, polarity::active_low, "mine");
    BOOST_TEST(contains(error_of([&] { target.attach(model.socket, {.name = "late", .base = 0x100000, .size = 2}); }),
                        "overlaps \"ram\""));
    BOOST_TEST(contains(error_of([&] { target.attach(model.socket, {.name = "late", .size = 2}, "cpu2"); }),
                        "did you mean \"cpu\""));

    std::ostringstream output;
    std::ostringstream reports;
    const std::string rom = make_rom(R"(vector 70, handler; move.b #3,ACIA; move.b #0x15,ACIA; stop #0x2000
        handler: btst #0,ACIA; beq.s handler; move.b ACIA+2,d0; add.b 0x800003,d0; move.b d0,ACIA+2; stop #0x2700)");
    BOOST_TEST(run_to_end(target, {rom},
                          {.console_input = "\1", .console_output = &output, .crash_reports = &reports}) == 126);
    BOOST_TEST(output.str() == "y");
    BOOST_TEST(contains(reports.str(), "\"mine\" requests level 5, which the mask of 7 hides"));
    for (const int number : {SIGINT, SIGTERM, SIGPIPE})
        BOOST_TEST((std::signal(number, SIG_DFL) == SIG_DFL));
}

BOOST_AUTO_TEST_CASE(attaching_leaves_the_host_lines_on_their_chips) {
    board target{"board", read_board("reference"), timing_mode::lt};
    counting_ram model{"model"};
    for (unsigned number = 0; number < 100; ++number)
        target.attach(model.socket, {.name = std::to_string(number), .base = 0x800000 + 256 * number, .size = 256});
    BOOST_TEST(target.console_line()->chip ==
               &*std::ranges::find(target.devices(), "mc6850", &board::fitted_device::type));
}

BOOST_AUTO_TEST_CASE(the_mode_can_be_switched_from_code_at_any_time) {
    board target{"board", read_board("reference"), timing_mode::lt, protocol_checks::on};
    counting_ram model{"model"};
    script_runner script;
    target.attach(model.socket, {.name = "mine", .base = 0x800000, .size = 256});
    std::ranges::copy(content_of(make_rom("lea 0x800000,a0; 1: tst.w (a0); nop; nop; nop; bra.s 1b")),
                      target.devices().front().storage->bytes().begin());
    script.simulate([&] {
        const auto transactions_in = [&](timing_mode mode) {
            target.set_mode(mode);
            model.transactions = 0;
            bus_bench::idle(1000 * (8 + 3 * 4 + 10));
            return model.transactions;
        };
        BOOST_TEST(transactions_in(timing_mode::lt) < 5U);
        BOOST_TEST(transactions_in(timing_mode::at) == 1000U);
        BOOST_TEST(transactions_in(timing_mode::lt) < 5U);
    });
}

BOOST_AUTO_TEST_CASE(switching_on_random_boards_gives_what_either_mode_gives_alone) {
    for (unsigned seed = 1; seed <= 40; ++seed) {
        command arguments = random_system{seed}.arguments();
        const finished_run plain = run_in_both_modes(arguments);
        std::mt19937 random{seed};
        for (unsigned count = 0; count < 40; ++count)
            arguments.insert(arguments.end(), {"--switch", fmt::format("{}@{}clk", count % 2 == 0 ? "lt" : "at",
                                                                       count * 5000 + random() % 5000)});
        const finished_run switched = run_in_both_modes(arguments);
        BOOST_TEST(switched.statistics == plain.statistics, "seed " << seed);
        BOOST_TEST(switched.status == plain.status, "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(the_mode_switches_at_a_symbol_or_a_time_and_from_gdb) {
    process running{run_command({built("sw/demo.elf"), "--mode", "lt", "--switch", "at@main", "--switch", "LT@70ms",
                                 "--gdb", "0", "--stats", scratch("s.json")})};
    command gdb{"sh", "-c", R"(exec gdb-multiarch -nx -batch "$@" 2>&1)", "-"};
    for (const std::string& each :
         {"target remote " + running.await_message("target remote "), std::string{"monitor mode"}})
        gdb.insert(gdb.end(), {"-ex", each});
    for (const char* each : {"tbreak print", "continue", "monitor mode", "break on_level_6", "continue", "monitor mode",
                             "monitor mode at", "delete", "continue"})
        gdb.insert(gdb.end(), {"-ex", each});
    BOOST_TEST(contains_in_order(output_of(gdb), {"mode lt", "reakpoint 1", "mode at", "Breakpoint 2,", "mode lt",
                                                  "mode at", "exited normally"}));
    running.finish();
    BOOST_TEST(contains(content_of(scratch("s.json")), run_in_both_modes({built("sw/demo.elf")}).digest));
    BOOST_TEST(contains(run(run_command({built("sw/demo.elf"), "--switch", "main"})).errors, "write such as at@main"));
}

BOOST_AUTO_TEST_CASE(the_examples_with_a_target_and_an_initiator_of_their_own_run) {
    BOOST_TEST(
        contains(output_of({example("own_target/own_target"), example("own_target.elf")}), "the root is 8246\r\n"));
    BOOST_TEST(contains(output_of({example("own_initiator/own_initiator"), example("own_initiator.elf")}),
                        "from another\r\nbus master\r\n"));
}

BOOST_AUTO_TEST_CASE(the_glue_logic_in_verilog_passes_its_firmwares_tests) {
    if (!std::filesystem::exists(example("verilator")))
        skip("Verilator is not installed");
    BOOST_TEST(contains(output_of({example("verilator/glue_in_verilog"), example("verilator.elf"), scratch("pins")}),
                        "status 0 at clock"));
    BOOST_TEST(contains(content_of(scratch("pins.vcd")), "dtack_n"));
}

// The first numbers of MT19937 from its default seed.
BOOST_AUTO_TEST_CASE(a_plugins_model_takes_parameters_interrupts_and_is_seen_by_the_tools) {
    command arguments = plugin_run();
    BOOST_TEST(run_in_both_modes(arguments).output == "3499211612\r\n581869302\r\n3890346734\r\n");
    arguments.insert(arguments.end(),
                     {"--trace-bus", scratch("bus"), "--trace-only", "dice", "--script",
                      make_file("s", "expect pin dice.irq low\ncheck long 0x800000 3499211612\nexpect exit 0")});
    BOOST_TEST(run_in_both_modes(arguments).status == 0);
    BOOST_TEST(
        contains_in_order(content_of(scratch("bus")), {"$800000  D091  DTACK  dice", "$800002  BB5C  DTACK  dice"}));
    BOOST_TEST(run_in_both_modes(plugin_run({"device.dice.seed=1"})).output.starts_with("1791095845\r\n"));
}

BOOST_AUTO_TEST_CASE(gdb_reads_a_plugins_model_without_disturbing_it) {
    command arguments = plugin_run();
    arguments.insert(arguments.end(), {"--gdb", "0"});
    process running{run_command(arguments)};
    const std::string said =
        output_of({"gdb-multiarch", "-nx", "-batch", "-ex", "target remote " + running.await_message("target remote "),
                   "-ex", "tbreak on_level_3", "-ex", "continue", "-ex", "x/1uw 0x800000", "-ex", "continue"});
    BOOST_TEST(contains(said, "3499211612"));
    BOOST_TEST(running.finish().output.starts_with("3499211612\r\n581869302"));
}

BOOST_AUTO_TEST_CASE(a_plugins_model_gets_its_clock_reset_pins_and_the_bus) {
    const std::string library = built("tests/cosimulation/libtest_plugin.so");
    // The gate is open from one write to the next: for a MOVE and a NOP, and after RESET for a MOVE.
    const std::string rom = make_rom(R"(
        lea 0xF00001,a0; move.b #1,(a0); nop; move.b #0,(a0); nop; nop; move.w RAM,d0
        reset; move.b #1,(a0); move.b #0,(a0); nop; nop; add.w RAM,d0; move.w d0,EXIT)");
    const command arguments =
        with({rom}, {"device.port.plugin=" + library, "device.port.type=own_latch", "device.port.base=0xF00001",
                     "device.count.plugin=" + library, "device.count.type=counter", "device.count.base=0x800000",
                     "device.count.pins.gate=port.q0", "device.count.pins.odd=pia_low.pa0"});
    BOOST_TEST(run_in_both_modes(arguments).status == 16 + 12);
    BOOST_TEST(
        contains(run(run_command(with(arguments, {"device.count.irq=1"}))).errors, "this model has no interrupt"));
}

BOOST_AUTO_TEST_CASE(a_missing_or_mismatched_plugin_gets_a_clear_error) {
    std::string older = content_of(example("plugin/librandom_numbers.so"));
    std::string damaged = older;
    older.replace(older.find(VP68K_PLUGIN_MARK) + 23, 5, "0.0.9");
    damaged.replace(damaged.find("libstdc++.so"), 9, "libabsent");
    for (const auto& [assignment, message] : std::vector<std::pair<std::string, std::string>>{
             {"plugin=libnone.so", "there is no plugin libnone.so; build it"},
             {"plugin=" + example("plugin.elf"), "is not a plugin"},
             {"plugin=" + make_file("older.so", older), "was built for vp68k 0.0.9 with SystemC"},
             {"plugin=" + make_file("damaged.so", damaged), "cannot be loaded (libabsent"},
             {"type=random_number", "did you mean \"random_numbers\""},
             {"sede=1", "did you mean \"seed\""},
             {"delay=soon", "device.dice.delay cannot be"},
             {"register_width=24", "device.dice.register_width cannot be"}}) {
        const finished_process result = run(run_command(plugin_run({"device.dice." + assignment})));
        BOOST_TEST(result.status == 125, assignment);
        BOOST_TEST(contains(result.errors, message));
    }
}

BOOST_AUTO_TEST_SUITE_END()
