// The pages, in headless Chromium.

#include "platform/tools/measure/measuring.hpp"

#include <fmt/format.h>

#include <unistd.h>

#include <regex>

using namespace vp68k::test;

namespace {

constexpr std::string_view hostile = "</script><img src=x onerror=alert(1)><!--";

/// What the function with this body returns once the page has drawn itself. Any error of the page fails the test.
std::string ask_page(const std::string& page, std::string_view body) {
    const std::string path = make_file(
        "asked.html", fmt::format(R"(<script>let errors = ""; onerror = text => errors += text;</script>{}<script>
            const all = selector => [...document.querySelectorAll(selector)];
            const texts = selector => all(selector).map(each => each.textContent).join("|");
            const answer = (() => {{ {} }})();
            document.documentElement.textContent = `[${{errors}}]${{answer}}`;</script>)",
                                  content_of(page), body));
    command words{"chromium",
                  "--headless",
                  "--disable-gpu",
                  "--no-first-run",
                  "--disable-background-networking",
                  "--disable-component-update",
                  "--disable-sync",
                  "--host-resolver-rules=MAP * ~NOTFOUND",
                  "--user-data-dir=" + scratch("browser"),
                  "--window-size=1280,900",
                  "--dump-dom",
                  "file://" + path};
    if (::geteuid() == 0)
        words.emplace_back("--no-sandbox");
    std::smatch found;
    const std::string document = output_of(words);
    BOOST_TEST_REQUIRE(document.size() < 20'000U, "the question has failed");
    BOOST_TEST_REQUIRE(std::regex_search(document, found, std::regex{"\\[\\](.*)</html>"}), document);
    return std::regex_replace(found[1].str(), std::regex{"&nbsp;"}, " ");
}

} // namespace

BOOST_AUTO_TEST_SUITE(pages)

BOOST_AUTO_TEST_CASE(the_report_draws_each_chart_with_the_figures_of_the_run) {
    const std::string page = written_by(logger(), "--report", "report.html");
    BOOST_TEST(contains(page, "default-src 'none'"));
    BOOST_TEST(!std::regex_search(page.substr(0, page.find("<script>")), std::regex{"src=|href=|url\\(|@import"}));
    const std::string clocks = std::to_string(statistics_of(logger())["clocks"].get<int>());
    BOOST_TEST(
        contains_in_order(ask_page(scratch("report.html"), R"js(
            const charts = all("svg").filter(each => each.querySelector("rect, path:not(.domain)"));
            return [charts.map(each => each.getAttribute("aria-label")), texts(".tile b").replaceAll(",", ""),
                    texts("svg .strong"), texts(".frame text"), texts("td").slice(0, 40),
                    /NaN|undefined/.test(document.querySelector("main").outerHTML)].join(" ");)js"),
                          {"The devices on each bus,Time budget,Bus utilisation,Timeline,timer, level 6: latency",
                           "Region store,Flame graph", "30 ms|" + clocks, "cpu|rom|ram|dma|timer|control", "all|_start",
                           "filter", "$000000-$07FFFF|rom", " false"}));
}

BOOST_AUTO_TEST_CASE(the_timeline_and_the_flame_graph_zoom) {
    written_by(logger(), "--report", "report.html");
    BOOST_TEST(ask_page(scratch("report.html"), R"js(
            const widest = () => Math.max(...all(".lanes > g > g:nth-child(4) rect").map(each => each.width.baseVal.value));
            const lanes = all(".lanes")[0], box = lanes.getBoundingClientRect(), before = widest();
            lanes.dispatchEvent(new WheelEvent("wheel", { deltaY: -500, clientX: box.x + box.width / 2, clientY: box.y + 9 }));
            const wheeled = widest();
            all("button")[1].click();
            const at_worst = widest();
            all("button")[0].click();
            const frame = () => all(".frame").find(each => each.textContent === "filter");
            frame().dispatchEvent(new MouseEvent("click"));
            return [wheeled > 1.5 * before, at_worst > 20 * before, widest() === before,
                    frame().firstChild.width.baseVal.value];)js") == "true,true,true,1366");
}

BOOST_AUTO_TEST_CASE(a_report_has_each_processor_and_survives_a_run_of_nothing) {
    written_by({built("examples/two_processors.elf"), built("examples/two_processors.elf:second"), "--board",
                example_board("two_processors")},
               "--report", "two.html");
    BOOST_TEST(contains_in_order(ask_page(scratch("two.html"), "return texts('h2');"),
                                 {"Flame graph: cpu", "Flame graph: second"}));
    written_by({make_rom("nop"), "--until", "0clk"}, "--report", "nothing.html");
    BOOST_TEST(ask_page(scratch("nothing.html"),
                        "return /NaN|undefined/.test(document.querySelector('main').outerHTML);") == "false");
}

BOOST_AUTO_TEST_CASE(names_from_firmware_and_boards_stay_text) {
    const std::string rom = make_rom(fmt::format(
        R"(move.l #name,CLOCKS; move.l #name+0x80000000,CLOCKS; move.w #0,EXIT; name: .asciz "{}")", hostile));
    const std::string question =
        fmt::format(R"(return [all("img").length, all("main")[0].textContent.includes(unescape("%3C{}"))];)",
                    std::regex_replace(std::string{hostile.substr(1)}, std::regex{"<"}, "%3C"));
    written_by(with({rom}, {fmt::format("description={}", hostile)}), "--report", "report.html");
    BOOST_TEST(ask_page(scratch("report.html"), question) == "0,true");
    output_of({built("bin/vp68k"), "sweep", rom, "--vary", fmt::format("description=plain,{}", hostile), "--journal",
               scratch("journal"), "--report", scratch("sweep.html")});
    BOOST_TEST(ask_page(scratch("sweep.html"), question) == "0,true");
    output_of({built("bin/vp68k"), "run", rom, "--stats", scratch("marked.json")});
    output_of({built("bin/vp68k"), "run", make_rom("move.w #0,EXIT"), "--stats", scratch("plain.json")});
    output_of({built("bin/vp68k"), "compare", scratch("marked.json"), scratch("plain.json"), "--report",
               scratch("pair.html")});
    BOOST_TEST(ask_page(scratch("pair.html"), question) == "0,true");
}

BOOST_AUTO_TEST_CASE(the_page_of_a_sweep_plots_the_front_against_any_column) {
    run({built("bin/vp68k"), "sweep", make_rom("move.w #0,EXIT"), "--vary", "device.rom.wait=0..3", "--vary",
         "bus.unmapped=berr,open", "--require", "clocks<=80", "--minimise", "clocks", "--maximise", "device.rom.wait",
         "--journal", scratch("journal"), "--report", scratch("sweep.html")});
    BOOST_TEST(ask_page(scratch("sweep.html"), R"(
            const counts = ["circle", "circle.front", "circle.out", ".front-line", "tr.front"].map(each => all(each).length);
            const menu = all("select")[0];
            menu.selectedIndex = 1;
            menu.dispatchEvent(new Event("change"));
            return [counts, all("svg")[0].getAttribute("aria-label"), texts(".tick").slice(0, 9)];)") ==
               "8,6,2,1,6,clocks against bus.unmapped,berr|open");
}

BOOST_AUTO_TEST_CASE(each_point_of_a_sweep_has_a_label_that_no_other_overprints_and_a_second_key_has_its_series) {
    run({built("bin/vp68k"), "sweep", make_rom("move.w #0,EXIT"), "--vary", "device.rom.wait=0..3", "--vary",
         "cpu.clock=8MHz,10MHz", "--vary", "bus.unmapped=berr,open", "--minimise", "simulated_seconds:ms", "--journal",
         scratch("journal"), "--report", scratch("sweep.html")});
    BOOST_TEST(ask_page(scratch("sweep.html"), R"(
            const boxes = all(".label").map(each => each.getBBox());
            const overlaps = boxes.filter(one => boxes.some(other => one !== other && one.x < other.x + other.width &&
                other.x < one.x + one.width && one.y + 2 < other.y + other.height && other.y + 2 < one.y + one.height));
            return [new Set(texts(".label").split("|")).size, overlaps.length, all(".series-line").length, texts(".legend > span")];)") ==
               "16,0,4,8MHz|10MHz");
}

BOOST_AUTO_TEST_CASE(a_racks_report_joins_its_buses_says_whose_the_tiles_are_and_shows_the_whole_map) {
    const std::string worker = VP68K_SOURCE_DIR "/platform/examples/rack/worker.asm";
    written_by(with({worker, "--board", example_board("rack"), "--until", "1ms"},
                    {"device.c.type=cache", "device.c.size=256"}),
               "--report", "rack.html");
    BOOST_TEST(contains_in_order(ask_page(scratch("rack.html"), R"(
            const map = all(".scrolls")[0], spine = all(".bus.shared")[0].getBBox();
            const joined = all(".bridge").filter(each => each.getBBox().x === spine.x && each.getBBox().y >= spine.y);
            return [texts(".tile"), joined.length, map.scrollWidth <= map.clientWidth, texts(".block .strong"), texts("h2")];)"),
                                 {"Clocks: cpu", "Instructions: all 2", "Awake: mean of 2", "Busiest bus: ", ",2,true,",
                                  "c|cpu|", "c_2|cpu_2|", "Waits for the bus", "Counters"}));
}

BOOST_AUTO_TEST_CASE(the_page_of_two_runs_has_both_budgets_and_what_differs) {
    for (const std::string wait : {"0", "3"})
        output_of({built("bin/vp68k"), "run", make_rom("move.w #0,EXIT"), "--set", "device.rom.wait=" + wait, "--stats",
                   scratch(wait)});
    output_of({built("bin/vp68k"), "compare", scratch("0"), scratch("3"), "--report", scratch("pair.html")});
    BOOST_TEST(contains_in_order(ask_page(scratch("pair.html"), R"(
            const widths = all("svg rect").map(each => Math.round(each.width.baseVal.value)).filter(each => each > 0);
            return [texts(".tile b"), widths, texts("td"), /NaN|undefined/.test(document.querySelector("main").outerHTML)];)"),
                                 {"+50.0%", "744,744,372", "clocks|60|90|+50.0%", ",false"}));
}

BOOST_AUTO_TEST_SUITE_END()
