// Pin-level recordings, one JSON object a line.

#include "test_case.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>

namespace vp68k::conformance {
namespace {

using nlohmann::json;

constexpr std::uint16_t nop = 0x4E71;

/// Changes only the registers that `listed` has.
void read_registers(const json& listed, register_set& registers) {
    for (std::size_t index = 0; index < registers.d.size(); ++index)
        registers.d.at(index) = listed.value(fmt::format("d{}", index), registers.d.at(index));
    for (std::size_t index = 0; index < registers.a.size(); ++index)
        registers.a.at(index) = listed.value(fmt::format("a{}", index), registers.a.at(index));
    registers.usp = listed.value("usp", registers.usp);
    registers.ssp = listed.value("ssp", registers.ssp);
    registers.sr = listed.value("sr", registers.sr);
    registers.pc = listed.value("pc", registers.pc);
    registers.prefetch = listed.value("prefetch", registers.prefetch);
}

recorded_cycle read_cycle(const json& fields) {
    const std::string kind = fields.at(2);
    const std::string ending = fields.at(7);
    recorded_cycle cycle;
    cycle.start = fields.at(0);
    cycle.clocks = fields.at(1);
    cycle.dir = kind.ends_with("read") ? direction::read : direction::write;
    cycle.read_modify_write = kind.starts_with("rmw");
    cycle.fc = fields.at(3);
    cycle.address = fields.at(4);
    cycle.bytes = fields.at(5);
    if (fields.at(6).is_null())
        cycle.data_mask = 0;
    else
        cycle.data = fields.at(6);
    if (fields.size() > 9)
        cycle.data_mask = fields.at(9);
    cycle.aborted = ending == "address_error";
    if (ending == "vpa" || ending == "berr")
        cycle.ending = ending == "vpa" ? cycle_ending::vpa : cycle_ending::berr;
    cycle.wait = fields.at(8);
    return cycle;
}

core_activity activity_named(const std::string& name) {
    if (name == "running")
        return core_activity::running;
    return name == "stopped" ? core_activity::stopped : core_activity::halted;
}

void read_stimulus(const json& fields, test_case& into) {
    const auto assert_between = [&](stimulus_pin pin, clock_count from, clock_count to) {
        into.stimulus.insert(into.stimulus.end(), {{from, pin, 1}, {to, pin, 0}});
    };
    for (const json& change : fields.value("ipl", json::array()))
        into.stimulus.push_back({change.at(0), stimulus_pin::ipl, change.at(1)});
    if (const auto halt = fields.find("halt"); halt != fields.end())
        assert_between(stimulus_pin::halt, halt->at(0), halt->at(1));
    if (const auto master = fields.find("bus_request"); master != fields.end()) {
        const clock_count acknowledge = master->at("bgack");
        assert_between(stimulus_pin::br, master->at("br"), acknowledge + 1);
        assert_between(stimulus_pin::bgack, acknowledge, master->at("release"));
        into.grants.push_back(master->at("bg"));
    }
    std::stable_sort(into.stimulus.begin(), into.stimulus.end(),
                     [](const pin_change& one, const pin_change& other) { return one.clock < other.clock; });
}

test_case read_case(const json& fields) {
    test_case read;
    read.name = fields.at("name");
    read_registers(fields.at("initial"), read.initial);
    read.final = read.initial;
    read_registers(fields.at("final"), read.final);
    for (const json& word : fields.at("ram"))
        read.memory.push_back({word.at(0).get<bus_address>() & models::mc68000.address_lines() & ~1U, word.at(1)});
    read.other_memory = nop;
    read.e_phase = fields.at("e_phase");
    read_stimulus(fields, read);
    if (fields.contains("reset_out"))
        read.reset_out = {fields.at("reset_out").at(0), fields.at("reset_out").at(1)};
    read.run_until = read.clocks = fields.at("clocks");
    for (const json& cycle : fields.at("cycles"))
        read.cycles.push_back(read_cycle(cycle));
    read.final_activity = activity_named(fields.at("ends"));
    for (const json& ignored : fields.value("ignore", json::array()))
        (ignored == "ccr" ? read.compare_ccr : read.compare_registers) = false;
    return read;
}

} // namespace

std::vector<test_case> read_bus_trace_file(const std::filesystem::path& path) {
    std::ifstream file{path};
    std::vector<test_case> cases;
    std::string line;
    for (unsigned number = 1; std::getline(file, line); ++number) {
        try {
            if (line.find_first_not_of(" \t\r") != std::string::npos) {
                cases.push_back(read_case(json::parse(line)));
                cases.back().name.insert(0, fmt::format("line {}: ", number));
            }
        } catch (const json::exception& error) {
            throw std::runtime_error{fmt::format("{}:{}: {}", path.string(), number, error.what())};
        }
    }
    return cases;
}

} // namespace vp68k::conformance
