#include "platform/tools/measure/measuring.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

command program(const std::vector<std::string>& keys) {
    return with({make_rom("move.w #0x1234,RAM; move.w RAM,d0; move.w #0,EXIT")}, keys);
}

std::vector<json> calls_of(const command& arguments) {
    const finished_run traced =
        run_firmware(arguments + command{"--trace-tlm", scratch("calls.jsonl"), "--check-protocol"});
    BOOST_TEST_REQUIRE(traced.status == 0, traced.errors);
    std::vector<json> calls;
    for (const std::string& line : lines_of(content_of(scratch("calls.jsonl"))))
        if (const json call = json::parse(line); call["call"] != "get_direct_mem_ptr")
            calls.push_back(call);
    return calls;
}

} // namespace

BOOST_AUTO_TEST_SUITE(socket_traces)

BOOST_AUTO_TEST_CASE(each_bus_cycle_in_at_is_a_call_on_the_processors_socket_and_the_trace_changes_nothing) {
    const command arguments = program({"device.ram.wait=2"});
    const finished_run plain = run_firmware(arguments);
    const std::vector<json> calls = calls_of(arguments);
    BOOST_TEST(std::ranges::count_if(calls, [](const json& each) { return each.value("phase", "") == "BEGIN_REQ"; }) ==
               static_cast<long>(plain.bus_cycles));
    // Reset takes 14 clocks before its first cycle, whose AS comes a clock later.
    BOOST_TEST(calls[0]["ns"].get<double>() + calls[0]["delay"].get<double>() == 15 * 125);
    BOOST_TEST((calls[1]["data"] == "0020" && calls[1]["response"] == "TLM_OK_RESPONSE" && calls[1]["fc"] == 6));
    for (const char* mode : {"at", "lt"})
        BOOST_TEST(differences(run_firmware(arguments + command{"--mode", mode, "--trace-tlm", scratch("t"),
                                                                "--trace-sockets", "cpu,ram,control"})
                                   .statistics,
                               plain.statistics) == "");
    BOOST_TEST(contains_in_order(content_of(scratch("t")),
                                 {"b_transport", "get_direct_mem_ptr", "granted", "$000000-$07FFFF"}));
}

BOOST_AUTO_TEST_CASE(a_chosen_target_shows_its_four_phases_as_text_and_in_the_timeline) {
    const finished_run result = run_firmware(
        program({"device.ram.protocol=four-phase", "device.ram.wait=2"}) +
        command{"--trace-sockets", "RAM", "--trace-tlm", scratch("t"), "--chrome-trace", scratch("c.json")});
    BOOST_TEST(contains_in_order(content_of(scratch("t")),
                                 {"ram", "nb_transport_fw", "BEGIN_REQ", "write $000000 2 FC5 1234", "END_REQ",
                                  "BEGIN_RESP", "TLM_OK_RESPONSE", "END_RESP", "read $000000"}));
    BOOST_TEST(!contains(content_of(scratch("t")), "cpu"));
    std::vector<std::string> spans;
    const json timeline = json::parse(content_of(scratch("c.json")));
    for (const json& each : timeline["traceEvents"])
        if (each.value("cat", "") == "socket" && each["name"].get<std::string>().find('$') != std::string::npos)
            spans.push_back(fmt::format("{} {}", each["name"].get<std::string>(), each["dur"].get<double>()));
    // AS is asserted for 2.5 clocks, and two wait states.
    BOOST_TEST(fmt::format("{}", fmt::join(spans, ", ")) == "write $000000 0.563, read $000000 0.563",
               fmt::format("{}", fmt::join(spans, ", ")));
    BOOST_TEST(contains(timeline.dump(), R"("name":"BEGIN_RESP")"));
}

BOOST_AUTO_TEST_CASE(a_cache_shows_its_bursts_and_a_wrong_name_is_refused) {
    const command cached = program({"device.c.type=cache", "device.c.size=4K", "device.c.line=16"});
    BOOST_TEST(calls_of(cached + command{"--trace-sockets", "c.onward"}).front()["bytes"] == 16);
    BOOST_TEST(calls_of(cached + command{"--trace-sockets", "c"}).front()["bytes"] == 2);
    BOOST_TEST(calls_of(cached + command{"--trace-from", "1s"}).empty());
    BOOST_TEST(
        contains(run_firmware(cached + command{"--trace-tlm", scratch("t"), "--trace-sockets", "c.onwards"}).errors,
                 R"(did you mean "c.onward")"));
    BOOST_TEST(contains(run_firmware(cached + command{"--trace-sockets", "c"}).errors, "would go nowhere"));
}

BOOST_AUTO_TEST_SUITE_END()
