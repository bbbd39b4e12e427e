#include "report.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k::detail {

void report::add(std::string_view label, std::vector<std::string> lines) {
    std::erase(lines, "");
    if (!lines.empty())
        details.push_back({label, std::move(lines)});
}

std::string report::text() const {
    std::string all = fmt::format("vp68k: {}\n", printable(headline));
    for (const detail& each : details)
        for (const std::string& line : each.lines)
            all += fmt::format("  {:<13} {}\n", &line == &each.lines.front() ? each.label : "", printable(line));
    return all;
}

} // namespace vp68k::detail
