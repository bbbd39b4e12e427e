#include "line_reader.hpp"

#include <boost/range/adaptor/reversed.hpp>
#include <fmt/format.h>

namespace vp68k::assembly {

line_reader::line_reader(const source_files& files) {
    enter({.lines = {files[0].text}});
}

void line_reader::count(std::size_t bytes) {
    bytes_read_ += bytes;
    if (bytes_read_ > 2 * source_size_limit || lines_read_ > most_lines)
        throw limit_exceeded{fmt::format("the source expands to more than {} lines or {} MiB; repeat less, or use DCB",
                                         most_lines, 2 * source_size_limit >> 20U)};
}

void line_reader::enter(frame entered) {
    if (frames_.size() > deepest_nesting)
        throw limit_exceeded{fmt::format("macros, repetitions and includes nest more than {} deep; look for one that "
                                         "calls itself without end",
                                         deepest_nesting)};
    frame& added = frames_.emplace_back(std::move(entered));
    added.rest = added.what == frame::kind::generated ? added.generated : added.lines.text;
    added.line = added.lines.line_before;
    added.serial = serial_++;
}

void line_reader::generate(std::string lines) {
    enter({.what = frame::kind::generated,
           .lines = {{}, frames_.back().lines.file, frames_.back().line},
           .generated = std::move(lines)});
}

void line_reader::leave_macro() {
    for (const frame* call = macro(); frame & each : boost::adaptors::reverse(frames_)) {
        each.rest = {};
        each.rounds = 1;
        if (&each == call)
            return;
    }
}

const line_reader::frame* line_reader::macro() const {
    for (const frame& each : boost::adaptors::reverse(frames_))
        if (each.what == frame::kind::macro || each.what == frame::kind::file)
            return each.what == frame::kind::macro ? &each : nullptr;
    return nullptr;
}

const line_reader::frame& line_reader::visible_frame() const {
    return *std::prev(std::ranges::find(frames_, frame::kind::macro, &frame::what));
}

line_reader::body line_reader::remainder() const {
    return {frames_.back().rest, frames_.back().lines.file, frames_.back().line};
}

std::optional<std::string_view> line_reader::next_as_written() {
    frame& top = frames_.back();
    if (top.rest.empty())
        return std::nullopt;
    current_ = top.rest.substr(0, top.rest.find('\n'));
    top.rest.remove_prefix(std::min(current_.size() + 1, top.rest.size()));
    top.line += is_generating() ? 0 : 1;
    ++lines_read_;
    count(current_.size());
    return current_;
}

std::optional<std::string_view> line_reader::next() {
    current_ = "";
    while (!next_as_written()) {
        if (frame& top = frames_.back(); top.rounds > 1 && !top.lines.text.empty()) {
            --top.rounds;
            top.rest = top.lines.text;
            top.line = top.lines.line_before;
        } else if (frames_.size() == 1) {
            return std::nullopt;
        } else {
            frames_.pop_back();
        }
    }
    if (current_.find('\\') != std::string_view::npos && is_expanding() && !is_generating())
        current_ = with_arguments(current_, *macro());
    return current_;
}

std::string_view line_reader::with_arguments(std::string_view line, const frame& call) {
    expanded_.clear();
    for (std::size_t index = 0; index < line.size(); ++index) {
        const char code = line[index] == '\\' && index + 1 < line.size() ? upper(line[index + 1]) : '\0';
        const auto number = static_cast<std::size_t>(is_digit(code) ? code - '0' : code - 'A' + 10);
        if (code != '@' && code != '#' && !is_digit(code) && !is_letter(code)) {
            expanded_ += line[index];
            continue;
        }
        ++index;
        if (code == '@') {
            expanded_ += fmt::format("_{}", call.serial);
        } else if (code == '#') {
            expanded_ += std::to_string(call.arguments.size() - 1);
        } else if (number < call.arguments.size()) {
            count(call.arguments[number].size());
            expanded_ += call.arguments[number];
        }
    }
    return expanded_;
}

} // namespace vp68k::assembly
