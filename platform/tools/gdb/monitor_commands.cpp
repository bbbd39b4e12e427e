#include "gdb_commands.hpp"

#include "checkpoint/checkpoint_file.hpp"
#include "map_text.hpp"
#include "text.hpp"
#include "trigger.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

constexpr std::string_view help = R"(monitor clocks        clocks, instructions and simulated time
monitor backtrace     the call stack, also across exceptions
monitor map           the memory map
monitor device NAME   a chip's registers, decoded
monitor disasm [PLACE [COUNT]]
                      instructions in Motorola's syntax, from the PC or there
monitor save FILE     writes a checkpoint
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

std::string list_instructions(const debugged_cpu& cpu, std::string_view arguments) {
    constexpr std::uint64_t usual_count = 10;
    constexpr std::uint64_t largest_count = 1000;
    const processor_view& view = cpu.view();
    const std::string first{arguments.substr(0, arguments.find(' '))};
    const std::string_view rest = trimmed(arguments.substr(first.size()));
    const auto count = rest.empty() ? usual_count : parse_number(rest);
    if (!count || *count > largest_count)
        return fmt::format("{} is not a count; give a number up to {}\n", in_quotes(rest), largest_count);
    const bus_address pc = cpu.registers()[register_number::pc] & view.address_mask();
    bus_address address = first.empty() ? pc : read_address(first, view, "disasm");
    std::string text;
    for (std::uint64_t line = 0; line < *count; ++line) {
        const std::optional<disassembly> found = view.instruction_at(address);
        if (!found)
            return text + fmt::format("no memory is at ${:06X}\n", address);
        text += fmt::format("{} ${:06X}  {:<24} {}\n", address == pc ? "=>" : "  ", address,
                            printable(view.symbols().name_of(address)), found->text);
        address += static_cast<bus_address>(found->length);
    }
    return text;
}

std::string save(debugged_board& target, const std::string& path) try {
    if (path.empty())
        return "name the file: monitor save FILE\n";
    require_no_other_file(path, "monitor save"); // any user of the machine can connect
    for (debugged_cpu& each : target.processors)
        each.apply_changes_if_possible();
    target.parts.checkpoints.save(path, "monitor save");
    return fmt::format("saved {} at clock {}\n", printable(path), target.parts.target.clock().clock_at(current_tick()));
} catch (const busy_state& cause) {
    refuse_busy_save(path, cause);
}

std::string backtrace(debugged_board& target) {
    std::string text;
    for (const std::string& line :
         target.parts.crashes.at(target.selected).call_stack(target.current().unedited_registers()))
        text += printable(line) + "\n";
    return text;
}

} // namespace

std::string name_of_monitor_command(std::string_view command) {
    command = trimmed(command);
    return lower_case(command.substr(0, command.find(' ')));
}

std::string run_monitor_command(debugged_board& target, std::string_view command) try {
    const std::string name = name_of_monitor_command(command);
    const std::string_view as_typed = trimmed(trimmed(command).substr(name.size()));
    const std::string argument = lower_case(as_typed);
    board& whole = target.current().view().target();
    if (name == "clocks")
        return clocks(target);
    if (name == "backtrace" || name == "bt")
        return backtrace(target);
    if (name == "disasm")
        return list_instructions(target.current(), as_typed);
    if (name == "save")
        return save(target, std::string{as_typed});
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
    target.parts.require_own_bus("reset");
    for (debugged_cpu& each : target.processors)
        each.reset_on_resume();
    target.parts.note_change();
    return "the board resets when it next runs\n";
} catch (const input_error& error) {
    return printable(error.what()) + "\n";
}

} // namespace vp68k::detail
