#include "direct_memory.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr bus_address page_size = 1U << direct_memory::page_bits;

} // namespace

direct_memory::direct_memory(const cpu_model& model, undo_journal& journal)
    : widths_{model.widths()}, journal_{journal} {
    recent_.fill({&nowhere_, &nowhere_});
    for (page_tables& each : tables_) {
        each.read.fill(&nowhere_);
        each.write.fill(&nowhere_);
    }
}

void direct_memory::grant(direct_region granted) {
    granted.last = std::min(granted.last, widths_.last_address());
    if (granted.first > granted.last)
        return;
    if (widths_.data_bits == 8)
        granted.word_clocks = granted.byte_clocks;
    const auto known = std::ranges::find_if(grants_, [&](const direct_region& each) {
        return each.first == granted.first && each.last == granted.last && each.fc == granted.fc &&
               each.dir == granted.dir;
    });
    direct_region& added = known != grants_.end() ? *known : grants_.emplace_back(granted);
    added.byte_clocks = std::max(added.byte_clocks, granted.byte_clocks);
    added.word_clocks = std::max(added.word_clocks, granted.word_clocks);
    added.long_clocks = std::max(added.long_clocks, granted.long_clocks);
    make_regions();
}

void direct_memory::revoke(bus_address first, bus_address last) {
    if (std::erase_if(grants_, [&](const direct_region& each) { return first <= each.last && each.first <= last; }) !=
        0)
        make_regions();
}

void direct_memory::keep_on_bus(const std::vector<watched_range>& ranges) {
    watched_ = ranges;
    make_regions();
}

void direct_memory::guard_opcodes(const std::vector<bus_address>& addresses) {
    guarded_addresses_ = addresses;
    make_regions();
}

bool direct_memory::has_grant(const bus_cycle& cycle) const {
    return std::ranges::any_of(grants_, [&](const direct_region& each) {
        if (each.fc != cycle.fc || each.dir != cycle.dir)
            return false;
        return (widths_.has_dynamic_sizing() ? holds_sized : holds)(each, cycle.address, cycle.bytes);
    });
}

void direct_memory::close_pages(direction dir) {
    std::vector<region**>& open = open_pages_.at(static_cast<std::size_t>(dir));
    for (region** each : open)
        *each = &nowhere_;
    open.clear();
}

void direct_memory::make_regions() {
    close_pages(direction::read);
    close_pages(direction::write);
    recent_.fill({&nowhere_, &nowhere_});
    regions_.clear();
    ++generation_;
    guarded_opcodes_.clear();
    has_refresh_ = false;
    slowest_word_ = most_wait_states_ = 0;
    for (const direct_region& each : grants_)
        for (const bus_address address : guarded_addresses_)
            if (is_program(each.fc) && each.dir == direction::read && holds(each, address, 2))
                guarded_opcodes_.push_back(each.host + (address - each.first));
    for (const direct_region& each : grants_)
        add_unwatched_pieces(each);
    is_empty_ = regions_.empty();
}

void direct_memory::add_unwatched_pieces(const direct_region& granted) {
    std::vector<std::pair<bus_address, bus_address>> holes;
    for (const watched_range& each : watched_)
        if (each.covers(granted.dir) && each.first <= granted.last && granted.first <= each.last)
            holes.emplace_back(each.first, std::min(each.last, granted.last));
    // By the host's address, which is the same through any mirror or MMU.
    for (const std::uint8_t* opcode : guarded_opcodes_) {
        const std::uintptr_t offset =
            reinterpret_cast<std::uintptr_t>(opcode) - reinterpret_cast<std::uintptr_t>(granted.host);
        if (granted.dir == direction::write && offset <= granted.last - granted.first)
            holes.emplace_back(granted.first + offset, granted.first + offset + 1);
    }
    std::ranges::sort(holes);

    std::uint64_t next = granted.first;
    const auto add_up_to = [&](std::uint64_t end) {
        while (next < end) {
            const std::uint64_t last = std::min(end - 1, next | (address_space_of_68000 - 1));
            add_region(granted, static_cast<bus_address>(next), static_cast<bus_address>(last));
            next = last + 1;
        }
    };
    for (const auto& [first, last] : holes) {
        add_up_to(first);
        next = std::max(next, std::uint64_t{last} + 1);
    }
    add_up_to(std::uint64_t{granted.last} + 1);
}

void direct_memory::add_region(const direct_region& granted, bus_address first, bus_address last) {
    region& added = regions_.emplace_back(region{granted});
    added.first = first;
    added.last = last;
    added.host += first - granted.first;
    added.first_word = (first + 1) & ~1U;
    added.bytes = (last - first + 1 - (added.first_word - first)) & ~1U;
    added.host_of_words = added.host + (added.first_word - first);

    const dram_refresh* refresh = granted.terms.refresh;
    has_refresh_ = has_refresh_ || refresh != nullptr;
    most_wait_states_ =
        std::max(most_wait_states_,
                 std::max({added.byte_clocks, added.word_clocks, added.long_clocks, widths_.shortest_cycle()}) -
                     widths_.shortest_cycle() + (refresh != nullptr ? refresh->timing().longest_stall() : 0));
    added.byte_cost = packed::clocks(added.byte_clocks);
    added.word_cost = packed::clocks(added.word_clocks) * widths_.cycles_in_a_word();
    if (refresh != nullptr)
        return;
    added.single_bytes = added.byte_clocks != 0 ? added.bytes : 0;
    added.words = added.word_clocks != 0 ? added.bytes / 2 : 0;
    added.long_words = std::max(added.words, 1U) - 1;
    slowest_word_ = std::max({slowest_word_, added.byte_clocks, packed::clocks_in(added.word_cost)});
}

void direct_memory::prepare_access(region& found, bus_address address, unsigned bytes) {
    const bool is_journalled = found.dir == direction::write && journal_.is_open();
    region** entry = is_data(found.fc) ? &page_entry(address % address_space_of_68000, found.fc, found.dir) : nullptr;
    if (entry != nullptr && *entry == &found)
        return;
    // Two regions that took turns in one page would have it journalled at each turn.
    if (is_journalled && (entry == nullptr || *entry != &nowhere_))
        return journal_.save(found.host + (address - found.first), bytes);
    if (entry == nullptr)
        return;
    if (std::exchange(*entry, &found) == &nowhere_)
        open_pages_.at(static_cast<std::size_t>(found.dir)).push_back(entry);
    if (is_journalled) {
        const bus_address page = address & ~(page_size - 1);
        const bus_address first = std::max(page, found.first);
        const bus_address last =
            first + std::min(page + page_size + journalled_beyond_page - 1 - first, found.last - first);
        journal_.save(found.host + (first - found.first), last - first + 1);
    }
}

} // namespace vp68k::detail
