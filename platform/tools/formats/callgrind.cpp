#include "callgrind.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

/// The format numbers its names, and spells each out only once.
class name_table {
public:
    std::string operator()(const std::string& name) {
        const auto [known, is_new] = numbers_.emplace(name, numbers_.size() + 1);
        return fmt::format("({}){}", known->second, is_new ? " " + printable(name) : "");
    }

private:
    std::map<std::string, std::size_t> numbers_;
};

struct source_place {
    std::string file = "???";
    unsigned line = 0;
};

source_place place_of(const profiler& profile, bus_address address) {
    const line_row* row = profile.view().symbols().row_at(address);
    return row != nullptr ? source_place{*row->file, row->line} : source_place{};
}

struct call_cost {
    std::uint64_t calls = 0;
    profile_cost total;
};

struct function_costs {
    std::map<bus_address, profile_cost> instructions;
    std::map<std::pair<bus_address, std::size_t>, call_cost> calls; ///< by site and callee
};

std::map<std::size_t, function_costs> costs_by_function(const profiler& profile) {
    std::map<std::size_t, function_costs> all;
    for (const auto& [key, cost] : profile.instructions())
        all[key >> 32U].instructions[static_cast<bus_address>(key)] = cost;
    const call_tree& tree = profile.tree();
    for (const auto& [made, reached] : tree.calls) {
        const auto& [from, site, called] = made;
        if (from == call_tree::root)
            continue;
        call_cost& cost = all[tree.nodes[from].function].calls[{site, called}];
        cost.calls += reached.calls;
        cost.total += reached.is_own ? tree.nodes[reached.node].total : profile_cost{};
    }
    return all;
}

class callgrind_writer {
public:
    explicit callgrind_writer(output_file& file) : file_{file} {}

    void add(const profiler& profile) {
        file_.write(fmt::format("\nob={}\n", objects_(profile.view().processor().name)));
        for (const auto& [index, costs] : costs_by_function(profile)) {
            const call_tree::function& own = profile.tree().functions[index];
            source_ = home_ = place_of(profile, own.address).file;
            file_.write(fmt::format("\nfl={}\n", files_(source_)));
            file_.write(fmt::format("fn={}\n", functions_(own.name)));
            for (const auto& [address, cost] : costs.instructions)
                file_.write(cost_line(profile, address, cost));
            for (const auto& [call, cost] : costs.calls) {
                const std::string line = cost_line(profile, call.first, cost.total);
                const call_tree::function& called = profile.tree().functions[call.second];
                const source_place place = place_of(profile, called.address);
                file_.write(fmt::format("cfi={}\n", files_(place.file)));
                file_.write(fmt::format("cfn={}\ncalls={} {:#x} {}\n{}", functions_(called.name), cost.calls,
                                        called.address, place.line, line));
            }
            change_source(home_);
        }
    }

private:
    void change_source(const std::string& source) {
        if (source != source_)
            file_.write(fmt::format("{}={}\n", source == home_ ? "fe" : "fi", files_(source)));
        source_ = source;
    }
    /// It first says so if the code comes from another file.
    std::string cost_line(const profiler& profile, bus_address address, const profile_cost& cost) {
        const source_place place = place_of(profile, address);
        change_source(place.line != 0 ? place.file : home_);
        return fmt::format("{:#x} {} {} {}\n", address, place.line, cost.clocks, cost.instructions);
    }

    output_file& file_;
    name_table objects_;
    name_table files_;
    name_table functions_;
    std::string home_;
    std::string source_;
};

} // namespace

void write_callgrind(const std::deque<profiler>& profiles, output_file& file) {
    profile_cost total;
    for (const profiler& each : profiles)
        total += each.tree().nodes[call_tree::root].total;
    file.write(fmt::format("# callgrind format\nversion: 1\ncreator: vp68k\npositions: instr line\n"
                           "events: Clocks Instructions\nsummary: {} {}\n",
                           total.clocks, total.instructions));
    callgrind_writer writer{file};
    for (const profiler& each : profiles)
        writer.add(each);
}

} // namespace vp68k::detail
