// What the cache does about other masters.

#include <vp68k/peripherals/cache.hpp>

#include <utility>

namespace vp68k {

void cache::end_of_elaboration() {
    for (const memory_view::shared_way& each : memories_.buses())
        each.bus->add_monitor(snoopers_.emplace_back(*this, each), monitored::other_masters);
}

std::optional<cache::place> cache::snooper::find(const monitored_cycle& cycle) const {
    if (!owner_.options_.snoops || cycle.master == way_.own_master || cycle.fc == function_code::cpu_space)
        return std::nullopt;
    const std::optional<place> found = owner_.memories_.find_on(way_, cycle.address, cycle.fc, cycle.dir);
    return found && found->is_ram ? found : std::nullopt;
}

void cache::snooper::cycle_begins(const monitored_cycle& cycle) {
    if (const auto found = cycle.dir == direction::read && owner_.options_.writes_back ? find(cycle) : std::nullopt)
        owner_.supply(cycle, found->location);
}

void cache::snooper::cycle_ended(const monitored_cycle& cycle) {
    const bool has_written = cycle.dir == direction::write && cycle.ending != monitored_cycle::result::berr;
    if (const auto found = has_written ? find(cycle) : std::nullopt)
        owner_.note({current_tick(), found->location, cycle.bytes, cycle.data});
}

void cache::snooper::debug_written(bus_address address, function_code fc, std::span<const std::uint8_t> bytes) {
    owner_.catch_up(current_tick());
    for (const std::uint8_t byte : bytes) {
        const std::optional<place> found = owner_.memories_.find_on(way_, address++, fc, direction::write);
        if (const tag* line = found ? owner_.lines_.find(found->location) : nullptr)
            owner_.lines_.bytes_of(*line)[owner_.lines_.offset_of(found->location)] = byte;
    }
}

void cache::sense_clear() {
    if (std::exchange(clear_level_, clear_n.level()) && !clear_level_)
        note({current_tick()});
}

void cache::note(const sighting& seen) {
    catch_up(seen.at);
    sightings_.push_back(seen);
}

/// A modified line takes the other master's data, as an MC68040's does. Any other is dropped.
void cache::catch_up(tick moment) {
    for (; !sightings_.empty() && sightings_.front().at < moment; sightings_.pop_front()) {
        const sighting& seen = sightings_.front();
        for (tag& each : seen.bytes == 0 ? lines_.all() : std::span<tag>{})
            each.is_valid = is_modified(each);
        for (unsigned byte = 0; byte < seen.bytes; ++byte) {
            tag* line = lines_.find(seen.location + byte);
            if (line == nullptr)
                continue;
            line->is_valid = line->is_dirty = is_modified(*line);
            invalidations_ += line->is_valid ? 0 : 1;
            if (line->is_valid)
                lines_.bytes_of(*line)[lines_.offset_of(seen.location + byte)] =
                    static_cast<std::uint8_t>(seen.data >> 8 * (seen.bytes - 1 - byte));
        }
    }
}

/// In no time, as though the cache drove the data lines in the memory's place.
void cache::supply(const monitored_cycle& cycle, std::uint64_t location) {
    catch_up(current_tick());
    for (unsigned byte = 0; byte < cycle.bytes; ++byte) {
        const tag* line = lines_.find(location + byte);
        const bool is_just_written = overwritten_.at == current_tick() && overwritten_.line == line;
        if (line == nullptr || !(is_just_written ? overwritten_.was_modified : is_modified(*line)))
            continue;
        const std::uint32_t offset = lines_.offset_of(location + byte);
        bus_payload payload;
        payload.prepare(tlm::TLM_WRITE_COMMAND, line->address + offset, 1);
        payload.signals.space = line->fc;
        payload.signals.master = cycle.master;
        payload.data[0] = is_just_written ? overwritten_.bytes[offset] : lines_.bytes_of(*line)[offset];
        onward->transport_dbg(payload);
    }
}

} // namespace vp68k
