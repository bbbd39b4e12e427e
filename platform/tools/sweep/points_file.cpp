#include "points_file.hpp"

#include "file_kind.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <boost/tokenizer.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_columns = 256;

/// Without the empty ones at the end, which a spreadsheet adds.
std::vector<std::string> cells_in(const std::string& line, char separator) {
    std::vector<std::string> cells;
    for (const std::string& each : boost::tokenizer{line, boost::escaped_list_separator<char>{"", {separator}, "\""}})
        cells.emplace_back(trimmed(each));
    while (!cells.empty() && cells.back().empty())
        cells.pop_back();
    return cells;
}

bool is_key(const std::string& cell) {
    constexpr auto beginnings =
        std::to_array<std::string_view>({"board.", "firmware.", "phase.", "line_rate.", "cpu.", "bus.", "device.",
                                         "logic.", "led.", "button.", "variables."});
    return cell.find(' ') == std::string::npos && std::ranges::any_of(beginnings, [&](std::string_view each) {
               return lower_case(cell + ".").starts_with(each);
           });
}

class points_reader {
public:
    void read(const std::string& line, const std::string& place) {
        if (axes_.empty())
            return read_heading(line, place);
        if (std::ranges::count(line, '"') % 2 != 0)
            throw input_error{place, "a quote is not closed; close it"};
        std::vector<std::string> cells = cells_in(line, separator_);
        if (cells.size() > axes_.size())
            throw input_error{place,
                              fmt::format("the row has {} values for {} keys; put a value with a comma in quotes",
                                          cells.size(), axes_.size())};
        if (cells.empty())
            return;
        if (axes_.front().values.size() == sweep_grid::most_points)
            throw input_error{place, fmt::format("a sweep has at most {} points; list fewer", sweep_grid::most_points)};
        cells.resize(axes_.size());
        for (std::size_t index = 0; index < cells.size(); ++index) {
            if (cells[index].empty() && (axes_[index].key == "board" || axes_[index].key == "firmware"))
                throw input_error{place, fmt::format("the row has no {}; name one", axes_[index].key)};
            axes_[index].values.push_back(cells[index]);
        }
    }

    std::vector<sweep_grid::axis>& axes() { return axes_; }

private:
    /// What comes before the keys is a title.
    void read_heading(const std::string& line, const std::string& place) {
        const std::size_t first = line.find_first_of(",;\t");
        separator_ = first != std::string::npos ? line[first] : ',';
        const std::vector<std::string> cells = cells_in(line, separator_);
        if (std::ranges::none_of(cells, is_key))
            return;
        if (cells.size() > most_columns)
            throw input_error{place, fmt::format("a sweep varies at most {} keys; list fewer", most_columns)};
        for (const std::string& each : cells) {
            if (!is_key(each))
                throw input_error{place, in_quotes(each) + " is no key; head each column with one, such as cpu.clock"};
            axes_.push_back({lower_case(each), {}, !axes_.empty()});
        }
    }

    std::vector<sweep_grid::axis> axes_;
    char separator_ = ',';
};

} // namespace

void add_points(sweep_grid& grid, std::string_view saved, const std::string& path) {
    refuse_archive(path, saved);
    const std::string text = boost::algorithm::replace_all_copy(plain_text(saved), no_break_space, " ");
    points_reader reader;
    unsigned number = 0;
    // A tab at the start of a line is an empty cell, so the lines are not trimmed.
    for (const std::string& line :
         boost::tokenizer{text, boost::char_separator<char>{"\n", "", boost::keep_empty_tokens}})
        if (++number; !trimmed(line).empty() && !trimmed(line).starts_with('#'))
            reader.read(line, fmt::format("{}:{}", path, number));
    if (reader.axes().empty() || reader.axes().front().values.empty())
        throw input_error{path,
                          "it has no points; write a row of keys, such as cpu.clock, and below that a row for each"};
    for (sweep_grid::axis& each : reader.axes())
        grid.add_axis(std::move(each), path);
}

} // namespace vp68k::detail
