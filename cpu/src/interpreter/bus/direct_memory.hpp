#pragma once

#include "interpreter/handlers/packed_counters.hpp"
#include "undo_journal.hpp"

#include <vp68k/cpu/core.hpp>

#include <span>
#include <utility>

namespace vp68k::detail {

/// The memory that a core reaches by DMI: its grants less what tools watch, and page tables as a cache of that.
class direct_memory {
public:
    static constexpr unsigned page_bits = 12;
    /// A page is journalled with so many bytes of the next, since a MOVEM looks up only its lowest address.
    static constexpr bus_address journalled_beyond_page = 64;

    /// A grant, or a piece of one. None reaches over a multiple of 16 MiB.
    struct region : direct_region {
        // Its whole words.
        bus_address first_word = 0;
        std::uint32_t bytes = 0;
        // How many accesses of each size fit. 0 if that size is not granted, or its clocks vary.
        std::uint32_t single_bytes = 0;
        std::uint32_t words = 0;
        std::uint32_t long_words = 0;
        std::uint8_t* host_of_words = nullptr;
        packed_counters byte_cost = 0;
        packed_counters word_cost = 0;

        // Cycles that are not yet in the core's state or the bus's counters.
        std::uint64_t uncounted_words = 0;
        std::uint64_t uncounted_bytes = 0;
        clock_count uncounted_stalls = 0;
        // Cycles that are, since a pass of an idle loop began.
        std::uint64_t counted_cycles = 0;
        clock_count counted_wait_states = 0;

        /// A 68020's cycles of any size count as those of bytes, with the difference as a stall.
        void count_sized_cycles(std::uint64_t cycles, clock_count clocks_of_each) {
            uncounted_bytes += cycles;
            uncounted_stalls += cycles * (clocks_of_each - byte_clocks);
        }
    };
    /// For each page of a data space, the region that was last reached there, or an empty one. Pages that lie 16 MiB
    /// apart share an entry.
    using page_table = std::array<region*, (address_space_of_68000 >> page_bits)>;
    struct page_tables {
        page_table read;
        page_table write;
    };

    direct_memory(const cpu_model& model, undo_journal& journal);
    direct_memory(const direct_memory&) = delete;
    direct_memory& operator=(const direct_memory&) = delete;

    // These four make new regions, so the cycles of the old ones must have been counted.
    void grant(direct_region granted);
    void revoke(bus_address first, bus_address last);
    void keep_on_bus(const std::vector<watched_range>& ranges);
    /// No region then allows a write to the words that a program would fetch from these addresses.
    void guard_opcodes(const std::vector<bus_address>& addresses);

    [[nodiscard]] std::span<const direct_region> grants() const { return grants_; }
    [[nodiscard]] bool has_grant(const bus_cycle& cycle) const;
    [[nodiscard]] std::span<const watched_range> watched() const { return watched_; }
    [[nodiscard]] std::span<const std::uint8_t* const> guarded_opcodes() const { return guarded_opcodes_; }
    std::span<region> regions() { return regions_; }
    /// It changes with the regions, and is never 0.
    [[nodiscard]] std::uint64_t generation() const { return generation_; }
    [[nodiscard]] const bus_widths& widths() const { return widths_; }
    [[nodiscard]] bool empty() const { return is_empty_; }
    [[nodiscard]] bool has_refresh() const { return has_refresh_; }
    /// In clocks, without refreshes.
    [[nodiscard]] clock_count slowest_word() const { return slowest_word_; }
    /// Of one cycle, with refreshes.
    [[nodiscard]] clock_count most_wait_states() const { return most_wait_states_; }

    /// Whether any region has uncounted cycles.
    void note_use() { was_used_ = true; }
    bool take_use() { return was_used_ && std::exchange(was_used_, false); }

    [[nodiscard]] const page_tables& tables(bool supervisor) const { return tables_[supervisor ? 1 : 0]; }
    /// The region that most likely holds the address. That may be an empty one.
    region& guess(bus_address address, function_code fc, direction dir) {
        return is_data(fc) ? *page_entry(address, fc, dir) : *recent(fc, dir);
    }
    /// The region that is granted for a cycle of these bytes, or null.
    region* find(bus_address address, unsigned bytes, function_code fc, direction dir) {
        return find_if(fc, dir, [=](const region& each) { return holds(each, address, bytes); });
    }
    /// For a 68020's cycle, whose size depends on the port. Grants can overlap, and not each knows every size.
    region* find_sized(bus_address address, unsigned bytes_left, function_code fc, direction dir) {
        return find_if(fc, dir, [=](const region& each) { return holds_sized(each, address, bytes_left); });
    }
    /// Before an access to a region that find() has given: enters its page, and journals what a write may change.
    void prepare_access(region& found, bus_address address, unsigned bytes);
    /// Each write to a page then misses once, so that it can be journalled.
    void close_write_pages() { close_pages(direction::write); }

private:
    static bool is_data(function_code fc) {
        return static_cast<unsigned>(fc) % 4 == static_cast<unsigned>(function_code::user_data);
    }
    static bool holds(const direct_region& where, bus_address address, unsigned bytes) {
        return where.first <= address && address + bytes - 1 <= where.last && where.clocks_for(bytes) != 0;
    }
    static bool holds_sized(const direct_region& where, bus_address address, unsigned bytes_left) {
        const unsigned moved = bytes_moved(address, bytes_left, where.port_bytes);
        return where.first <= address && address <= where.last && where.last - address >= moved - 1 &&
               where.clocks_of_sized_cycle(moved) != 0;
    }
    region* find_if(function_code fc, direction dir, auto has_it) {
        region*& last = recent(fc, dir);
        if (last != &nowhere_ && has_it(*last))
            return last;
        for (region& each : regions_)
            if (each.fc == fc && each.dir == dir && has_it(each))
                return last = &each;
        return nullptr;
    }
    region*& recent(function_code fc, direction dir) {
        return recent_[static_cast<std::size_t>(fc) % 8][dir == direction::read ? 0 : 1];
    }
    region*& page_entry(bus_address address, function_code fc, direction dir) {
        page_tables& pages = tables_[fc == function_code::supervisor_data ? 1 : 0];
        return (dir == direction::read ? pages.read : pages.write)[address >> page_bits];
    }
    void close_pages(direction dir);
    void make_regions();
    void add_unwatched_pieces(const direct_region& granted);
    void add_region(const direct_region& granted, bus_address first, bus_address last);

    bool is_empty_ = true;
    bool was_used_ = false;
    bool has_refresh_ = false;
    clock_count slowest_word_ = 0;
    clock_count most_wait_states_ = 0;
    std::uint64_t generation_ = 1;
    bus_widths widths_;
    undo_journal& journal_;
    std::vector<direct_region> grants_;
    std::vector<watched_range> watched_;
    std::vector<bus_address> guarded_addresses_;
    std::vector<const std::uint8_t*> guarded_opcodes_;
    std::vector<region> regions_;
    std::array<std::array<region*, 2>, 8> recent_{};  ///< by function code and direction
    std::array<std::vector<region**>, 2> open_pages_; ///< by direction
    region nowhere_;
    std::array<page_tables, 2> tables_{};
};

} // namespace vp68k::detail
