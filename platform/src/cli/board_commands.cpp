// vp68k boards, and vp68k map.

#include "commands.hpp"

#include "../text.hpp"

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::cli {
namespace {

std::string size_text(std::uint32_t bytes) {
    constexpr std::uint32_t kib = 1024;
    if (bytes % (kib * kib) == 0)
        return fmt::format("{} MiB", bytes / kib / kib);
    return bytes % kib == 0 ? fmt::format("{} KiB", bytes / kib) : fmt::format("{} B", bytes);
}

std::string lanes_of(const region& where) {
    if (where.stride == 1)
        return "both";
    return fmt::format("{}, stride {}", where.base % 2 == 0 ? "high" : "low", where.stride);
}

} // namespace

setting describe_board(const board_options& options) {
    setting description = read_board(options.name);
    for (const std::string& assignment : options.overrides)
        override_setting(description, assignment);
    return description;
}

int list_boards(const std::optional<std::string>& name) {
    std::vector<std::string_view> names;
    for (const builtin_board& each : builtin_boards()) {
        names.push_back(each.name);
        if (!name) {
            fmt::print("{:<11} {}\n", each.name, read_board(std::string{each.name}).find("description")->text);
        } else if (each.name == detail::lower_case(*name)) {
            fmt::print("{}", each.text);
            return exit_status::success;
        }
    }
    if (name)
        throw input_error{*name, "no built-in board has this name; " + suggest(*name, names)};
    return exit_status::success;
}

int show_map(const board_options& options) {
    const board shown{"board", describe_board(options), timing_mode::at};
    std::vector<const board::fitted_device*> devices;
    std::size_t name_width = 4;
    for (const board::fitted_device& each : shown.devices()) {
        devices.push_back(&each);
        name_width = std::max(name_width, each.where.name.size());
    }
    std::sort(devices.begin(), devices.end(),
              [](auto* one, auto* other) { return one->where.base < other->where.base; });

    const auto print_row = [&](const std::array<std::string, 8>& cells) {
        const std::string row =
            fmt::format("{:<15}  {:<{}}  {:<7}  {:>10}  {:<14}  {:<5}  {:>4}  {:>3}", cells[0], cells[1], name_width,
                        cells[2], cells[3], cells[4], cells[5], cells[6], cells[7]);
        fmt::print("{}\n", detail::trimmed(row));
    };
    fmt::print("68000 at {} MHz\n", shown.clock().hertz() / 1e6);
    print_row({"Addresses", "Name", "Type", "Size", "Lanes", "Ends", "Wait", "IRQ"});
    for (const board::fitted_device* each : devices) {
        const region& where = each->where;
        print_row({fmt::format("${:06X}-${:06X}", where.base, where.last()), where.name, std::string{each->type},
                   size_text(where.size), lanes_of(where), where.ending == termination::vpa ? "VPA" : "DTACK",
                   std::to_string(where.wait), each->irq != 0 ? std::to_string(each->irq) : ""});
    }
    return exit_status::success;
}

} // namespace vp68k::cli
