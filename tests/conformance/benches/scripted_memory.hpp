#pragma once

#include "test_case.hpp"

#include <unordered_map>

namespace vp68k::conformance {

/// A case's memory. It answers the n-th cycle as the case says, and keeps a record of them all.
class scripted_memory {
public:
    void load(const test_case& script) {
        script_ = &script;
        next_ = 0;
        words_.clear();
        record_.clear();
        for (const memory_word& word : script.memory)
            words_[word.address] = word.value;
    }

    [[nodiscard]] std::uint16_t word_at(bus_address address) const {
        const auto found = words_.find(address);
        return found != words_.end() ? found->second : script_->other_memory;
    }

    /// Moves the data, and returns the record with its ending and wait filled in.
    recorded_cycle& answer(recorded_cycle cycle) {
        while (next_ < script_->cycles.size() && script_->cycles[next_].aborted)
            ++next_;
        const recorded_cycle wanted = next_ < script_->cycles.size() ? script_->cycles[next_++] : recorded_cycle{};
        cycle.ending = wanted.ending;
        cycle.wait = wanted.wait;
        if (cycle.fc == function_code::cpu_space)
            cycle.data = wanted.data;
        else if (cycle.ending != cycle_ending::berr)
            move_data(cycle);
        return record_.emplace_back(cycle);
    }

    std::vector<recorded_cycle>& record() { return record_; }

private:
    void move_data(recorded_cycle& cycle) {
        const bus_address address = cycle.address & ~1U;
        const unsigned shift = cycle.bytes == 1 && cycle.address == address ? 8 : 0;
        const unsigned lanes = (cycle.bytes == 1 ? 0xFFU : 0xFFFFU) << shift;
        const unsigned old = word_at(address);
        if (cycle.dir == direction::read)
            cycle.data = static_cast<std::uint16_t>((old & lanes) >> shift);
        else
            words_[address] = static_cast<std::uint16_t>((old & ~lanes) | unsigned{cycle.data} << shift);
    }

    const test_case* script_ = nullptr;
    std::size_t next_ = 0;
    std::unordered_map<bus_address, std::uint16_t> words_;
    std::vector<recorded_cycle> record_;
};

} // namespace vp68k::conformance
