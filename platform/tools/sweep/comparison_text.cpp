#include "comparison_text.hpp"

#include "page.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace vp68k::detail {
namespace {

using cells = std::vector<std::string>;

constexpr int digits_to_keep = 15;

bool is_whole(double number) {
    constexpr double largest = 0x1p63;
    return number == std::floor(number) && std::abs(number) < largest;
}

cells cells_of(const comparison::row& row, int digits, const char* missing) {
    cells line = row.values;
    std::ranges::replace(line, "", missing);
    while (line.size() < row.numbers.size())
        line.push_back(text_of(row.numbers[line.size()], digits, missing));
    return line;
}

std::vector<cells> lines_of(const comparison& compared, int digits, const char* missing) {
    std::vector<cells> lines(1);
    for (const comparison::column& each : compared.columns)
        lines.front().push_back(each.name);
    lines.front().emplace_back("result");
    for (const comparison::row& each : compared.rows)
        lines.emplace_back(cells_of(each, digits, missing)).push_back(compared.verdict_of(each));
    return lines;
}

/// A spreadsheet would run a cell that begins like a formula.
std::string csv_field(std::string text) {
    text = printable(text);
    if (text.find_first_of("=+-@") == 0)
        text.insert(text.begin(), '\'');
    if (text.find_first_of(",;\"") == std::string::npos)
        return text;
    for (std::size_t quote = text.find('"'); quote != std::string::npos; quote = text.find('"', quote + 2))
        text.insert(quote, 1, '"');
    return '"' + text + '"';
}

json number_or_null(const std::optional<double>& number) {
    return !number ? json{} : is_whole(*number) ? json(static_cast<std::int64_t>(*number)) : json(*number);
}

json name_of(comparison::aim goal) {
    return goal == comparison::aim::none ? json{} : json(goal == comparison::aim::minimise ? "minimise" : "maximise");
}

} // namespace

std::string text_of(const std::optional<double>& number, int digits, const char* missing) {
    return !number ? missing : fmt::format("{:.{}g}", *number, is_whole(*number) ? 20 : digits);
}

std::string table_of(const comparison& compared) {
    const std::vector<cells> lines = lines_of(compared, digits_to_read, "-");
    std::vector<std::size_t> widths(compared.columns.size());
    for (const cells& line : lines)
        for (std::size_t index = 0; index < widths.size(); ++index)
            widths[index] = std::max(widths[index], printable(line[index]).size());
    std::string text;
    for (const cells& line : lines) {
        for (std::size_t index = 0; index < widths.size(); ++index)
            text += fmt::format("{:>{}}  ", printable(line[index]), widths[index]);
        text += printable(line.back()) + "\n";
    }
    return text;
}

std::string csv_of(const comparison& compared) {
    std::string text;
    for (cells& line : lines_of(compared, digits_to_keep, "")) {
        std::ranges::transform(line, line.begin(), csv_field);
        text += fmt::format("{}\n", fmt::join(line, ","));
    }
    return text;
}

std::string json_of(const comparison& compared) {
    json all{{"title", compared.results.title}, {"requirements", compared.requirements}, {"goals", json::object()}};
    for (const comparison::column& each : compared.columns)
        if (each.goal != comparison::aim::none)
            all["goals"][each.name] = name_of(each.goal);
    json& points = all["points"] = json::array();
    for (const comparison::row& row : compared.rows) {
        json& point = points.emplace_back();
        const cells& values = row.values;
        for (std::size_t index = 0; index < compared.columns.size(); ++index) {
            const bool is_varied = index < values.size();
            point[is_varied ? "settings" : "figures"][compared.columns[index].name] =
                is_varied ? json(values[index]) : number_or_null(row.numbers[index]);
        }
        const auto result = compared.results.points.find(row.point);
        point["status"] = result == compared.results.points.end() ? json{} : json(result->second.status);
        point["result"] = compared.verdict_of(row);
        point["feasible"] = row.is_feasible();
        point["front"] = row.is_on_front;
    }
    return readable_text(all);
}

std::string page_of(const comparison& compared) {
    json data{{"title", compared.results.title}, {"notes", json::array()}, {"points", json::array()}};
    const sweep_grid& grid = compared.results.grid;
    data["is_search"] = grid.sought != sweep_grid::search::none;
    if (grid.phases > 1)
        data["notes"].push_back(fmt::format("the worst of {} phases", grid.phases));
    for (const std::string& each : compared.requirements)
        data["notes"].push_back("require " + each);
    for (const comparison::column& each : compared.columns) {
        data["columns"].push_back({{"name", each.name}, {"is_varied", each.is_varied}, {"goal", name_of(each.goal)}});
        if (each.goal != comparison::aim::none)
            data["notes"].push_back(name_of(each.goal).get<std::string>() + " " + each.name);
    }
    for (const comparison::row& row : compared.rows) {
        json& point = data["points"].emplace_back();
        point["cells"] = cells_of(row, digits_to_read, "–");
        for (const std::optional<double>& number : row.numbers)
            point["numbers"].push_back(number_or_null(number));
        point["verdict"] = compared.verdict_of(row);
        point["is_feasible"] = row.is_feasible();
        point["is_on_front"] = row.is_on_front;
    }
    return page_of(page_kind::sweep, data);
}

} // namespace vp68k::detail
