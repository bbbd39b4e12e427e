#include "m68020_bench.hpp"

#include "fpu/instructions.hpp"
#include "m68020_comparison.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::conformance {
namespace {

using detail::m68020::state;
using nlohmann::json;

constexpr bus_address handler_of_bus_errors = 0x5A5A'5A58;

/// All but PC and SR, by the vectors' names.
std::map<std::string, std::uint32_t*> places_in(state& now) {
    std::map<std::string, std::uint32_t*> places{
        {"usp", &now.usp()},     {"isp", &now.isp()},     {"msp", &now.msp()},       {"vbr", &now.vbr},
        {"sfc", &now.sfc},       {"dfc", &now.dfc},       {"cacr", &now.cache.cacr}, {"caar", &now.cache.caar},
        {"fpcr", &now.fpu.fpcr}, {"fpsr", &now.fpu.fpsr}, {"fpiar", &now.fpu.fpiar}};
    for (unsigned number = 0; number < 15; ++number)
        places[{number < 8 ? 'd' : 'a', static_cast<char>('0' + number % 8)}] = &now.r.at(number);
    return places;
}

} // namespace

void m68020_bench::load(const json& initial) {
    cpu_ = initial.contains("fp") ? &with_fpu_ : &alone_;
    initial_ = {};
    initial_.load_sr(initial.at("sr"));
    initial_.load_pc(initial.at("pc"));
    for (const auto& [name, place] : places_in(initial_))
        *place = initial_value(initial, name);
    initial_.fpu.is_untouched = false;
    for (std::size_t number = 0; initial.contains("fp") && number < initial_.fpu.fp.size(); ++number)
        initial_.fpu.fp.at(number) = parse_extended(initial.at("fp").at(number));
    initial_memory_ = bytes_in(initial);
}

test_case m68020_bench::start_of(const json& vector) {
    load(vector.at("initial"));
    cpu_->state = initial_;
    test_case start;
    start.initial = cpu_->registers();
    for (const json& word : vector.at("initial").at("ram"))
        start.memory.push_back({word.at(0), word.at(1)});
    constexpr bus_address lead_in = 0x5A5A'5A58;
    constexpr std::uint16_t jmp = 0x4EF9;
    const std::uint32_t pc = std::exchange(start.initial.pc, lead_in);
    start.initial.sr &= 0x3FFFU;
    start.initial.prefetch = {jmp, static_cast<std::uint16_t>(pc >> 16U)};
    start.memory.push_back({lead_in + 4, static_cast<std::uint16_t>(pc)});
    return start;
}

bool m68020_bench::is_in_handler() const {
    const auto& fault = cpu_->state.last_fault;
    return fault && fault->why == access_fault::cause::bus_error;
}

std::uint8_t& m68020_bench::byte_for(const bus_cycle& cycle, bus_address address) {
    const bool is_handlers = is_program(cycle.fc) ? address - handler_of_bus_errors < 8 : is_in_handler();
    if (const bus_address index = address - (cpu_->state.vbr + 8); is_handlers && index < 4)
        handlers_memory_[address] = static_cast<std::uint8_t>(handler_of_bus_errors >> (24 - 8 * index));
    return (is_handlers ? handlers_memory_ : memory_)[address];
}

void m68020_bench::run_cycle(bus_cycle& cycle) {
    // A locked instruction begins again, and so would see what it had written.
    if (cycle.read_modify_write)
        outcome_.operand_cycles.clear();
    const bool may_fail = !cycle.read_modify_write || outcome_.written.empty();
    if (cycle.fc == function_code::cpu_space || (may_fail && cpu_->state.bus_cycles == failing_)) {
        cycle.ending = cycle_ending::berr;
        return;
    }
    cycle.port_bytes = static_cast<std::uint8_t>(port_bytes_);
    for (unsigned index = 0; index < cycle.bytes_moved(); ++index) {
        std::uint8_t& byte = byte_for(cycle, cycle.address + index);
        if (cycle.dir == direction::read) {
            cycle.data = cycle.data << 8U | byte;
            continue;
        }
        byte = static_cast<std::uint8_t>(cycle.data >> 8 * (cycle.bytes - 1 - index));
        if (!is_in_handler())
            outcome_.written[cycle.address + index] = byte;
    }
    if (!is_in_handler() && !is_program(cycle.fc) && !cycle.read_modify_write)
        outcome_.operand_cycles.emplace_back(cycle.dir, cycle.address, cycle.bytes, cycle.data);
}

void m68020_bench::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    if (is_in_handler())
        ++faults_continued_;
    else
        outcome_.exceptions.push_back(vector);
}

const m68020_bench::outcome& m68020_bench::run(unsigned port_bytes, std::uint64_t failing) {
    state& now = cpu_->state = initial_;
    cpu_->announce_steps(true); // so that advance() takes one
    port_bytes_ = port_bytes;
    failing_ = failing;
    memory_ = initial_memory_;
    outcome_ = {};
    handlers_memory_ = {{handler_of_bus_errors, 0x4E}, {handler_of_bus_errors + 1, 0x73}};

    while (cpu_->advance() && (is_in_handler() || now.continued || now.trace_pending || now.has_thrown_frame_away))
        if (now.continued)
            now.last_fault.reset();

    for (const auto& [name, place] : places_in(now))
        outcome_.registers[name] = *place;
    outcome_.registers["pc"] = now.next_instruction();
    outcome_.registers["sr"] = now.sr();
    outcome_.fp = now.fpu.fp;
    outcome_.is_stopped = now.activity == core_activity::stopped;
    outcome_.pending = pending_vector(now.fpu);
    return outcome_;
}

std::optional<std::string> m68020_bench::check(const json& vector) {
    load(vector.at("initial"));
    return find_difference(vector, run(4, never));
}

std::optional<std::string> m68020_bench::with_each_cycle_failing(const json& vector) {
    load(vector.at("initial"));
    outcome on_32_bits = run(4, never);
    if (cpu_->state.last_fault) // a second fault would halt it
        return std::nullopt;
    // The cases take turns, since all three for each would be slow.
    const unsigned port_bytes = 1U << initial_.next_instruction() / 2 % 3;
    const outcome expected = run(port_bytes, never);
    const std::uint64_t cycles = cpu_->state.bus_cycles;
    on_32_bits.operand_cycles = expected.operand_cycles;
    if (expected != on_32_bits)
        return fmt::format("it differs on a port of {} bytes", port_bytes);
    for (std::uint64_t failing = 0; failing < cycles; ++failing)
        if (run(port_bytes, failing) != expected)
            return fmt::format("it differs if cycle {} fails on a port of {} bytes: {}", failing, port_bytes,
                               find_difference(vector, outcome_).value_or("in its cycles"));
    return std::nullopt;
}

} // namespace vp68k::conformance
