#pragma once

#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k {

/// A model whose counters are in the statistics, as `counters.NAME.KEY`. Any model of a board may derive from it.
class counted {
public:
    struct counter {
        std::string name;
        std::uint64_t* value;
    };

    virtual ~counted() = default;

    virtual const std::vector<counter>& counters() { return counters_; }
    /// From the constructor. It must have the same value in both modes, so it cannot count reads that are steady.
    void declare_counter(std::string name, std::uint64_t& value) { counters_.push_back({std::move(name), &value}); }

    /// A board calls it for each of its models, so visit_state() need not name the counters.
    void visit_counters(state_visitor& state) {
        for (const counter& each : counters_)
            state.group("counters." + each.name, [&] { state("value", *each.value); });
    }

private:
    std::vector<counter> counters_;
};

} // namespace vp68k
