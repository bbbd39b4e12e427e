#include "recording.hpp"

#include "file_kind.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/setting.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <iterator>
#include <sstream>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::string_view first_line = "vp68k recording 1";

std::vector<std::string> words_of(std::string_view line) {
    std::istringstream stream{boost::algorithm::replace_all_copy(lower_case(line), no_break_space, " ")};
    return {std::istream_iterator<std::string>{stream}, {}};
}

void read_entry(recording& into, const std::vector<std::string>& words, const std::string& place, unsigned line) {
    const auto refuse = [&](std::string_view problem) {
        return input_error{place, fmt::format("{}; use the file as --record wrote it", problem)};
    };
    const std::string& kind = words.front();
    const std::size_t expected = kind == "input" ? 4 : kind == "outcome" ? 3 : 2;
    const auto number_at = [&](std::size_t index) {
        const bool is_whole = words.size() == expected || (kind == "quit" && words.size() > expected);
        const auto found = is_whole ? parse_number(words[index]) : std::nullopt;
        if (!found || *found >= never / 16 * 15)
            throw refuse("this line is damaged");
        return *found;
    };
    const std::uint64_t number = number_at(1);
    if (kind == "input") {
        const auto bytes = from_hex(words[3]);
        if (!bytes)
            throw refuse("the input is not pairs of hexadecimal digits");
        into.inputs.push_back({number, words[2], *bytes, line});
    } else if (kind == "quit") {
        into.quit_time = number;
        into.last_clocks.clear();
        for (std::size_t index = expected; index < words.size(); ++index)
            into.last_clocks.push_back(number_at(index));
    } else if (kind == "reached") {
        into.reached = number;
    } else if (kind == "changed") {
        into.changed = number;
    } else if (kind == "until") {
        into.until = number;
    } else if (kind == "outcome") {
        into.outcome_clocks = number;
        into.outcome = words[1] + " " + words[2];
    } else {
        throw refuse(fmt::format("a line cannot begin with {}", in_quotes(kind)));
    }
}

} // namespace

recording parse_recording(std::string_view content, const std::string& path) {
    refuse_archive(path, content);
    recording result;
    bool has_begun = false;
    for_each_line(plain_text(content), [&](std::string_view line, unsigned number) {
        const std::vector<std::string> words = words_of(line);
        const std::string place = fmt::format("{}:{}", path, number);
        if (words.empty() || line.starts_with('#'))
            return;
        if (std::exchange(has_begun, true))
            read_entry(result, words, place, number);
        else if (words != words_of(first_line))
            throw input_error{place, line.starts_with("vp68k recording")
                                         ? "this recording is of a later format; use a later vp68k"
                                         : "this is not a recording; give a file that --record wrote"};
    });
    if (!has_begun)
        throw input_error{path, "the file is empty; give a file that --record wrote"};
    std::stable_sort(result.inputs.begin(), result.inputs.end(),
                     [](const recording::input& one, const recording::input& other) { return one.time < other.time; });
    return result;
}

std::string outcome_of(const board& target, const run_result& result) {
    return fmt::format("{} {:016x}", result.clocks, target.state_digest());
}

recorder::recorder(output_file& file, serial_links& links) : file_{file} {
    file.write(fmt::format("{}\n", first_line));
    for (serial_link& each : links) {
        if (each.name().empty())
            continue;
        // A file is read when the chip asks, but was there all along.
        each.line().on_read.emplace_back([&file, &each, is_file = each.line().is_file()](std::string_view bytes) {
            file.write(fmt::format("input {} {} {}\n", is_file ? 0 : current_tick(), each.name(), to_hex(bytes)));
        });
    }
}

bool recorder::poll_host() {
    file_.set_trailer(fmt::format("reached {}\n", current_tick()));
    return false;
}

void recorder::note_change() {
    if (!std::exchange(is_changed_, true))
        file_.write(fmt::format("changed {}\n", current_tick()));
}

void recorder::finish(const board& target, const run_result& result, tick end_requested_at, clock_count until) {
    if (result.ending == run_ending::host_request && end_requested_at != never) {
        std::string line = fmt::format("quit {}", end_requested_at);
        for (const board::processor& each : target.processors())
            line += fmt::format(" {}", each.cpu->core().state().clock);
        file_.write(line + '\n');
    }
    if (result.ending == run_ending::limit_reached)
        file_.write(fmt::format("until {}\n", until));
    file_.write(fmt::format("outcome {}\n", outcome_of(target, result)));
}

player::player(const recording& played, const std::string& path, serial_links& links) : played_{played} {
    for (const recording::input& each : played.inputs) {
        const auto found =
            std::find_if(links.begin(), links.end(), [&](const serial_link& link) { return link.name() == each.chip; });
        if (found == links.end())
            throw input_error{fmt::format("{}:{}", path, each.line),
                              fmt::format("the board has no serial chip {}; give the --board of the recorded run",
                                          in_quotes(each.chip))};
        links_.push_back(&*found);
    }
}

void player::attend() {
    for (; next_ < links_.size() && played_.inputs[next_].time <= current_tick(); ++next_)
        links_[next_]->type(played_.inputs[next_].bytes);
}

tick player::due() const {
    const tick input = next_ < links_.size() ? played_.inputs[next_].time : never;
    return std::min(input, wants_end() ? never : played_.quit_time);
}

} // namespace vp68k::detail
