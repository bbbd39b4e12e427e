#include "gdb_commands.hpp"

#include "map_text.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

constexpr std::string_view help = R"(monitor clocks        clocks, instructions and simulated time
monitor backtrace     the call stack, also across exceptions
monitor map           the memory map
monitor device NAME   a chip's registers, decoded
monitor mode [at|lt]  shows or switches the timing mode
monitor reset         resets the board when it next runs; then use: maintenance flush register-cache
monitor catch [N]     stops at the instruction that causes exception N; lists those caught
monitor uncatch [N]   no longer does, for N or for any
)";

std::string clocks(const debugged_board& target) {
    std::string text;
    for (const debugged_cpu& each : target.processors) {
        const processor_view& view = each.view();
        const clock_count clock =
            std::max(view.state().clock, view.cpu().at_rest() ? view.processor().clock.clock_at(current_tick()) : 0);
        text += fmt::format("{}clock {}, {} instructions, {:.9f} s\n", view.subject(), clock, view.state().instructions,
                            static_cast<double>(clock) / view.processor().clock.hertz());
    }
    return text;
}

std::string show_device(const board& target, std::string_view name) {
    std::vector<std::string_view> names;
    for (const board::fitted_device& each : target.devices()) {
        device* chip = each.chip;
        if (chip != nullptr && each.where.name == name)
            return fmt::format("{}\n", fmt::join(describe_registers(*chip), "\n"));
        if (chip != nullptr)
            names.push_back(each.where.name);
    }
    return fmt::format("no chip is named {}; {}\n", in_quotes(name), suggest(name, names));
}

std::string catch_exceptions(std::bitset<256>& vectors, std::string_view argument, bool catching) {
    const auto vector = parse_number(argument);
    if (!argument.empty() && vector.value_or(vectors.size()) >= vectors.size())
        return fmt::format("{} is not a vector; give a number from 0 to 255, such as 2 for a bus error\n",
                           in_quotes(argument));
    if (vector)
        vectors.set(*vector, catching);
    else if (!catching)
        vectors.reset();
    std::string text;
    for (unsigned each = 0; each < vectors.size(); ++each)
        text += vectors.test(each) ? fmt::format("stopping on exception {}, {}\n", each, name_of_vector(each)) : "";
    return text.empty() ? "stopping on no exception that has a handler\n" : text;
}

} // namespace

std::string run_monitor_command(debugged_board& target, std::string_view command) {
    const std::string line = lower_case(trimmed(command));
    const std::string name = line.substr(0, line.find(' '));
    const std::string_view argument = trimmed(std::string_view{line}.substr(name.size()));
    board& whole = target.current().view().target();
    if (name == "clocks")
        return clocks(target);
    if (name == "backtrace" || name == "bt")
        return fmt::format("{}\n",
                           fmt::join(target.call_stack(target.selected, target.current().unedited_registers()), "\n"));
    if (name == "map")
        return map_text(whole);
    if (name == "mode" && (argument == "at" || argument == "lt"))
        whole.set_mode(argument == "at" ? timing_mode::at : timing_mode::lt);
    if (name == "mode")
        return fmt::format("mode {}\n", whole.cpu().mode() == timing_mode::at ? "at" : "lt");
    if (name == "device")
        return show_device(whole, argument);
    if (name == "catch" || name == "uncatch")
        return catch_exceptions(target.conditions.vectors, argument, name == "catch");
    if (name != "reset")
        return (name.empty() || name == "help" ? "" : fmt::format("{} is not a command\n", in_quotes(name))) +
               std::string{help};
    for (debugged_cpu& each : target.processors)
        each.reset_on_resume();
    return "the board resets when it next runs\n";
}

} // namespace vp68k::detail
