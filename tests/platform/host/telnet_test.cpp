// The bytes are those of RFC 854, and a real client is the peer.

#include "lines/telnet.hpp"
#include "support/connection.hpp"
#include "support/terminal.hpp"
#include "support/tools.hpp"

using namespace vp68k::test;
using namespace std::string_literals;

namespace {

/// Prompts, and then answers each byte with the next in the code, until a full stop.
std::string answering_rom() {
    return make_rom(R"(move.b #3,ACIA; move.b #0x15,ACIA; move.b #0x3E,ACIA+2
        1: btst #0,ACIA; beq.s 1b; move.b ACIA+2,d0; addq.b #1,d0
        2: btst #1,ACIA; beq.s 2b; move.b d0,ACIA+2; cmp.b #0x2F,d0; bne.s 1b; move.w #5,EXIT)");
}

void press(const terminal& user, std::string_view keys) {
    BOOST_TEST_REQUIRE(write(user.keyboard, keys.data(), keys.size()) == std::ssize(keys));
}

} // namespace

BOOST_AUTO_TEST_SUITE(telnet)

BOOST_AUTO_TEST_CASE(enter_is_one_cr_and_commands_are_no_data) {
    vp68k::detail::telnet server;
    BOOST_TEST(server.encode("") == "\xFF\xFB\x01\xFF\xFB\x03");
    BOOST_TEST(server.decode("\xFF\xFD\x01\xFF\xFD\x03x\r\ny\r\0z\r\r\0\n"s) == "x\ry\rz\r\r\n");
    BOOST_TEST(server.decode("\xFF\xFF\xFF\xF1\xFF\xFA\x1F\0\xFF\xFF\xFF\xF0\xFF\xF4"s) == "\xFF\x03");
    BOOST_TEST(server.encode("\xFF\r\n\rx") == "\xFF\xFF\r\n\r\0x"s);
}

BOOST_AUTO_TEST_CASE(it_refuses_other_options_and_agrees_to_binary_once) {
    vp68k::detail::telnet server;
    server.encode("");
    server.decode("\xFF\xFB\x22\xFF\xFD\x18\xFF\xFC\x22\xFF\xFB\x01");
    BOOST_TEST(server.encode("") == "\xFF\xFE\x22\xFF\xFC\x18\xFF\xFE\x01");
    BOOST_TEST(server.decode("\xFF\xFB\0\xFF\xFD\0\xFF\xFB\0\r\0\r\n"s) == "\r\0\r\n"s);
    BOOST_TEST(server.encode("\rx") == "\xFF\xFD\0\xFF\xFB\0\rx"s);
}

BOOST_AUTO_TEST_CASE(each_client_gets_the_offers) {
    process running{run_command({answering_rom(), "--serial", "telnet:0"})};
    const std::string address = running.await_message("waits on ");
    BOOST_TEST(connection{address}.receive_through(">") == "\xFF\xFB\x01\xFF\xFB\x03>");
    connection second{address};
    second.send("\xFE.");
    BOOST_TEST(second.receive_through("/") == "\xFF\xFB\x01\xFF\xFB\x03\xFF\xFF/");
    BOOST_TEST(running.finish().status == 5);
}

BOOST_AUTO_TEST_CASE(a_real_client_sends_each_key_at_once_and_does_not_echo) {
    process running{run_command({answering_rom(), "--serial", "telnet:0"})};
    const std::string address = running.await_message("waits on ");
    const terminal user;
    process client{{"inetutils-telnet", "127.0.0.1", address.substr(address.find(':') + 1)}, user.device};
    client.await_output(">");
    BOOST_TEST(!user.is_cooked());
    press(user, "a");
    client.await_output(">b");
    press(user, "\r.");
    client.await_output(">b\x0E/");
    BOOST_TEST(running.finish().status == 5);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sending_a_file)

BOOST_AUTO_TEST_CASE(the_key_sends_what_the_file_holds_then_and_a_replay_needs_no_file) {
    const terminal user;
    const std::string rom = answering_rom();
    const std::string file = make_file("sent", "12");
    process running{run_command({rom, "--send", file, "--record", scratch("sent.rec")}), user.device};
    running.await_output(">");
    press(user, "a\x1C"
                "c");
    running.await_output(">b23d");
    std::filesystem::remove(file);
    press(user, "\x1C"
                "e");
    running.await_output(">b23df");
    make_file("sent", "56.");
    press(user, "\x1C");
    const finished_process result = running.finish();
    BOOST_TEST(result.output == ">b23df67/");
    BOOST_TEST(contains_in_order(result.errors, {"Ctrl-\\ sends", "sent: cannot read"}));
    std::filesystem::remove(file);
    BOOST_TEST(run_in_both_modes({rom, "--replay", scratch("sent.rec")}).output == result.output);
}

BOOST_AUTO_TEST_CASE(it_needs_a_terminal_and_a_file) {
    const std::string rom = answering_rom();
    BOOST_TEST(contains(run(run_command({rom, "--send", rom})).errors, "--send: no terminal"));
    const terminal user;
    BOOST_TEST(contains(process(run_command({rom, "--send", "none.s19"}), user.device).finish().errors, "none.s19: "));
}

BOOST_AUTO_TEST_SUITE_END()
