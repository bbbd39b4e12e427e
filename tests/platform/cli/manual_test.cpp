// The reference, the man page and the completion, held against the program.

#include "session_methods.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>

#include <regex>
#include <set>

using namespace vp68k::test;

namespace {

using names = std::set<std::string>;

names all_matches(const std::string& text, const char* pattern) {
    const std::regex wanted{pattern};
    return {std::sregex_token_iterator{text.begin(), text.end(), wanted, 1}, {}};
}

/// The names in the first cell of each row under that heading, if the second has the owner, one of its groups, or
/// "all".
names documented(const std::string& heading, const std::string& owner = {}, const names& groups = {}) {
    names found;
    bool is_inside = false;
    for (const std::string& line : lines_of(content_of(VP68K_SOURCE_DIR "/docs/reference.md"))) {
        is_inside = line.starts_with('#') ? line.ends_with("# " + heading) : is_inside;
        std::smatch cells;
        if (!is_inside || !std::regex_search(line, cells, std::regex{R"(^\| (`.*?) \| (.*?) \|)"}))
            continue;
        const names named = all_matches(cells[2], R"((\w+))");
        if (owner.empty() || named.contains(owner) || named.contains("all") ||
            std::ranges::any_of(groups, [&](const auto& each) { return named.contains(each); }))
            found.merge(all_matches(cells[1], R"(`([-\w]+))"));
    }
    return found;
}

/// What the program lists when it refuses one of these assignments.
names offered(const std::vector<std::string>& assignments, const std::string& board = "reference") {
    const std::string errors = run(with({built("bin/vp68k"), "map", "--board", board}, assignments)).errors;
    const std::size_t list = errors.rfind("; use ");
    BOOST_TEST_REQUIRE(list != std::string::npos, errors);
    names found = all_matches(errors.substr(list + 6), R"((\w+))");
    found.erase("or");
    return found;
}

names flags_of(const std::string& command) {
    names flags = all_matches(output_of({built("bin/vp68k"), command, "--help"}), R"((?:\n +|,)(--[-a-z]+))");
    flags.erase("--help");
    return flags;
}

std::string joined(const names& all) {
    return fmt::format("{}", fmt::join(all, " "));
}

std::string completed_by(const std::string& shell, const std::string& script) {
    const std::string path = "PATH=" + built("bin") + ":" + std::getenv("PATH");
    const std::string shells = "SHELLS=" VP68K_SOURCE_DIR "/platform/shells";
    return output_of({"env", path, "HOME=" + scratch(""), shells, shell, "-c", script});
}

/// The reference has words for the types that take `stride`, and for those that take `irq`.
names groups_of(const names& keys) {
    return {keys.contains("stride") ? "addressed" : "", keys.contains("irq") ? "interrupting" : ""};
}

constexpr const char* unknown = "no_key_is_anything_like_this=1";

} // namespace

BOOST_AUTO_TEST_SUITE(manual)

BOOST_AUTO_TEST_CASE(the_reference_has_each_command_and_flag_and_no_other) {
    const names commands = all_matches(output_of({built("bin/vp68k"), "--help"}), R"(\n  ([a-z][-a-z]*) )");
    BOOST_TEST(joined(documented("Commands")) == joined(commands));
    for (const std::string& each : commands) {
        names wanted = documented("Flags", each == "demo" || each == "serve" ? "run" : each);
        if (each == "serve")
            BOOST_TEST(wanted.erase("--view") + wanted.erase("--view-pins") == 2U);
        BOOST_TEST(joined(wanted) == joined(flags_of(each)), each);
    }
    BOOST_TEST(flags_of("run").size() > 30U);
}

BOOST_AUTO_TEST_CASE(the_reference_has_each_key_of_each_table_and_no_other) {
    for (const auto& [table, path] : {std::pair{"board", ""},
                                      {"cpu", "cpu."},
                                      {"shared", "bus.shared."},
                                      {"overlay", "device.rom.overlay."},
                                      {"refresh", "device.ram.refresh."},
                                      {"led", "led.x."},
                                      {"button", "button.x."}})
        BOOST_TEST(joined(documented("Board keys", table)) == joined(offered({std::string{path} + unknown})), table);
    BOOST_TEST(joined(documented("Board keys", "bus")) == joined(offered({std::string{"bus.cpu."} + unknown})));
}

BOOST_AUTO_TEST_CASE(the_reference_has_each_key_of_each_type_of_device_and_no_other) {
    const std::string mistake = std::string{"device.x."} + unknown;
    names types = offered({"device.x.type=nothing_of_the_kind"});
    BOOST_TEST(types.size() > 15U);
    for (const std::string& type : types) {
        const names keys = offered({"device.x.type=" + type, mistake});
        BOOST_TEST(joined(documented("Device keys", type, groups_of(keys))) == joined(keys), type);
        BOOST_TEST(contains(content_of(VP68K_SOURCE_DIR "/docs/devices.md"), "`" + type + "`"));
    }
    names of_plugin = offered(
        {"device.x.type=random_numbers", "device.x.plugin=" + built("examples/plugin/librandom_numbers.so"), mistake});
    BOOST_TEST(of_plugin.erase("seed") + of_plugin.erase("delay") == 2U);
    BOOST_TEST(joined(documented("Device keys", "plugin", groups_of(of_plugin))) == joined(of_plugin));
}

BOOST_AUTO_TEST_CASE(each_link_of_the_manual_leads_to_a_page_and_a_heading) {
    namespace fs = std::filesystem;
    std::vector<fs::path> pages{VP68K_SOURCE_DIR "/README.md"};
    std::copy_if(fs::recursive_directory_iterator{VP68K_SOURCE_DIR "/docs"}, {}, std::back_inserter(pages),
                 [](const fs::path& each) { return each.extension() == ".md"; });
    for (const fs::path& page : pages) {
        std::string prose; // a lambda in a block of code looks like a link
        for (bool is_code = false; const std::string& line : lines_of(content_of(page)))
            if (is_code = is_code != line.starts_with("```"); !is_code)
                prose += line + '\n';
        for (const std::string& link : all_matches(prose, R"(\]\((?!http)([^)]+)\))")) {
            const std::size_t mark = std::min(link.find('#'), link.size());
            const fs::path target = mark == 0 ? page : page.parent_path() / link.substr(0, mark);
            BOOST_TEST_REQUIRE(fs::exists(target), page << " has " << link);
            names anchors{""};
            for (std::string heading : all_matches(mark < link.size() ? content_of(target) : "", R"(\n#+ (.*))")) {
                std::erase_if(heading, [](char each) { return std::ispunct(each) != 0 && each != '-'; });
                std::ranges::transform(heading, heading.begin(),
                                       [](char each) { return each == ' ' ? '-' : std::tolower(each); });
                anchors.insert("#" + heading);
            }
            BOOST_TEST(anchors.contains(link.substr(mark)), page << " has " << link);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_page_on_checkpoints_does_what_it_shows) {
    follow_manual(content_of(VP68K_SOURCE_DIR "/docs/checkpoints.md"), "", 12);
}

BOOST_AUTO_TEST_CASE(the_tutorial_from_a_schematic_does_what_it_shows) {
    follow_manual(content_of(VP68K_SOURCE_DIR "/docs/from-a-schematic.md"), "", 15);
}

BOOST_AUTO_TEST_CASE(the_page_on_python_does_what_it_shows) {
    follow_manual(content_of(VP68K_SOURCE_DIR "/docs/python.md"), "export PYTHONDONTWRITEBYTECODE=1", 9);
}

BOOST_AUTO_TEST_CASE(the_page_on_the_protocol_does_what_it_shows_and_has_each_method_and_no_other) {
    const std::string page = content_of(VP68K_SOURCE_DIR "/docs/protocol.md");
    follow_manual(page, "", 10);
    const std::string table = page.substr(page.find("| Method |"), page.find("| A stop's |") - page.find("| Method |"));
    names methods{"open", "request_interrupt", "wake_device"};
    for (const vp68k::detail::session_method& each : vp68k::detail::session_methods())
        methods.emplace(each.name);
    BOOST_TEST(joined(all_matches(table, R"(\n\| `(\w+)`)")) == joined(methods));
}

BOOST_AUTO_TEST_CASE(the_man_page_is_sound_and_has_each_flag) {
    const std::string page = make_file("vp68k.1", output_of({built("bin/vp68k"), "__man-page"}));
    const finished_process lint = run({"mandoc", "-Tlint", "-Wwarning", page});
    BOOST_TEST(lint.status == 0, lint.output << lint.errors);
    const std::string text = std::regex_replace(output_of({"mandoc", "-Tascii", page}), std::regex{".\b"}, "");
    const names mentioned = all_matches(text, R"((--[-a-z]+))");
    for (const char* each : {"run", "sweep", "map", "disasm"})
        BOOST_TEST(std::ranges::includes(mentioned, flags_of(each)), each);
    BOOST_TEST(contains_in_order(
        text, {"vp68k run [FILE]... [OPTION]...", "vp68k path WHAT [BOARD]", "126", "can never continue"}));
}

BOOST_AUTO_TEST_CASE(each_shell_completes_commands_flags_boards_and_keys) {
    const std::string typed =
        "'vp68k di' 'vp68k run a.elf --set cpu.clock=1MHz --trace-b' 'vp68k map --board mackerel0' "
        "'vp68k run --board ecb --set device.pit.timer' 'vp68k path monitor ti'";
    const std::vector<std::string> expected{"disasm", "--trace-bus", "mackerel08", "device.pit.timer_irq=", "tiny68k"};
    BOOST_TEST(contains_in_order(
        completed_by("bash", R"(source "$SHELLS/vp68k.bash"; for COMP_LINE in )" + typed +
                                 R"(; do COMP_POINT=${#COMP_LINE}; _vp68k; echo "${COMPREPLY[*]}"; done)"),
        expected));
    BOOST_TEST(contains_in_order(
        completed_by("fish", "source $SHELLS/vp68k.fish; for line in " + typed + "; complete --do-complete $line; end"),
        expected));
    BOOST_TEST(contains_in_order(completed_by("zsh", R"(zmodload zsh/zpty; zpty z zsh -f
        zpty -w z "fpath=($SHELLS \$fpath); autoload compinit; compinit -uD; COLUMNS=200"
        for line in )" + typed + R"(; do zpty -w z "$line"$'\t\C-a'"echo "; done
        zpty -w z exit; zpty -r z)"),
                                 expected));
}

BOOST_AUTO_TEST_CASE(a_key_of_a_board_file_is_not_offered_if_a_shell_would_act_on_it) {
    const std::string board = make_file("b.toml", "cpu.clock = 1\n'cpu;reboot' = 1\n");
    BOOST_TEST(output_of({built("bin/vp68k"), "__complete", "map", "--board", board, "--set", "cpu"}) ==
               "cpu.clock=\ncpu.copies=\ncpu.model=\n");
}

BOOST_AUTO_TEST_SUITE_END()
