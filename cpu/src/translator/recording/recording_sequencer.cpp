#include "recording_sequencer.hpp"

namespace vp68k::detail {

std::optional<trace_memory::access> recording_sequencer::look_at_code(std::uint32_t address) {
    const auto found = memory_.locate_code(address, 2);
    if (found)
        trace_.fetched.push_back(found->host());
    else
        side_exit();
    return found;
}

std::uint32_t recording_sequencer::irc() const {
    return queue_.irc ? decode(*queue_.irc) : 0;
}

void recording_sequencer::idle(term clocks) {
    now_.clocks += clocks;
    now_.since_sample += clocks;
}

/// Of a byte or a word.
void recording_sequencer::take_cycle(const std::optional<trace_memory::access>& place) {
    if (!place)
        return;
    if (const direct_region& region = *place->region; region.terms.refresh != nullptr) {
        if (!wanted_.allows_dram)
            side_exit();
        const auto [varying, fixed] = graph().split(node_of(now_.clocks));
        const clock_count length = region.clocks_for(place->bytes);
        for (clock_count start = 0; start < place->clocks; start += length) // twice for a word on a bus of 8 bits
            now_.dram_cycles.push_back({varying, static_cast<std::uint8_t>(place->lane),
                                        static_cast<std::uint32_t>(fixed + start + region.terms.delay),
                                        static_cast<std::uint32_t>(length - region.terms.delay)});
    }
    ++now_.counts[place->lane];
    idle(place->clocks);
}

void recording_sequencer::refill_irc() {
    queue_.irc = queue_.computed_place ? queue_.computed_place : look_at_code(queue_.next_fetch);
    fetch_address = queue_.next_fetch += 2;
    take_cycle(queue_.irc);
}

std::uint32_t recording_sequencer::extension_word() {
    const std::uint32_t word = irc();
    refill_irc();
    return word;
}

void recording_sequencer::prefetch() {
    load_ir();
    refill_irc();
}

void recording_sequencer::fetch_target(term target, fault_site /*site*/) {
    const node_id id = node_of(target);
    queue_.next_fetch = graph()[id].sample;
    if (!graph().is_constant(id) && !pass_.has_failed) {
        if (follows_jump()) {
            require(target == queue_.next_fetch);
        } else {
            queue_.computed_place = memory_.locate_code(queue_.next_fetch, 4);
            queue_.computed_target = target;
            if (!queue_.computed_place || pass_.flipped)
                return side_exit();
            memory_.require_region(id, *queue_.computed_place, exit_before_);
        }
    }
    refill_irc();
}

std::optional<trace_memory::access> recording_sequencer::take_cycles(term address, unsigned bytes, address_space space,
                                                                     direction dir, bool first_half) {
    const auto place = memory_.locate(graph()[node_of(address)].sample, bytes, space, dir);
    if (!place)
        side_exit();
    if (!may_access(dir))
        return std::nullopt;
    take_cycle(place);
    second_half_ = place;
    if (bytes == 4 && !first_half)
        take_cycle(place);
    return place;
}

term recording_sequencer::load(term address, unsigned bytes, address_space space, bool first_half) {
    const auto place = take_cycles(address, bytes, space, direction::read, first_half);
    return place ? load_from(address, *place) : 0;
}

void recording_sequencer::store(term address, term value, unsigned bytes, bool first_half) {
    const auto place = take_cycles(address, bytes, address_space::data, direction::write, first_half);
    if (!place)
        return;
    // A target that varies has no mark for its first word, which is in the queue by now.
    if (const auto& code = queue_.computed_place; code && overlap(code->region->host_of_words, code->region->bytes,
                                                                  place->region->host_of_words, place->region->bytes)) {
        const term distance = address - queue_.computed_target;
        const auto sample_on_host = static_cast<std::uint32_t>(place->host() - code->host());
        require(distance + (sample_on_host - graph()[node_of(distance)].sample + bytes - 1) > bytes);
    }
    hold_store(address, *place, value);
}

bool recording_sequencer::prepare(std::uint32_t address) {
    const auto first_word = look_at_code(address);
    first_queue_ = {.next_fetch = address + 4, .irc = look_at_code(address + 2)};
    if (!first_word || !first_queue_.irc)
        return false;
    opcode_ = static_cast<std::uint16_t>(decode(*first_word));
    handler_ = handlers_for(opcode_, model_).recording;
    return handler_ != nullptr;
}

void recording_sequencer::run_text(std::uint32_t /*address*/) {
    queue_ = first_queue_;
    second_half_.reset();
    fetch_address = queue_.next_fetch;
    handler_(*this, opcode_);
    now_.address = queue_.computed_place ? queue_.computed_target : queue_.next_fetch - 4;
}

} // namespace vp68k::detail
