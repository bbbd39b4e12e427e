#include "restarter.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr bus_address reset_vector = 4;

} // namespace

void restarter::keep_memories() {
    for (const board::fitted_device& each : parts_.target.devices()) {
        if (dynamic_cast<nonvolatile*>(each.model.get()) != nullptr)
            continue;
        if (each.storage != nullptr) {
            memories_[&each].assign(each.storage->bytes().begin(), each.storage->bytes().end());
        } else if (each.is_memory()) { // on a foreign bus
            const processor_view& view = parts_.views.front();
            memories_[&each] = view.peek(each.where.base, each.where.size, view.likely_space(each.where.base));
        }
    }
}

void restarter::note_written(std::size_t processor, bus_address address, std::span<const std::uint8_t> bytes) {
    written_.push_back({processor, address, {bytes.begin(), bytes.end()}});
}

bool restarter::has_written(std::size_t processor, bus_address address) const {
    return std::ranges::any_of(written_, [&](const written_bytes& each) {
        return each.processor == processor && address - each.address < each.bytes.size();
    });
}

void restarter::keep_as_loaded() {
    for (const written_bytes& each : std::exchange(written_, {})) {
        const processor_view& view = parts_.views[each.processor];
        bus_address address = each.address;
        for (const std::uint8_t byte : each.bytes) {
            const processor_view::place found = view.find(address, view.likely_space(address));
            if (const auto kept = memories_.find(found.fitted); kept != memories_.end())
                if (const std::size_t offset = found.where->target_address(found.address); offset < kept->second.size())
                    kept->second[offset] = byte;
            ++address;
        }
    }
}

void restarter::end_stop(const std::deque<debugged_cpu>& processors) {
    bool is_program = false;
    for (const debugged_cpu& each : processors) {
        const std::size_t index = each.view().index();
        if (written_.empty() || !has_written(index, each.registers()[register_number::pc]))
            continue;
        is_program = true;
        if (has_written(index, reset_vector))
            entries_.erase(index);
        else if (each.has_edited_pc())
            entries_[index] = each.registers()[register_number::pc];
    }
    is_program ? keep_as_loaded() : written_.clear();
}

void restarter::restart(std::deque<debugged_cpu>& processors) {
    const std::vector<written_bytes> of_this_stop = written_;
    end_stop(processors);
    written_ = of_this_stop;
    keep_as_loaded();
    for (const auto& [memory, bytes] : memories_) {
        if (memory->storage != nullptr)
            std::ranges::copy(bytes, memory->storage->bytes().begin());
        else
            std::ignore = parts_.views.front().poke(memory->where.base, bytes);
    }
    if (parts_.target.exit_status())
        parts_.host.revive();
    for (debugged_cpu& each : processors) {
        each.reset_on_resume();
        if (const auto entry = entries_.find(each.view().index()); entry != entries_.end())
            each.set_register(register_number::pc, entry->second);
    }
    parts_.note_change();
}

} // namespace vp68k::detail
