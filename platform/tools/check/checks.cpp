#include "checks.hpp"

#include "crashes/crash_diagnosis.hpp"

#include <vp68k/cpu/instruction.hpp>

#include <fmt/format.h>

#include <bit>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_reports = 20;
constexpr std::size_t most_findings = 10'000;
constexpr std::uint16_t nop = 0x4E71;

} // namespace

checks::checks(const processor_view& view, const crash_watch& crashes, filled_bytes& written, report_sink sink)
    : view_{view}, crashes_{crashes}, written_{written}, sink_{std::move(sink)}, stacks_{view} {
    view.cpu().observe(*this, observed::exceptions_and_instructions);
    view.cpu().observe_data_cycles(*this);
    view.add_monitor(*this, monitored::transactions);
    for (const board::fitted_device& each : view.target().devices()) {
        if (each.is_ram())
            written[&each].resize(each.storage != nullptr ? each.storage->size() : each.where.size);
        if (each.is_ram() && each.storage != nullptr)
            rams_.emplace_back(each.storage->bytes(), &written[&each]);
    }
    for (const board::segment& segment : view.target().segments())
        for (const board::segment::master& each : segment.masters)
            if (each.is_window && segment.bus == view.processor().bus)
                windows_.insert(each.port->number());
    if (view.index() == 0 && view.target().shared_bus() != nullptr)
        view.target().shared_bus()->add_monitor(shared_monitor_);
}

void checks::shared_monitor::cycle_ended(const monitored_cycle& cycle) {
    if (cycle.master > owner.view_.target().processors().size())
        owner.check_cycle(cycle, owner.view_.target().shared_bus());
}

void checks::publish(finding kind, const std::string& problem, bus_address blamed) {
    if (reported_.size() == most_findings || !reported_.emplace(kind, blamed).second || reported_.size() > most_reports)
        return;
    report found{view_.index(),
                 fmt::format("{}check failed at clock {}: {}", view_.subject(), view_.state().clock, problem)};
    register_set registers = view_.registers_in_instruction();
    if (kind == finding::data_executed)
        found.add("Came from", {view_.describe_code(last_pc_)});
    crashes_.add_place(found, registers);
    sink_(found);
}

std::optional<std::vector<bool>::reference> checks::written_flag(const processor_view::place& found) {
    if (!found.is_ram())
        return std::nullopt;
    std::vector<bool>& flags = written_.at(found.fitted);
    const std::size_t offset = found.where->target_address(found.address); // odd lines may lead past its end
    return offset < flags.size() ? std::optional{flags[offset]} : std::nullopt;
}

void checks::note_written(bus_address address, std::size_t count) {
    for (; count != 0; --count, ++address)
        if (auto flag = written_flag(view_.find(address, view_.likely_space(address), direction::write)))
            *flag = true;
}

/// The chip reads what CLR, Scc and MOVE from SR are about to overwrite, and one word more than MOVEM needs.
bool checks::is_dummy_read() const {
    const auto decoded = decode(opcode_);
    if (!decoded || view_.model().instructions >= instruction_set::m68020)
        return false;
    const instruction_form& form = decoded->form;
    if (form.op != operation::movem)
        return form.op == operation::clr || form.op == operation::scc || form.source.mode == operand_mode::sr;
    const auto registers = static_cast<unsigned>(std::popcount(view_.peek_value(last_pc_ + 2, 2).value_or(0)));
    return data_reads_ > registers * static_cast<unsigned>(form.size) * 8 / view_.model().data_bits;
}

/// On a bus of 8 bits.
bool checks::is_half_of_word(const monitored_cycle& cycle) const {
    const auto decoded = view_.model().data_bits == 8 && cycle.master == 0 ? decode(opcode_) : std::nullopt;
    return decoded && decoded->form.size != operand_size::byte && decoded->form.op != operation::movep;
}

void checks::check_read(const monitored_cycle& cycle, bus_address logical_address, const system_bus* bus) {
    // Half a word is enough: a byte on the stack is popped as a word, and a struct is copied with its padding.
    const bool is_half = is_half_of_word(cycle);
    for (unsigned byte = 0; byte < (is_half ? 2 : cycle.bytes); ++byte)
        if (const auto flag = written_flag(view_.find_on_bus(is_half ? cycle.address ^ byte : cycle.address + byte,
                                                             cycle.fc, direction::read, bus));
            !flag || *flag)
            return;
    if (cycle.master == 0 && is_dummy_read())
        return;
    const std::string name = view_.symbols().name_of(logical_address);
    publish(finding::unwritten_read,
            fmt::format("{} RAM that was never written, at ${:06X}{}",
                        cycle.master == 0 ? "a read of" : "a bus master reads", cycle.address,
                        !name.empty()                  ? " (" + name + ")"
                        : stacks_.holds(cycle.address) ? " (the stack)"
                                                       : ""),
            cycle.master == 0 ? last_pc_ : bus_address{2} * cycle.master + 1);
}

void checks::cycle_ended(const monitored_cycle& cycle) {
    if (!windows_.contains(cycle.master))
        check_cycle(cycle, nullptr);
}

void checks::check_cycle(const monitored_cycle& cycle, const system_bus* bus) {
    if (cycle.ending == monitored_cycle::result::berr || cycle.fc == function_code::cpu_space ||
        (cycle.master == 0 && is_program(cycle.fc)))
        return;
    if (cycle.bytes == 1 && cycle.operand_bytes <= 1 && !is_half_of_word(cycle))
        if (const std::string mistake = wrong_byte_lane(view_, view_.logical_address(cycle), cycle.fc);
            !mistake.empty())
            publish(finding::wrong_lane, mistake, last_pc_);
    if (cycle.dir == direction::read) {
        data_reads_ += cycle.master == 0 ? 1 : 0;
        return check_read(cycle, view_.logical_address(cycle), bus);
    }
    for (unsigned byte = 0; byte < cycle.bytes; ++byte)
        if (auto flag = written_flag(view_.find_on_bus(cycle.address + byte, cycle.fc, direction::write, bus)))
            *flag = true;
}

void checks::direct_cycle_ended(const bus_cycle& cycle, const std::uint8_t* host) {
    const auto moved = static_cast<std::uint8_t>(cycle.bytes_moved());
    if (view_.processor().bus == nullptr) // where the bytes of its memories lie is not known
        return cycle_ended({.address = cycle.address, .bytes = moved, .dir = cycle.dir, .fc = cycle.fc});
    data_reads_ += cycle.dir == direction::read ? 1 : 0;
    for (const auto& [bytes, written] : rams_) {
        const std::uintptr_t offset =
            reinterpret_cast<std::uintptr_t>(host) - reinterpret_cast<std::uintptr_t>(bytes.data());
        if (offset >= bytes.size())
            continue;
        if (cycle.dir == direction::write) {
            for (unsigned byte = 0; byte < moved; ++byte)
                (*written)[offset + byte] = true;
        } else if (!(*written)[offset]) {
            check_read({.address = view_.physical_address(cycle.address, cycle.fc).value_or(cycle.address),
                        .bytes = moved,
                        .fc = cycle.fc},
                       cycle.address);
        }
        return;
    }
}

/// What the data there is, or nothing if it may be code.
std::string checks::data_at(bus_address pc) {
    const debug_info& symbols = view_.symbols();
    const debug_info::symbol* name = symbols.symbol_at(pc);
    if (name != nullptr && name->what == debug_info::symbol::kind::function) {
        const bool is_last = name == &symbols.symbols().back();
        known_code_ = {name->address,
                       is_last ? name->size : std::min(name->size, std::next(name)->address - name->address)};
        return {};
    }
    if (name != nullptr && name->what == debug_info::symbol::kind::object)
        return "the variable " + name->name;
    if (const image::section* home = symbols.section_at(pc))
        return home->is_code ? "" : "the section " + home->name;
    if (stacks_.holds(pc))
        return "the stack";
    const auto flag = written_flag(view_.find(pc, view_.program_space()));
    return flag && !*flag ? "RAM that was never written" : "";
}

void checks::exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) {
    opcode_ = nop;
}

void checks::instruction_begins() {
    const bus_address pc = view_.state().instruction_address & view_.address_mask();
    if (const stack_tracker::stack* overflown = stacks_.follow(opcode_))
        publish(finding::overflow,
                fmt::format("stack overflow: the stack from ${:06X} is down to ${:06X}, past {} at ${:06X}",
                            overflown->top, overflown->lowest, overflown->below, overflown->floor),
                overflown->top);
    if (pc - known_code_.first < known_code_.size)
        in_data_ = false;
    else if (const std::string data = data_at(pc); !std::exchange(in_data_, !data.empty()) && in_data_)
        publish(finding::data_executed, fmt::format("execution from data: ${:06X} is in {}", pc, data), last_pc_);
    last_pc_ = pc;
    opcode_ = view_.state().ir;
    data_reads_ = 0;
}

std::vector<std::string> checks::summary() const {
    std::vector<std::string> lines;
    for (const stack_tracker::stack& each : stacks_.stacks())
        if (each.lowest != each.top)
            lines.push_back(fmt::format("{}the stack from ${:06X} used {} of its {} bytes", view_.subject(), each.top,
                                        each.top - each.lowest, each.top - each.floor));
    if (findings() != 0)
        lines.push_back(
            fmt::format("{}{} {} failed{}", view_.subject(), findings(), findings() == 1 ? "check" : "checks",
                        findings() > most_reports ? fmt::format("; the first {} are shown", most_reports) : ""));
    return lines;
}

} // namespace vp68k::detail
