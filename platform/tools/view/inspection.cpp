#include "inspection.hpp"

#include "control/run_control.hpp"
#include "files.hpp"
#include "media/screen.hpp"
#include "text.hpp"

#include <vp68k/peripherals/switches.hpp>
#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <filesystem>

namespace vp68k::detail {
namespace {

constexpr std::size_t instructions_before = 24;
constexpr std::size_t instructions_after = 72;
/// Instructions can be decoded only forwards, so a listing begins at a symbol that is so near.
constexpr bus_address furthest_symbol = 4096;

const debugged_cpu& selected_cpu(const method_context& at) {
    return at.run.parts().find<run_control>()->cpu(at.run.selected_processor());
}

json describe_address(const processor_view& view, bus_address address) {
    json found{{"address", address}, {"symbol", view.symbols().name_of(address)}};
    if (const line_row* row = view.symbols().row_at(address))
        found.update({{"file", *row->file}, {"line", row->line}});
    return found;
}

json locate(const method_context& at, const arguments& given) {
    const debugged_cpu& cpu = selected_cpu(at);
    const processor_view& view = cpu.view();
    if (given.has("place"))
        return describe_address(view, at.run.address_of(given.where("place")));
    const register_file registers = cpu.registers();
    const bus_address pc = registers[register_number::pc] & view.address_mask();
    json found = describe_address(view, pc);
    found["sp"] = registers[register_number::sp];
    const std::optional<disassembly> next = view.instruction_at(pc);
    const auto begins_text = [&](const char* mnemonic) { return next->text.starts_with(mnemonic); };
    if (next && std::ranges::any_of(std::array{"bsr", "jsr", "trap ", "callm"}, begins_text))
        found["returns_to"] = pc + next->length;
    return found;
}

json list_code(const method_context& at, const arguments& given) {
    const processor_view& view = selected_cpu(at).view();
    const bus_address wanted = at.run.address_of(given.where("place"));
    const auto length_at = [&](bus_address address) {
        const std::optional<disassembly> found = view.instruction_at(address);
        return static_cast<bus_address>(found ? found->length : 2);
    };
    const image::symbol* home = view.symbols().symbol_at(wanted);
    const bus_address first = given.number("from", home != nullptr ? home->address : wanted);
    std::vector<bus_address> starts{wanted - first < furthest_symbol ? first : wanted};
    while (wanted - starts.back() - 1 < furthest_symbol)
        starts.push_back(starts.back() + length_at(starts.back()));
    const std::size_t before =
        starts.back() != wanted
            ? 0
            : std::min(starts.size() - 1, given.has("from") ? instructions_after : instructions_before);

    json listed = json::array();
    for (bus_address address = before != 0 ? starts[starts.size() - 1 - before] : wanted;
         listed.size() < before + instructions_after; address += length_at(address)) {
        const std::optional<disassembly> found = view.instruction_at(address);
        if (!found)
            break;
        listed.push_back({{"address", address}, {"symbol", view.symbols().name_of(address)}, {"text", found->text}});
    }
    return listed;
}

/// Only a file that the firmware's lines are from.
json read_source(const method_context& at, const arguments& given) {
    const std::string path = given.text("file");
    json addresses = json::object();
    std::set<unsigned> lines;
    for (const line_row& row : selected_cpu(at).view().symbols().lines())
        if (row.file && *row.file == path && row.begins_statement && lines.insert(row.line).second)
            addresses.get_ref<json::object_t&>().emplace_back(std::to_string(row.line), row.address);
    if (std::error_code error; lines.empty() || !std::filesystem::is_regular_file(path, error))
        throw input_error{path, "this is no source of the firmware's on this host; read the disassembly"};
    return {{"text", plain_text(read_file(path, largest_shown_source))}, {"addresses", addresses}};
}

json list_frames(const method_context& at, const arguments& /*given*/) {
    return at.run.parts().crashes.at(at.run.selected_processor()).call_stack(selected_cpu(at).unedited_registers());
}

json list_fp_registers(const method_context& at, const arguments& /*given*/) {
    json numbers = json::array();
    if (const debugged_cpu& cpu = selected_cpu(at); cpu.view().model().fpu != fpu_model::none)
        for (const fp_register& each : cpu.unedited_registers().fp)
            numbers.push_back(describe_number(each));
    return numbers;
}

json read_panel(const method_context& at, const arguments& /*given*/) {
    json shown{{"clocks", at.run.clocks()}, {"leds", json::object()}, {"switches", json::object()}};
    for (const board::named_led& each : at.run.target().leds())
        shown["leds"][each.name] = each.model->is_lit();
    for (const file_slot& each : slots_for<switches>(at.run.target()))
        shown["switches"][each.name] = dynamic_cast<const switches&>(*each.device->model).setting();
    return shown;
}

json take_picture(const method_context& at, const arguments& given) {
    for (const file_slot& each : screens_of(at.run.target()))
        if (each.name == given.text("name") && each.device->named_memories.contains("characters"))
            return to_hex(picture_of(*each.device));
    throw input_error{"screen",
                      fmt::format("none is named {}; give one that open lists", in_quotes(given.text("name")))};
}

constexpr auto inspections = std::to_array<session_method>({
    {"locate", "place processor", locate},
    {"disassemble", "place from processor", list_code},
    {"source", "file processor", read_source},
    {"call_stack", "processor", list_frames},
    {"fp_registers", "processor", list_fp_registers},
    {"panel", "", read_panel},
    {"screen", "name", take_picture},
});

} // namespace

std::span<const session_method> inspection_methods() {
    return inspections;
}

} // namespace vp68k::detail
