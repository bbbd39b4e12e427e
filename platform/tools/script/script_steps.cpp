#include "script_steps.hpp"

#include "checkpoint/checkpoint_file.hpp"
#include "text.hpp"
#include "trigger.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/supervisor.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

using progress = script_step::progress;
using finding = std::optional<std::string>;

constexpr std::string_view default_timeout = "10s";
constexpr std::size_t output_shown = 120;

finding unless(bool done, std::string seen) {
    return done ? std::nullopt : finding{std::move(seen)};
}

std::uint32_t largest_in(unsigned bytes) {
    return ~std::uint32_t{0} >> (32 - 8 * bytes);
}

std::vector<std::uint8_t> bytes_of(std::uint32_t value, unsigned count) {
    std::vector<std::uint8_t> bytes;
    while (count-- != 0)
        bytes.push_back(static_cast<std::uint8_t>(value >> 8 * count));
    return bytes;
}

class compiler {
public:
    compiler(const processor_views& views, script_bench& bench, const std::string& first_test)
        : views_{views}, bench_{bench}, view_{&views.front()}, timeout_{parse_ticks(default_timeout).value_or(0)} {
        made_.tests.push_back(first_test);
        for (script_bench::terminal& each : bench.terminals())
            terminal_ = each.link.is_console() ? &each : terminal_;
    }

    void compile(script_line& line) {
        static constexpr std::array<std::pair<std::string_view, void (compiler::*)()>, 17> commands{{
            {"test", &compiler::test},
            {"timeout", &compiler::timeout},
            {"processor", &compiler::processor},
            {"serial", &compiler::serial},
            {"wait", &compiler::wait},
            {"at", &compiler::at},
            {"type", &compiler::type},
            {"expect", &compiler::expect},
            {"press", &compiler::press},
            {"drive", &compiler::drive},
            {"check", &compiler::check},
            {"set", &compiler::set},
            {"flip", &compiler::flip},
            {"interrupt", &compiler::interrupt},
            {"bus-error", &compiler::bus_error},
            {"reset", &compiler::reset},
            {"save", &compiler::save},
        }};
        std::vector<std::string_view> names;
        names.reserve(commands.size());
        for (const auto& each : commands)
            names.push_back(each.first);
        line_ = &line;
        for (bool more = true; more;) {
            const auto& command = commands.at(line.choice(names));
            (this->*command.second)();
            more = command.first == "at" && !line.at_end();
        }
        line.expect_end();
    }

    compiled_script result() { return std::move(made_); }

private:
    void add(script_step step) {
        step.place = line_->place();
        step.text = line_->text();
        step.test = made_.tests.size() - 1;
        made_.steps.push_back(std::move(step));
    }
    /// The next step then sees what this one has caused.
    void add_drive(std::function<void()> action) {
        add({std::move(action), [](const progress& now) { return unless(now.has_settled, ""); }, never});
    }

    [[nodiscard]] std::optional<tick> parse_ticks(std::string_view text) const {
        const clock_domain& clock = views_.front().processor().clock;
        const auto clocks = parse_duration(text, clock.hertz());
        return clocks ? std::optional{clock.start_of(std::min(*clocks, supervisor::longest_run(clock)))} : std::nullopt;
    }
    tick time() {
        const std::string text = line_->word("a time, such as 10ms");
        const auto ticks = parse_ticks(text);
        if (!ticks)
            line_->refuse(in_quotes(text) + " is not a time; join a number and its unit, such as 2s, 500ms or 1000clk");
        return ticks.value_or(0);
    }
    tick time_limit() { return line_->accept("within") ? time() : timeout_; }

    bus_address address() { return read_address(line_->word("an address or a symbol"), *view_, line_->place()); }
    unsigned size() { return 1U << line_->choice({"byte", "word", "long"}); }
    pin_group pins() { return bench_.tap(line_->word("a pin, such as timer.o1"), line_->place()); }
    pin_group own_pin(const std::string& name) {
        return bench_.tap(view_->processor().name + "." + name, line_->place());
    }
    unsigned levels(const pin_group& group) {
        const unsigned all = (1U << group.size()) - 1;
        return line_->accept("low") ? 0 : line_->accept("high") ? all : line_->number("a level", 0, all);
    }
    [[nodiscard]] script_bench::terminal& console() const {
        if (terminal_ == nullptr)
            line_->refuse("the board has no console; add a serial chip");
        return *terminal_;
    }
    script_bench::terminal& named_terminal(bool is_button) {
        std::vector<std::string> names;
        std::vector<script_bench::terminal*> found;
        for (script_bench::terminal& each : bench_.terminals()) {
            if (each.link.is(is_button ? board::host_line::kind::button : board::host_line::kind::serial)) {
                names.push_back(each.link.name());
                found.push_back(&each);
            }
        }
        if (found.empty())
            line_->refuse(fmt::format("the board has no {}; add one", is_button ? "button" : "serial chip"));
        return *found.at(line_->choice({names.begin(), names.end()}));
    }

    void test() {
        const std::string name = line_->quoted("the test's name");
        if (made_.steps.empty() && !std::exchange(has_named_test_, true))
            made_.tests.clear();
        made_.tests.push_back(name);
    }
    void timeout() { timeout_ = time(); }
    void processor() {
        std::vector<std::string_view> names;
        for (const processor_view& each : views_)
            names.push_back(each.processor().name);
        view_ = &views_.at(line_->choice(names));
    }

    void add_wait(tick length) {
        add({{}, [length](const progress& now) { return unless(current_tick() - now.began >= length, ""); }, length});
    }
    void wait() { add_wait(time()); }

    void at() {
        const std::string text = line_->word("a time or a symbol");
        if (const auto moment = parse_ticks(text)) {
            const auto has_come = [moment](const progress& now) {
                return unless(current_tick() == moment, now.began > moment ? "that time has passed" : "");
            };
            return add({{}, has_come, *moment, true});
        }
        if (text.find_first_not_of("0123456789.") == std::string::npos)
            line_->refuse(in_quotes(text) + " is neither a time nor a place; give such as 5ms, 1000clk, main or 0x400");
        const bus_address where = read_address(text, *view_, line_->place());
        add({[&bench = bench_, view = view_, where] { bench.await_instruction(*view, where); },
             [&bench = bench_, view = view_](const progress&) {
                 return unless(!bench.awaits_instruction(*view), "the processor has not come there");
             },
             time_limit()});
    }

    void serial() { terminal_ = &named_terminal(false); }
    void type() {
        add({[&link = console().link, text = line_->quoted("the text")] { link.type(text); }});
    }
    void press() {
        add_drive([&link = named_terminal(true).link] { link.type("!"); });
    }

    void expect() {
        if (line_->next_is_quoted())
            expect_text();
        else if (line_->accept("pin"))
            expect_pin();
        else if (line_->accept("exit"))
            expect_exit();
        else if (line_->accept("crash"))
            expect_crash();
        else
            line_->refuse(R"(this is nothing to expect; write expect "TEXT", expect pin PIN LEVEL, expect crash, )"
                          "or expect exit STATUS");
    }
    void expect_text() {
        const auto has_come = [&terminal = console(), text = line_->quoted("the text")](const progress&) -> finding {
            if (terminal.output.take_through(text))
                return std::nullopt;
            const std::string_view seen = terminal.output.text();
            if (seen.empty())
                return "the console has printed nothing more";
            return fmt::format("the console has printed \"{}{}\"", seen.size() > output_shown ? "..." : "",
                               printable(seen.substr(seen.size() - std::min(seen.size(), output_shown))));
        };
        add({{}, has_come, time_limit()});
    }
    void expect_pin() {
        const pin_group group = pins();
        const auto has_levels = [group, wanted = levels(group)](const progress&) {
            const unsigned seen = board::levels_of(group);
            return unless(seen == wanted, group.size() > 1 ? fmt::format("the port is ${:02X}", seen)
                                          : seen != 0      ? "the pin is high"
                                                           : "the pin is low");
        };
        add({{}, has_levels, time_limit()});
    }
    void expect_exit() {
        const int wanted = static_cast<int>(line_->number("a status", 0, 255));
        const auto has_ended = [wanted](const progress& now) {
            return unless(now.exit_status == wanted, now.exit_status ? "" : "the firmware still runs");
        };
        add({.attempt = has_ended,
             .time_limit = time_limit(),
             .checks_exit = true,
             .expected_crashes = wanted != 0 ? script_step::crashes::any : script_step::crashes::none});
    }
    void expect_crash() {
        const std::string text = line_->next_is_quoted() ? line_->quoted("the text") : "";
        const auto has_crashed = [&crashes = bench_.crashes, text](const progress&) -> finding {
            if (crashes.empty())
                return "the firmware has not crashed";
            if (crashes.front().text().find(text) == std::string::npos)
                return "the crash is another: " + crashes.front().headline;
            crashes.pop_front();
            return std::nullopt;
        };
        add({.attempt = has_crashed,
             .time_limit = time_limit(),
             .checks_exit = true,
             .expected_crashes = script_step::crashes::one});
    }

    void drive() {
        const pin_group group = pins();
        add_drive([&target = bench_.parts.target, group, wanted = levels(group)] { target.drive(group, wanted); });
    }

    void check() {
        const std::size_t what = line_->choice({"d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "a0", "a1", "a2", "a3",
                                                "a4", "a5", "a6", "a7", "byte", "word", "long"});
        constexpr std::size_t registers = 16;
        const unsigned bytes = what < registers ? 4 : 1U << (what - registers);
        const bus_address where = what < registers ? 0 : address();
        const std::uint32_t wanted = line_->number("a value of that size", 0, largest_in(bytes));
        add({{}, [=, view = view_](const progress&) {
                 const auto seen = what < registers ? view->state().r.at(what) : view->peek_value(where, bytes);
                 return unless(seen == wanted, seen ? fmt::format("it is {} (${:0{}X})", *seen, *seen, 2 * bytes)
                                                    : "nothing is mapped there");
             }});
    }

    void add_change(bus_address where, unsigned bytes, std::function<std::uint32_t(std::uint32_t)> change) {
        add({{}, [=, &bench = bench_, view = view_, change = std::move(change)](const progress&) {
                 const bool written =
                     view->poke(where, bytes_of(change(view->peek_value(where, bytes).value_or(0)), bytes));
                 if (written)
                     bench.parts.note_written(*view, where, bytes);
                 return unless(written, "no memory is there");
             }});
    }
    void set() {
        const unsigned bytes = size();
        const bus_address where = address();
        add_change(where, bytes, [value = line_->number("a value of that size", 0, largest_in(bytes))](std::uint32_t) {
            return value;
        });
    }
    void flip() {
        const unsigned bytes = size();
        const bus_address where = address();
        add_change(where, bytes,
                   [bit = line_->number("a bit", 0, 8 * bytes - 1)](std::uint32_t old) { return old ^ 1U << bit; });
    }

    void interrupt() {
        const interrupt_level level = line_->number("a level", 1, highest_interrupt_level);
        fault_injector& faults = bench_.parts.faults[view_->index()];
        faults.request_line(level, line_->place());
        add({[&faults, level] { faults.request_interrupt(level); }});
    }
    void bus_error() {
        const bus_address first = address();
        const bus_address last =
            line_->at_end() ? first
                            : first + line_->number("a size", 1, std::min(~first, address_space_of_68000 - 1) + 1) - 1;
        add({[&faults = bench_.parts.faults[view_->index()], first, last] { faults.fail_next_cycle(first, last); }});
    }
    void reset() {
        const pin_group button = own_pin("restart");
        for (const unsigned level : {0U, 1U})
            add_drive([&target = bench_.parts.target, button, level] { target.drive(button, level); });
        add_wait(
            view_->processor().clock.start_of(4)); // so that the next step does not meet the program's last moments
        made_.steps.back().resets = true;
    }

    void save() {
        const std::string path = line_->quoted("the file's name");
        session_parts& parts = bench_.parts;
        parts.checkpoints.allow_saving(line_->place());
        require_no_other_file(path, line_->place()); // people pass scripts around
        parts.outputs.claim_checkpoint(path, line_->place());
        const auto is_saved = [&parts, path](const progress& now) -> finding {
            if (!now.has_settled || now.is_over)
                return "nothing was saved";
            // A copy of the process that repeats the past has only to take as long.
            parts.host.is_cut_off() ? parts.checkpoints.check_not_busy() : parts.checkpoints.save(path, "save");
            return std::nullopt;
        };
        add({.attempt = is_saved,
             .time_limit = parts.target.clock().start_of(checkpointer::longest_wait),
             .saves = true});
    }

    const processor_views& views_;
    script_bench& bench_;
    const processor_view* view_;
    script_bench::terminal* terminal_ = nullptr;
    tick timeout_;
    script_line* line_ = nullptr;
    bool has_named_test_ = false;
    compiled_script made_;
};

} // namespace

compiled_script compile_script(std::vector<script_line> lines, const std::string& first_test, script_bench& bench) {
    compiler reader{bench.parts.views, bench, first_test};
    for (script_line& line : lines)
        reader.compile(line);
    return reader.result();
}

} // namespace vp68k::detail
