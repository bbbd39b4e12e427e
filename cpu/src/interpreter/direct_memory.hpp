#pragma once

#include <vp68k/cpu/core.hpp>

#include <list>
#include <utility>

namespace vp68k::detail {

/// The regions granted to a core, and page tables that find those of data.
class direct_memory {
public:
    static constexpr unsigned page_bits = 12;

    struct granted_region : direct_region {
        // Its whole words, as a direct_sequencer needs them.
        bus_address first_word = 0;
        std::uint32_t bytes = 0;
        // These are 0 if that size of cycle is not granted.
        std::uint32_t single_bytes = 0;
        std::uint32_t words = 0;
        std::uint32_t long_words = 0;
        std::uint8_t* host_of_words = nullptr;
        std::uint64_t byte_cost = 0; ///< as a chain::progress
        std::uint64_t word_cost = 0;

        std::uint64_t uncounted_words = 0;
        std::uint64_t uncounted_bytes = 0;
        std::uint64_t counted_cycles = 0;
        clock_count counted_wait_states = 0;
    };
    /// For each page, the largest region that touches it, or an empty one.
    using page_table = std::array<granted_region*, (address_space_size >> page_bits)>;
    struct page_tables {
        page_table read;
        page_table write;
    };

    direct_memory();
    direct_memory(const direct_memory&) = delete;
    direct_memory& operator=(const direct_memory&) = delete;

    [[nodiscard]] const page_tables& tables(bool supervisor) const { return tables_[supervisor ? 1 : 0]; }
    [[nodiscard]] bool empty() const { return is_empty_; }
    /// In clocks.
    [[nodiscard]] clock_count slowest_word() const { return slowest_word_; }

    void grant(const direct_region& region, unsigned cycles_in_a_word);
    void revoke(bus_address first, bus_address last);
    std::list<granted_region>& regions() { return regions_; }

    void note_use() { was_used_ = true; }
    /// Whether there has been any since the last call.
    bool take_use() { return was_used_ && std::exchange(was_used_, false); }

    /// The region that most likely holds it. That may be an empty one.
    granted_region& guess(bus_address address, function_code fc, direction dir) {
        const auto code = static_cast<std::size_t>(fc);
        if (code % 4 != static_cast<std::size_t>(function_code::user_data))
            return *recent_[code % 8][dir == direction::read ? 0 : 1];
        const page_tables& pages = tables(fc == function_code::supervisor_data);
        return *(dir == direction::read ? pages.read : pages.write)[address >> page_bits];
    }

    /// The region that is granted for a cycle of these bytes, or null.
    granted_region* find(bus_address address, unsigned bytes, function_code fc, direction dir) {
        const auto holds_them = [&](const granted_region& region) {
            return region.first <= address && address + bytes - 1 <= region.last && region.clocks_for(bytes) != 0;
        };
        granted_region*& recent = recent_[static_cast<std::size_t>(fc) % 8][dir == direction::read ? 0 : 1];
        if (recent != &nowhere_ && holds_them(*recent))
            return recent;
        for (granted_region& region : regions_)
            if (region.fc == fc && region.dir == dir && holds_them(region))
                return recent = &region;
        return nullptr;
    }

private:
    template <class Visit>
    void for_each_page(const granted_region& region, Visit visit);

    bool is_empty_ = true;
    bool was_used_ = false;
    clock_count slowest_word_ = 0;
    std::list<granted_region> regions_;                      ///< pages point to them
    std::array<std::array<granted_region*, 2>, 8> recent_{}; ///< by function code and direction
    granted_region nowhere_;
    std::array<page_tables, 2> tables_{};
};

} // namespace vp68k::detail
