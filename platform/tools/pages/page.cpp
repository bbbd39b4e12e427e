#include "page.hpp"

#include "page_parts.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <array>

namespace vp68k::detail {

void check_pages_are_built(std::string_view option) {
    if (page_parts::d3.empty())
        throw input_error{option, "this vp68k was built without D3; install node-d3, and build it again"};
}

void check_view_is_built(std::string_view option) {
    check_pages_are_built(option);
    if (page_parts::xterm.empty())
        throw input_error{option,
                          "this vp68k was built without xterm.js; install node-xterm and esbuild, and build it again"};
}

std::string page_of(page_kind kind, const json& data) {
    // With no `<` in it, no name can end the script element. In JSON, it occurs only in strings.
    std::string text;
    for (const char each : compact_text(data))
        text += each == '<' ? std::string_view{"\\u003c"} : std::string_view{&each, 1};
    const bool is_view = kind == page_kind::view;
    return fmt::format(
        R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'{}">
<title>vp68k</title>{}
<style>{}{}</style>
</head>
<body>{}
<noscript>This page draws itself with JavaScript.</noscript>
<script id="data" type="application/json">{}</script>
<script>{}
{}</script>
<script>{}</script>
</body>
</html>
)",
        is_view ? "; img-src data: blob:; connect-src 'self'" : "", is_view ? R"(<link rel="icon" href="data:,">)" : "",
        page_parts::style, is_view ? page_parts::view_style : "", is_view ? page_parts::view_body : "", text,
        page_parts::d3, is_view ? page_parts::xterm : "",
        std::array{page_parts::report, page_parts::sweep, page_parts::pair, page_parts::view}.at(
            static_cast<std::size_t>(kind)));
}

} // namespace vp68k::detail
