#include "recording_unit.hpp"

#include "semantics/groups.hpp"

#include <boost/endian/conversion.hpp>

namespace vp68k::detail::m68020 {

std::uint32_t recording_unit::known(term number) {
    if (!graph().is_constant(node_of(number)))
        side_exit();
    return sample_of(number);
}

term recording_unit::load_from_cache(const std::uint32_t& word) {
    const node_id loaded = graph().load(zero_node, 32, trace_.loads.size(), word);
    trace_.loads.push_back({reinterpret_cast<std::uintptr_t>(&word), sizeof word});
    return {*this, loaded};
}

void recording_unit::store_in_cache(std::uint32_t& word, std::uint32_t content) {
    held_fills_.push_back({.what = steps::store{{reinterpret_cast<std::uintptr_t>(&word), sizeof word}},
                           .operands = {zero_node, graph().constant(content)}});
}

/// It guards what it finds. An entry that memory has outdated is for the interpreter.
recording_unit::lookup recording_unit::look_up(std::uint32_t address, const trace_memory::access& words) {
    if (!std::exchange(knows_cacr_, true))
        require(load_from_cache(cache_.cacr) == cache_.cacr);
    if (!cache_.is_enabled())
        return lookup::miss;

    trace_memory::access second = words;
    second.offset += 2;
    const std::uint32_t high = decode(words);
    const std::uint32_t content = high << 16U | decode(second);
    const std::uint32_t tag = instruction_cache::tag_of(address, trace_.start.supervisor);
    instruction_cache::entry& entry = cache_.entry_for(address);
    std::optional<std::uint32_t>& known_tag = known_tags_.at(static_cast<std::size_t>(&entry - cache_.entries.data()));
    if (!known_tag && entry.tag == tag) {
        require(load_from_cache(entry.tag) == tag);
        require(load_from_cache(entry.data) == content);
        known_tag = tag;
    } else if (!known_tag) {
        require(load_from_cache(entry.tag) != tag);
    }
    if (known_tag == tag)
        return lookup::hit;
    if (!cache_.takes_misses())
        return lookup::miss;
    store_in_cache(entry.tag, tag);
    store_in_cache(entry.data, content);
    known_tag = tag;
    return lookup::fill;
}

/// Returns the clocks of the last.
clock_count recording_unit::take_cycles(const trace_memory::access& whole) {
    clock_count last = 0;
    for (unsigned done = 0; done < whole.bytes;) {
        const std::optional<trace_memory::access> cycle = memory_.cycle_in(whole, done);
        if (!cycle) {
            side_exit();
            return shortest_68020_cycle;
        }
        ++now_.counts[cycle->lane];
        idle(last = cycle->clocks);
        done += cycle->bytes;
    }
    return last;
}

void recording_unit::prefetch() {
    const std::uint32_t next = pc_ + 2 * words_in_pipe_;
    words_in_pipe_ += next % 4 == 0 ? 2 : 1;
    const std::optional<trace_memory::access> words = memory_.locate_words(next & ~3U, 4);
    if (!words)
        side_exit();
    if (!words || !may_access(direction::read))
        return;
    trace_.fetched.insert(trace_.fetched.end(), {words->host(), words->host() + 2});
    if (!pass_.flipped)
        loaded_.push_back(static_cast<node_id>(look_up(next & ~3U, *words)));
    const auto found = static_cast<lookup>(loaded_[pass_.accesses++]);
    if (found == lookup::hit || (found == lookup::fill && !may_access(direction::write)))
        return;
    const std::uint32_t before = sample_of(now_.clocks);
    take_cycles(*words);
    own_clocks_.note_prefetch(sample_of(now_.clocks) - before);
}

void recording_unit::catch_up() {
    const std::uint32_t before = sample_of(now_.clocks);
    while (fills_pipe_ && words_in_pipe_ < instruction_pipe::usual_length)
        prefetch();
    idle(own_clocks_.catch_up(sample_of(now_.clocks) != before));
}

void recording_unit::end_step() {
    const std::uint32_t before = sample_of(now_.clocks);
    fills_pipe_ = true;
    catch_up();
    idle(own_clocks_.end_step(sample_of(now_.clocks) != before));
}

std::uint32_t recording_unit::next_word() {
    if (words_in_pipe_ == 0)
        prefetch();
    --words_in_pipe_;
    const std::optional<trace_memory::access> word = memory_.locate_words(std::exchange(pc_, pc_ + 2), 2);
    if (!word)
        side_exit();
    return word ? decode(*word) : 0;
}

void recording_unit::jump(term target, term /*pc_in_address_error*/, const basic_transfer<term>& /*queued*/) {
    pc_ = sample_of(target);
    words_in_pipe_ = 0;
    const bool varies = !graph().is_constant(node_of(target));
    if (pc_ % 2 != 0 || (varies && pass_.flipped))
        return side_exit();
    if (varies && follows_jump()) {
        require(target == pc_);
    } else if (varies) {
        require((target & 1U) == 0);
        computed_target_ = target;
    }
}

term recording_unit::move(const basic_transfer<term>& operand) {
    if (fills_pipe_)
        catch_up();
    const auto place = memory_.locate_operand(sample_of(operand.address), operand.bytes, operand.fc, operand.dir);
    if (!place)
        side_exit();
    if (!place || !may_access(operand.dir))
        return 0;
    own_clocks_.note_operand(operand.dir, take_cycles(*place));
    const auto move_part = [&](unsigned first, unsigned bytes, term data) -> term {
        trace_memory::access part = *place;
        part.offset += first;
        part.bytes = bytes;
        if (operand.dir == direction::read)
            return load_from(operand.address + first, part);
        hold_store(operand.address + first, part, data);
        return 0;
    };
    if (operand.bytes != 3)
        return move_part(0, operand.bytes, operand.data);
    // The host has no access of three bytes.
    const term high = move_part(0, 2, operand.data >> 8U);
    return high << 8U | move_part(2, 1, operand.data);
}

void recording_unit::take_carry() {
    const auto [words, left] = between_instructions::of(now_.carry);
    pc_ = sample_of(now_.address);
    words_in_pipe_ = words;
    own_clocks_ = left;
    fills_pipe_ = true;
}

void recording_unit::leave_carry() {
    const auto packed = between_instructions{words_in_pipe_, own_clocks_}.packed();
    if (!packed)
        side_exit();
    now_.carry = packed.value_or(0);
    if (!pass_.flipped)
        held_stores_.insert(held_stores_.end(), held_fills_.begin(), held_fills_.end());
    held_fills_.clear();
}

bool recording_unit::settle() {
    take_carry();
    // Those that another trace has prefetched must not change either.
    for (unsigned index = 0; trace_.instructions.empty() && index < words_in_pipe_; ++index) {
        const std::optional<trace_memory::access> word = memory_.locate_words(pc_ + 2 * index, 2);
        if (!word)
            return false;
        trace_.fetched.push_back(word->host());
    }
    if (between_instructions::of(now_.carry).is_settled())
        return true;
    begin_steps();
    end_step();
    leave_carry();
    add_held_stores();
    return !pass_.has_failed;
}

bool recording_unit::prepare(std::uint32_t address) {
    const std::optional<trace_memory::access> word = memory_.locate_words(address, 2);
    if (!word)
        return false;
    meaning_ = meaning_of(boost::endian::load_big_u16(word->host()));
    handler_ = find_translatable<recording_unit>(meaning_.op);
    return handler_ != nullptr;
}

void recording_unit::run_text(std::uint32_t /*address*/) {
    take_carry();
    own_clocks_.begin_step();
    computed_target_.reset();
    const std::uint32_t start = sample_of(now_.clocks);
    next_word();
    handler_(*this, meaning_);
    own_clocks_.end_instruction(sample_of(now_.clocks) != start);
    if (words_in_pipe_ >= instruction_pipe::usual_length)
        end_step();
    leave_carry();
    now_.address = computed_target_.value_or(pc_);
}

} // namespace vp68k::detail::m68020
