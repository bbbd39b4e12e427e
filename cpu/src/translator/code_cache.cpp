#include "code_cache.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t code_alignment = 64;
/// No trace has more than a few for each of its 64 instructions.
constexpr std::size_t most_exits_of_a_trace = 2048;
/// Nearly all traces fit in this. One that does not fit is left out.
constexpr std::size_t room_for_a_trace = 64 * 1024;
constexpr std::size_t most_shelved = 7;

template <class Element>
void sort_and_unite(std::vector<Element>& all) {
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
}

} // namespace

code_cache::code_cache() : frame_{*new(frame_pages_.data()) run_frame}, back_end_{make_back_end(frame_)} {
    if (!back_end_)
        return;
    const back_end::gateway made = back_end_->make_gateway();
    if (const std::uint8_t* code = add_code(made.code)) {
        runner_ = reinterpret_cast<back_end::runner>(const_cast<std::uint8_t*>(code));
        frame_.leave = code + made.leave;
        gateway_bytes_ = code_bytes_;
        clear();
    }
}

const std::uint8_t* code_cache::add_code(std::span<const std::uint8_t> code) {
    const std::size_t offset = code_bytes_;
    code_bytes_ += (code.size() + code_alignment - 1) / code_alignment * code_alignment;
    if (code_bytes_ > code_.size())
        return nullptr;
    if (code_.install_code(offset, code.data(), code.size()))
        return code_.data() + offset;
    runner_ = nullptr;
    return nullptr;
}

head_id code_cache::find(const trace_start& start) {
    if (!may_have_head_[start.address / 2 % may_have_head_.size()])
        return 0;
    const std::uint32_t key = start.address | (start.supervisor ? 1U : 0U);
    const std::size_t slot = start.address / 2 % frame_.recent.size();
    run_frame::recent_head& recent = frame_.recent[slot];
    if (recent.key == key && recent.head != 0 && frame_.recent_carries[slot] == start.carry)
        return recent.head;
    const auto known = heads_by_start_.find(start);
    if (known == heads_by_start_.end())
        return 0;
    recent = {key, known->second};
    frame_.recent_carries[slot] = start.carry;
    return known->second;
}

head_id code_cache::find_or_add(const trace_start& start) {
    const auto [entry, is_new] = heads_by_start_.emplace(start, static_cast<head_id>(heads_.size()));
    if (is_new) {
        heads_.emplace_back().start = start;
        may_have_head_.set(start.address / 2 % may_have_head_.size());
        frame_.entries.at(entry->second) = frame_.leave;
    }
    return entry->second;
}

bool code_cache::is_full() const {
    return code_bytes_ + stretches_.bytes() + room_for_a_trace > code_.size() ||
           heads_.size() + most_exits_of_a_trace > run_frame::most_heads;
}

void code_cache::install(head_id id, trace& recorded, bool notes_previous_instruction, jump_history& jumps,
                         bus_address address_lines) {
    const expression_graph& graph = recorded.graph;
    const auto target_of = [&](const trace_exit& exit) -> std::optional<head_id> {
        if (!graph.is_constant(exit.target))
            return std::nullopt;
        return find_or_add({graph[exit.target].sample, recorded.start.supervisor, exit.carry, exit.variant});
    };
    const auto needs_flags = [&](const trace_exit& exit) {
        const translation* next = heads_[target_of(exit).value_or(0)].code.get();
        return (next != nullptr && next->reads_flags) || keeps_flags_after_.contains(exit.last_instruction);
    };
    const schedule planned = make_schedule(recorded, needs_flags, notes_previous_instruction);

    std::vector<exit_route> routes;
    for (const scheduled_exit& each : planned.exits) {
        const trace_exit& exit = *each.recorded;
        routes.push_back({static_cast<link_id>(links_.size()), target_of(exit), stretches_.size()});
        for (const std::span<const dram_cycle> stretch : each.dram_stretches)
            stretches_.add(stretch);
        links_.push_back({.origin = id,
                          .target = routes.back().head,
                          .since_sample = graph.is_constant(exit.since_sample)
                                              ? std::optional{graph[exit.since_sample].sample}
                                              : std::nullopt,
                          .last_instruction = exit.last_instruction,
                          .carry = exit.carry,
                          .deferred_flags = each.deferred_flags});
    }
    sort_and_unite(recorded.decoded);
    sort_and_unite(recorded.fetched);
    const void* entry = add_code(back_end_->translate({recorded, planned, id, routes, jumps, address_lines}));
    if (entry != nullptr)
        attach(id, std::make_unique<translation>(translation{entry, recorded.latest_start, planned.reads_flags,
                                                             recorded.lanes, recorded.instructions, recorded.decoded,
                                                             recorded.fetched}));
}

void code_cache::attach(head_id id, std::unique_ptr<translation> code) {
    forget_validations(); // so that no head is in that list twice
    change_marks(*code, 1);
    frame_.entries.at(id) = code->entry;
    heads_[id].code = std::move(code);
}

std::unique_ptr<code_cache::translation> code_cache::detach(head_id id) {
    if (heads_[id].code)
        change_marks(*heads_[id].code, -1);
    frame_.entries.at(id) = frame_.leave;
    return std::move(heads_[id].code);
}

void code_cache::change_marks(const translation& code, int by) {
    if (marks_)
        for (const std::uint8_t* each : code.fetched)
            marks_->change_word(each, by);
}

void code_cache::discard(head_id id) {
    detach(id);
}

void code_cache::discard_if(const predicate& is_unwanted) {
    for (head_id id = 1; id < heads_.size(); ++id) {
        if (heads_[id].code && is_unwanted(*heads_[id].code))
            discard(id);
        std::erase_if(heads_[id].shelved, [&](const auto& each) { return is_unwanted(*each); });
    }
}

void code_cache::shelve(head_id id) {
    auto& shelved = heads_[id].shelved;
    if (auto code = detach(id))
        shelved.push_back(std::move(code));
    if (shelved.size() > most_shelved)
        shelved.erase(shelved.begin());
}

bool code_cache::unshelve(head_id id, const predicate& is_wanted) {
    auto& shelved = heads_[id].shelved;
    const auto found = std::ranges::find_if(shelved, [&](const auto& each) { return is_wanted(*each); });
    if (found == shelved.end())
        return false;
    std::unique_ptr<translation> code = std::move(*found);
    shelved.erase(found);
    shelve(id);
    attach(id, std::move(code));
    return true;
}

void code_cache::clear() {
    heads_.clear();
    heads_.emplace_back();
    links_.assign(1, {});
    stretches_ = {};
    heads_by_start_.clear();
    may_have_head_.reset();
    keeps_flags_after_.clear();
    code_bytes_ = gateway_bytes_;
    frame_.recent.fill({});
    frame_.entries[0] = frame_.leave;
    frame_.validated_count = 0;
    if (marks_)
        mark_code();
}

void code_cache::forget_validations() {
    for (const head_id each : std::span{frame_.validated}.first(std::exchange(frame_.validated_count, 0)))
        frame_.entries[each] = heads_[each].code ? heads_[each].code->entry : frame_.leave;
}

} // namespace vp68k::detail
