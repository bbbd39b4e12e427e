#include "coverage.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace vp68k::detail {
namespace {

struct function_count {
    unsigned line = 0;
    std::uint64_t calls = 0;
};

struct source_counts {
    std::map<std::string, function_count> functions;
    std::map<unsigned, std::uint64_t> lines;
};

std::string record_of(const std::string& path, const source_counts& source) {
    std::string text = fmt::format("TN:\nSF:{}\n", printable(path));
    for (const auto& [name, function] : source.functions)
        text += fmt::format("FN:{},{}\n", function.line, printable(name));
    for (const auto& [name, function] : source.functions)
        text += fmt::format("FNDA:{},{}\n", function.calls, printable(name));
    text +=
        fmt::format("FNF:{}\nFNH:{}\n", source.functions.size(),
                    std::ranges::count_if(source.functions, [](const auto& each) { return each.second.calls != 0; }));
    for (const auto& [line, count] : source.lines)
        text += fmt::format("DA:{},{}\n", line, count);
    return text + fmt::format("LF:{}\nLH:{}\nend_of_record\n", source.lines.size(),
                              std::ranges::count_if(source.lines, [](const auto& each) { return each.second != 0; }));
}

} // namespace

coverage::coverage(const processor_views& views) {
    for (const processor_view& view : views)
        if (!view.symbols().lines().empty())
            counted_.emplace_back(&view)->cpu().count_executions();
    if (counted_.empty())
        throw input_error{"--coverage", "the firmware has no line table; run an ELF file that was compiled with -g"};
}

void coverage::write(output_file& file) const {
    std::map<std::string, source_counts> sources;
    for (const processor_view* view : counted_) {
        const core& counts = view->cpu().core();
        // A line may lie in several pieces, and has run as often as the busiest.
        std::map<std::pair<std::string, unsigned>, std::uint64_t> lines;
        const debug_info::symbol* function = nullptr;
        for (const line_row& row : view->symbols().lines()) {
            if (!row.file || !row.begins_statement)
                continue;
            std::uint64_t& count = lines[{*row.file, row.line}];
            count = std::max(count, counts.executions_at(row.address));

            const debug_info::symbol* here = view->symbols().symbol_at(row.address);
            if (here != nullptr && here != function && here->what == debug_info::symbol::kind::function) {
                function = here;
                function_count& entry = sources[*row.file].functions[here->name];
                entry = {row.line, entry.calls + counts.executions_at(here->address)};
            }
        }
        for (const auto& [place, count] : lines)
            sources[place.first].lines[place.second] += count;
    }
    // genhtml fails on a library whose sources are elsewhere. If all of them are, so is whoever reads this.
    const auto is_elsewhere = [](const auto& each) {
        std::error_code ignored;
        return !std::filesystem::exists(each.first, ignored);
    };
    if (!std::ranges::all_of(sources, is_elsewhere))
        std::erase_if(sources, is_elsewhere);
    for (const auto& [path, source] : sources)
        file.write(record_of(path, source));
}

} // namespace vp68k::detail
