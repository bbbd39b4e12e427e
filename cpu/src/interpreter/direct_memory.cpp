#include "direct_memory.hpp"

#include "interpreter/handlers/threaded_interpreter.hpp"

#include <algorithm>

namespace vp68k::detail {

direct_memory::direct_memory() {
    recent_.fill({&nowhere_, &nowhere_});
    for (page_tables& each : tables_) {
        each.read.fill(&nowhere_);
        each.write.fill(&nowhere_);
    }
}

template <class Visit>
void direct_memory::for_each_page(const granted_region& region, Visit visit) {
    if (region.fc != function_code::user_data && region.fc != function_code::supervisor_data)
        return;
    page_tables& tables = tables_[region.fc == function_code::supervisor_data ? 1 : 0];
    page_table& pages = region.dir == direction::read ? tables.read : tables.write;
    for (bus_address page = region.first >> page_bits; page <= region.last >> page_bits; ++page)
        visit(pages[page]);
}

void direct_memory::grant(const direct_region& region, unsigned cycles_in_a_word) {
    const auto known = std::ranges::find_if(regions_, [&](const granted_region& each) {
        return each.first == region.first && each.last == region.last && each.fc == region.fc && each.dir == region.dir;
    });
    granted_region& added = known != regions_.end() ? *known : regions_.emplace_back(granted_region{region});
    added.byte_clocks = std::max(added.byte_clocks, region.byte_clocks);
    added.word_clocks = std::max(added.word_clocks, region.word_clocks);
    added.first_word = (region.first + 1) & ~1U;
    added.bytes = std::max((region.last + 1) & ~1U, added.first_word) - added.first_word;
    added.single_bytes = added.byte_clocks != 0 ? added.bytes : 0;
    added.words = added.word_clocks != 0 ? added.bytes / 2 : 0;
    added.long_words = std::max(added.words, 1U) - 1;
    added.host_of_words = region.host + (added.first_word - region.first);
    added.byte_cost = threaded_interpreter::of_clocks(added.byte_clocks);
    added.word_cost = threaded_interpreter::of_clocks(added.word_clocks) * cycles_in_a_word;
    for_each_page(added, [&](granted_region*& page) { page = added.bytes > page->bytes ? &added : page; });
    slowest_word_ = std::max({slowest_word_, added.byte_clocks, added.word_clocks * cycles_in_a_word});
    is_empty_ = false;
}

void direct_memory::revoke(bus_address first, bus_address last) {
    regions_.remove_if([&](granted_region& region) {
        if (last < region.first || region.last < first)
            return false;
        for_each_page(region, [&](granted_region*& page) { page = page == &region ? &nowhere_ : page; });
        return true;
    });
    recent_.fill({&nowhere_, &nowhere_});
    is_empty_ = regions_.empty();
}

} // namespace vp68k::detail
