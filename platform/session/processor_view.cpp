#include "processor_view.hpp"

#include <vp68k/platform/loader.hpp>

#include "text.hpp"

#include <fmt/format.h>

#include <cmath>

#include <algorithm>

namespace vp68k::detail {
namespace {

using enum function_code;

std::vector<const image*> images_for(board& target, const board::processor& viewer, std::span<const image> images) {
    std::vector<const image*> own;
    for (const image& file : images) {
        const std::string& name = file.source.target;
        const bool in_its_memory = std::any_of(target.devices().begin(), target.devices().end(), [&](const auto& each) {
            return each.where.name == name && (each.bus == viewer.bus || each.bus == target.shared_bus());
        });
        if (in_its_memory || is_for_processor(target, viewer, file, images))
            own.push_back(&file);
    }
    return own;
}

} // namespace

processor_view::processor_view(board& target, std::size_t index, std::span<const image> images)
    : board_{target}, index_{index}, state_{cpu().core().state()}, images_{images},
      symbols_{images_for(target, processor(), images), map().widths()} {
    for (const image* file : images_for(target, processor(), images)) {
        has_eprom_pair_ = has_eprom_pair_ || file->source.lane != byte_lane::both;
        has_swapped_image_ = has_swapped_image_ || file->source.is_swapped;
    }
    for (const board::fitted_device& each : target.devices()) {
        const address_map& regions = each.bus != nullptr ? each.bus->regions() : map();
        auto& owners = owners_[&regions];
        owners.resize(regions.entries().size());
        owners[each.region_index] = owners[each.overlay_index.value_or(each.region_index)] = &each;
    }
}

const address_map& processor_view::map() const {
    return processor().bus != nullptr ? processor().bus->regions() : *board_.foreign_map();
}

void processor_view::add_monitor(bus_monitor& monitor, monitored what) const {
    if (processor().tap != nullptr)
        processor().tap->monitors.set(monitor, std::exchange(what, monitored::other_masters));
    processor().bus != nullptr ? processor().bus->add_monitor(monitor, what) : cpu().add_monitor(monitor, what);
}

void processor_view::remove_monitor(bus_monitor& monitor) const {
    if (processor().tap != nullptr)
        processor().tap->monitors.set(monitor, std::nullopt);
    processor().bus != nullptr ? processor().bus->remove_monitor(monitor) : cpu().remove_monitor(monitor);
}

const interrupt_encoder* processor_view::interrupts() const {
    return processor().bus != nullptr ? &processor().bus->interrupts : nullptr;
}

const interrupt_encoder::source* processor_view::requester(interrupt_level level) const {
    return interrupts() != nullptr ? interrupts()->requester(level) : nullptr;
}

std::optional<monitored_cycle> processor_view::hung_cycle() const {
    const auto own = processor().bus != nullptr ? processor().bus->hung_cycle() : std::nullopt;
    const master_port* port = processor().shared_port;
    return own || port == nullptr || !port->busy() ? own : board_.shared_bus()->hung_cycle();
}

register_set processor_view::registers_in_instruction() const {
    register_set registers = cpu().core().registers();
    registers.pc = state().instruction_address;
    return registers;
}

register_set processor_view::registers_before_exception() const {
    register_set registers = registers_in_instruction();
    if ((registers.sr & sr_master) == 0 && (state().sr_before_exception & sr_master) != 0)
        registers.ssp += 8; // an interrupt has left a throwaway frame
    registers.sr = state().sr_before_exception;
    registers.supervisor_sp() = state().ssp_before_exception;
    return registers;
}

std::optional<bus_address> processor_view::physical_address(bus_address address, function_code fc) const {
    address &= model().address_lines();
    if (processor().mmu == nullptr)
        return address;
    const auto found = processor().mmu->look_up(address, fc);
    return found ? std::optional{found->physical(address)} : std::nullopt;
}

bus_address processor_view::logical_address(const monitored_cycle& cycle) const {
    return processor().mmu != nullptr && cycle.master == 0 ? processor().mmu->logical_address() : cycle.address;
}

processor_view::place processor_view::find(bus_address address, function_code fc, direction dir) const {
    const auto physical = physical_address(address, fc);
    return physical ? find_on_bus(*physical, fc, dir) : place{};
}

processor_view::place processor_view::find_on_bus(bus_address address, function_code fc, direction dir,
                                                  const system_bus* bus) const {
    constexpr unsigned out_and_in = 2;
    const auto end = (bus != nullptr ? bus->regions() : map()).follow(address & address_mask(), fc, dir, out_and_in);
    const auto owners = owners_.find(end.map);
    return end.where != nullptr && owners != owners_.end() && end.where->index < owners->second.size()
               ? place{owners->second[end.where->index], end.where, end.address}
               : place{};
}

std::optional<bus_address> processor_view::address_of_shared(bus_address address, function_code fc) const {
    for (const address_map::entry& each : map().entries()) {
        const bus_address own = (each.base + address - each.target_base) & address_mask();
        const bool is_short = changed(fc, space_change::from_short) != fc;
        if (each.leads_to.map != nullptr && is_short == (each.leads_to.change == space_change::to_short) &&
            map().find(own, changed(fc, space_change::from_short)) == &each)
            return own;
    }
    return std::nullopt;
}

function_code processor_view::program_space() const {
    return state().supervisor ? supervisor_program : user_program;
}

function_code processor_view::likely_space(bus_address address) const {
    const image::section* home = symbols_.section_at(address);
    const function_code data = state().supervisor ? supervisor_data : user_data;
    const function_code first = home != nullptr && home->is_code ? program_space() : data;
    for (const function_code fc : {first, supervisor_data, supervisor_program, user_data, user_program})
        if (find(address, fc))
            return fc;
    return first;
}

std::size_t processor_view::debug_access(direction dir, bus_address address, std::span<std::uint8_t> bytes,
                                         function_code fc) const {
    address &= model().address_lines();
    if (processor().mmu == nullptr && processor().tap == nullptr && processor().bus != nullptr)
        return processor().bus->debug_access(dir, address, bytes, fc);
    bus_payload payload;
    payload.prepare(dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, address,
                    static_cast<unsigned>(bytes.size()));
    payload.set_data_ptr(bytes.data());
    payload.signals.space = fc;
    if (processor().bus == nullptr)
        return cpu().socket->transport_dbg(payload);
    if (processor().mmu == nullptr)
        return processor().tap->socket.get_base_interface().transport_dbg(payload);
    return processor().mmu->from_processor.get_base_interface().transport_dbg(payload);
}

bool processor_view::has_trap_15() const {
    static constexpr std::array<std::uint8_t, 2> opcode{0x4E, 0x4F};
    return std::ranges::any_of(images_, [](const image& each) {
        return std::search(each.content.begin(), each.content.end(), opcode.begin(), opcode.end()) !=
               each.content.end();
    });
}

std::vector<std::uint8_t> processor_view::peek(bus_address address, std::size_t count, function_code fc) const {
    std::vector<std::uint8_t> bytes(count);
    bytes.resize(debug_access(direction::read, address, bytes, fc));
    return bytes;
}

std::optional<std::uint32_t> processor_view::peek_value(bus_address address, unsigned bytes,
                                                        std::optional<function_code> fc) const {
    const std::vector<std::uint8_t> found = peek(address, bytes, fc ? *fc : likely_space(address));
    std::uint32_t value = 0;
    for (const std::uint8_t byte : found)
        value = value << 8U | byte;
    return found.size() == bytes ? std::optional{value} : std::nullopt;
}

bool processor_view::poke(bus_address address, std::vector<std::uint8_t> bytes) const {
    return debug_access(direction::write, address, bytes, likely_space(address)) == bytes.size();
}

bool processor_view::write(bus_address address, std::span<const std::uint8_t> bytes) const {
    const auto place_of = [&](std::size_t byte) {
        const auto own = static_cast<bus_address>(address + byte);
        return find(own, likely_space(own), direction::write);
    };
    if (place_of(0).chip() == nullptr && poke(address, {bytes.begin(), bytes.end()}))
        return true;
    // As on the bus, a word needs an answer on only one of its lanes.
    for (std::size_t byte = 0; byte < bytes.size(); ++byte)
        if (place_of(byte).chip() == nullptr && place_of(((address + byte) ^ 1U) - address).chip() == nullptr)
            return false;
    if (bytes.size() == 1 && place_of(0).chip() == nullptr)
        return false;
    for (std::size_t byte = 0; byte < bytes.size(); ++byte) {
        const place found = place_of(byte);
        if (found.chip() == nullptr)
            continue;
        const std::uint32_t offset = found.where->target_address(found.address);
        const bool is_word =
            byte + 1 < bytes.size() && found.where->stride == 1 && place_of(byte + 1).where == found.where;
        found.chip()->poke(offset, bytes.subspan(byte, is_word && offset % 2 == 0 ? 2 : 1));
        byte += is_word && offset % 2 == 0 ? 1 : 0;
    }
    return true;
}

std::optional<disassembly> processor_view::instruction_at(bus_address address) const {
    const function_code fc = find(address, program_space()) ? program_space() : likely_space(address);
    const std::vector<std::uint8_t> code = peek(address, model().longest_instruction(), fc);
    return code.size() < 2 ? std::nullopt
                           : std::optional{disassemble(code, address & address_mask(), model().instructions)};
}

std::string processor_view::describe_code(bus_address address) const {
    std::string text = fmt::format("${:06X}", address);
    if (const std::string name = symbols_.name_of(address); !name.empty())
        text += " " + name;
    if (const std::string line = symbols_.line_of(address); !line.empty())
        text += " (" + line + ")";
    return text;
}

std::string processor_view::name_in(const place& found, bus_address address, direction dir) const {
    const device* chip = found.chip();
    return chip != nullptr ? chip->register_name(found.where->offset_of(found.address), dir)
                           : symbols_.name_of(address);
}

std::string processor_view::subject() const {
    return board_.processors().size() > 1 ? processor().name + ": " : "";
}

bus_address last_address_of(const processor_views& views) {
    return std::ranges::max_element(views, {}, &processor_view::address_mask)->address_mask();
}

std::string describe_number(const fp_register& number) {
    constexpr int special = 0x7FFF;
    constexpr int bias_of_lowest_bit = 16383 + 63;
    const int exponent = number.sign_and_exponent & special;
    const std::string_view sign = number.sign_and_exponent > special ? "-" : "";
    if (exponent == special)
        return fmt::format("{}{}", sign, number.mantissa << 1U == 0 ? "inf" : "nan");
    const double near = std::ldexp(static_cast<double>(number.mantissa), exponent - bias_of_lowest_bit);
    return number.mantissa == 0 || std::isnormal(near)
               ? fmt::format("{}{}", sign, near)
               : fmt::format("{}{:#x}p{}", sign, number.mantissa, exponent - bias_of_lowest_bit);
}

std::string name_of_vector(unsigned vector, fpu_model fpu) {
    constexpr std::array first{
        "reset", "reset", "bus error",           "address error", "illegal instruction", "zero divide",
        "CHK",   "TRAPV", "privilege violation", "trace",         "line A opcode",       "line F opcode"};
    if (vector < first.size())
        return first.at(vector);
    constexpr std::array of_fpu{"unordered condition", "inexact result", "floating-point divide by zero",
                                "underflow",           "operand error",  "overflow",
                                "signalling NaN"};
    if (fpu != fpu_model::none && vector - 48 < of_fpu.size())
        return of_fpu.at(vector - 48);
    if (vector == 14)
        return "format error";
    if (vector == 15)
        return "uninitialised interrupt";
    if (vector == 24)
        return "spurious interrupt";
    if (vector > 24 && vector < 32)
        return fmt::format("level {} interrupt", vector - 24);
    return vector >= 32 && vector < 48 ? fmt::format("TRAP #{}", vector - 32) : "vectored interrupt";
}

std::string_view name_of_space(function_code fc) {
    constexpr std::array names{"space 0", "user data",       "user program",       "space 3",
                               "space 4", "supervisor data", "supervisor program", "CPU space"};
    return names.at(static_cast<std::size_t>(fc) % names.size());
}

std::vector<std::string> describe_registers(device& chip) {
    std::vector<std::string> lines;
    for (const register_view& each : chip.registers()) {
        const std::string value = fmt::format("${:0{}X}", each.value, 2 * each.bytes);
        lines.emplace_back(trimmed(fmt::format("{:<9} {:<5}  {}", each.name, value, each.meaning)));
    }
    for (const device::counter& each : chip.counters())
        lines.push_back(fmt::format("{:<9} {}", each.name, *each.value));
    return lines;
}

} // namespace vp68k::detail
