#include "trace_file.hpp"

#include "json_text.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

const char* ending_of(const traced_cycle& traced) {
    const std::array endings{traced.cycle.operand_bytes != 0 ? "DSACK" : "DTACK", traced.has_avec ? "AVEC" : "VPA",
                             "BERR"};
    return endings.at(static_cast<std::size_t>(traced.cycle.ending));
}
constexpr std::array spaces{"0", "UD", "UP", "3", "4", "SD", "SP", "IACK"};

constexpr std::string_view step_columns = "{:>12}  {}{:<7}  {:<24}  {:<36}  {}";
constexpr std::string_view cycle_columns = "{:>12}  {:>3}  {:<10}  {:<4}  {:<5}  {:<7}  {:>4}  {:<5}  {:<18}  {}";

std::string json_line(const json& object) {
    return compact_text(object) + "\n";
}

std::string text_line(std::string_view columns) {
    return printable(columns.substr(0, columns.find_last_not_of(' ') + 1)) + "\n";
}

} // namespace

trace_file::format trace_file::format_for(std::string_view path) {
    return lower_case(path).ends_with(".jsonl") ? format::json_lines : format::text;
}

void trace_file::add(const traced_step& step, tick end, std::size_t source) {
    if (format_ == format::json_lines) {
        json object{{"clock", step.clock},
                    {"cpu", step.processor},
                    {"address", step.address},
                    {"symbol", step.symbol},
                    {step.vector ? "exception" : "instruction", step.text}};
        if (step.vector)
            object["vector"] = *step.vector;
        json& changes = object["changes"] = json::object();
        for (const traced_step::change& each : step.changes)
            changes[each.name] = each.number.empty() ? json(each.value) : json(each.number);
        return queue(json_line(object), end, source);
    }

    const auto column = [&](std::string_view name) { return several_processors_ ? fmt::format("{:<10}  ", name) : ""; };
    if (!std::exchange(has_heading_, true))
        file_.write(text_line(
            fmt::format(step_columns, "clock", column("cpu"), "address", "symbol", "instruction", "changes")));
    std::string changes;
    for (const traced_step::change& each : step.changes)
        changes += !each.number.empty() ? fmt::format("{}={} ", each.name, each.number)
                                        : fmt::format("{}={:0{}X} ", each.name, each.value, each.name == "sr" ? 4 : 8);
    queue(text_line(fmt::format(
              step_columns, step.clock, column(step.processor), fmt::format("${:06X}", step.address), step.symbol,
              step.vector ? fmt::format("* {} (vector {})", step.text, *step.vector) : step.text, changes)),
          end, source);
}

void trace_file::add(const traced_cycle& traced, tick end, std::size_t source) {
    const monitored_cycle& cycle = traced.cycle;
    const bool reading = cycle.dir == direction::read;
    const char* ending = ending_of(traced);
    if (format_ == format::json_lines) {
        json object{{"clock", cycle.start},
                    {"clocks", cycle.clocks},
                    {"master", traced.master},
                    {"fc", cycle.fc},
                    {"direction", reading ? "read" : "write"},
                    {"bytes", cycle.bytes},
                    {"locked", cycle.read_modify_write},
                    {"address", cycle.address},
                    {"data", cycle.data},
                    {"ending", ending},
                    {"device", traced.device},
                    {"name", traced.name}};
        if (cycle.operand_bytes != 0)
            object.update({{"size", cycle.operand_bytes}, {"port", 8 * cycle.port_bytes}});
        return queue(json_line(object), end, source);
    }

    if (!std::exchange(has_heading_, true))
        file_.write(text_line(fmt::format(cycle_columns, "clock", "len", "master", "FC", "cycle", "address", "data",
                                          "end", "device", "name")));
    const bool has_data = !reading || cycle.ending != monitored_cycle::result::berr;
    queue(
        text_line(fmt::format(
            cycle_columns, cycle.start, cycle.clocks, traced.master, spaces.at(static_cast<std::size_t>(cycle.fc) % 8),
            fmt::format("{}.{}{}", reading ? 'r' : 'w', std::string_view{"bw3l"}.at(cycle.bytes - 1U),
                        cycle.read_modify_write ? "*" : ""),
            fmt::format("${:06X}", cycle.address), has_data ? fmt::format("{:0{}X}", cycle.data, 2 * cycle.bytes) : "-",
            ending, traced.device, traced.name)),
        end, source);
}

void trace_file::queue(std::string line, tick end, std::size_t source) {
    if (!several_processors_)
        return file_.write(line);
    waiting_.emplace(std::pair{std::max(end, current_tick()), source}, std::move(line));
    write_up_to(current_tick());
}

void trace_file::write_up_to(tick moment) {
    for (; !waiting_.empty() && waiting_.begin()->first.first < moment; waiting_.erase(waiting_.begin()))
        file_.write(waiting_.begin()->second);
}

} // namespace vp68k::detail
