#pragma once

#include "interpreter/bus/direct_memory.hpp"
#include "ir/trace.hpp"

namespace vp68k::detail {

/// The regions that translations take for granted, one for each lane. They outlast the grants, so that a bank or a
/// mapping that comes back finds its translations.
class assumed_regions {
public:
    explicit assumed_regions(direct_memory& memory) : memory_{memory} {}

    /// For bytes or words, or a 68020's cycles that move so many bytes. Nothing if all lanes are taken.
    std::optional<unsigned> lane_of(direct_memory::region& found, unsigned width);
    void note_code_in(unsigned lane) { lanes_[lane].holds_code = true; }
    void clear();

    [[nodiscard]] unsigned size() const { return static_cast<unsigned>(lanes_.size()); }
    /// Whether a write in one lane could reach the code of another.
    [[nodiscard]] bool is_code_writable() const;

    [[nodiscard]] std::size_t dram_count() const { return drams_.size(); }
    /// What is left of so many clocks, at the least, after all the stalls that refreshes could add to them.
    [[nodiscard]] clock_count without_stalls(clock_count clocks) const;

    /// Finds each among the regions of now. False if those have not changed.
    bool refresh();
    /// Null if it is not granted just now.
    [[nodiscard]] direct_memory::region* present(unsigned lane) const { return lanes_[lane].present; }
    /// Gives each region the cycles of a run.
    void count(const lane_counts& counts);

private:
    struct terms {
        bus_address first_word = 0;
        std::uint32_t bytes = 0;
        const std::uint8_t* host = nullptr;
        function_code fc = function_code::user_data;
        direction dir{};
        unsigned width = 0;
        unsigned port_bytes = 0;
        packed_counters cost = 0;
        const dram_refresh* refresh = nullptr;
        clock_count delay = 0;

        bool operator==(const terms&) const = default;
    };
    struct lane {
        terms assumed;
        bool holds_code = false;
        direct_memory::region* present = nullptr;
    };

    [[nodiscard]] terms terms_of(const direct_memory::region& found, unsigned width) const;

    direct_memory& memory_;
    std::uint64_t generation_ = 0;
    std::vector<lane> lanes_{1};
    std::vector<std::pair<const dram_refresh*, refresh_timing>> drams_;
};

/// Whether two stretches of host memory have a byte in common.
inline bool overlap(const std::uint8_t* one, std::size_t its_size, const std::uint8_t* other, std::size_t other_size) {
    const auto distance = reinterpret_cast<std::uintptr_t>(other) - reinterpret_cast<std::uintptr_t>(one);
    return distance < its_size || 0 - distance < other_size;
}

} // namespace vp68k::detail
