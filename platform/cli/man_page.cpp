#include "command_line.hpp"

#include "text.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

namespace vp68k::cli {
namespace {

constexpr std::string_view opening = R"(.TH VP68K 1 2026-12-25 "vp68k {version}"
.SH NAME
vp68k \- a virtual platform for the Motorola 68000, exact to the bus cycle
.SH SYNOPSIS
{synopsis}.SH DESCRIPTION
.B vp68k
runs firmware on a model of a board, which is built in or is described in a TOML file.
Every bus cycle of the real processor happens on its clock, and both timing modes give the same results.
Each command also takes
.BR \-\-help .
.SH COMMANDS
)";

constexpr std::string_view closing = R"roff(.SH ENVIRONMENT
.TP
.B VP68K_PLUGIN_PATH
Folders in which to look for the plugins that a board file names, with colons between them.
.SH EXAMPLES
.nf
vp68k demo \-\-mode lt
vp68k run firmware.elf \-\-set device.rom.wait=2 \-\-stats stats.json
vp68k run "$(vp68k path monitor ecb)" \-\-board ecb
vp68k sweep firmware.elf \-\-vary cpu.clock=8MHz,10MHz \-\-until 1s
.fi
.SH SEE ALSO
The manual, in
.I share/doc/vp68k
of the installation.
Its page
.I docs/reference.md
has the keys of a board file.
)roff";

std::string roff(std::string_view text) {
    return boost::algorithm::replace_all_copy(boost::algorithm::replace_all_copy(std::string{text}, "\\", "\\e"), "-",
                                              "\\-");
}

/// A line that is indented is a term, with its meaning after two blanks.
std::string footer_of(const command_summary& command) {
    std::string text;
    detail::for_each_line(command.footer, [&](std::string_view line, unsigned) {
        const std::size_t gap = line.find("  ");
        text += gap == std::string_view::npos ? fmt::format(".PP\n{}\n", roff(line))
                                              : fmt::format(".TP 16\n.B {}\n{}\n", roff(line.substr(0, gap)),
                                                            roff(detail::trimmed(line.substr(gap))));
    });
    return text;
}

std::string section_of(const command_summary& command, bool with_options) {
    std::string text = fmt::format(".SS {}\n{}.\n", command.name, roff(command.description));
    for (const option_summary& each : with_options ? command.options : std::vector<option_summary>{}) {
        const std::string flags = roff(fmt::format("{}", fmt::join(each.flags, ", ")));
        text += fmt::format(".TP\n\\fB{}\\fR{}\\fI{}\\fR\n{}.\n", flags, flags.empty() ? "" : " ", roff(each.argument),
                            roff(each.description));
    }
    return text + footer_of(command);
}

} // namespace

std::string man_page(std::span<const command_summary> commands) {
    std::string synopsis;
    std::string sections;
    for (const command_summary& command : commands) {
        synopsis += fmt::format(".B vp68k {}\n{}\n.br\n", command.name, roff(detail::trimmed(command.usage)));
        sections += section_of(command, command.name != "demo"); // whose options are those of run
    }
    synopsis += ".B vp68k \\-\\-version\n";
    return fmt::format(fmt::runtime(opening), fmt::arg("version", VP68K_VERSION), fmt::arg("synopsis", synopsis))
        .append(sections)
        .append(closing);
}

} // namespace vp68k::cli
