#pragma once

#include "back_end.hpp"
#include "code_marks.hpp"
#include "dram_stretches.hpp"

#include <bitset>
#include <deque>
#include <unordered_map>
#include <unordered_set>

namespace vp68k::detail {

/// The translations of one processor, and the links between them. When it is full, it is emptied.
class code_cache {
public:
    static constexpr std::size_t most_code_bytes = std::size_t{8} << 20U;

    struct translation {
        const void* entry = nullptr;
        clock_count latest_start = 0;
        bool reads_flags = false;
        lane_set lanes = 0;
        std::vector<std::uint32_t> instructions;
        std::vector<code_word> decoded;
        std::vector<const std::uint8_t*> fetched;
    };
    /// A place at which traces begin, and that links lead to.
    struct head {
        trace_start start;
        std::unique_ptr<translation> code;
        /// Those of other code that has been here, and may come back: another bank, another task.
        std::vector<std::unique_ptr<translation>> shelved;
        std::uint32_t heat = 0;
        unsigned setbacks = 0;     ///< how often translating it has not paid
        std::uint64_t pays_at = 0; ///< the count of translated instructions from which its last one has paid
    };
    /// An exit of a translation.
    struct link {
        head_id origin = 0;
        std::optional<head_id> target;
        std::optional<std::uint32_t> since_sample; ///< unless it varies
        std::uint32_t last_instruction = 0;
        carry_over carry = 0;
        unsigned flag_misses = 0;
        flags_recipe deferred_flags;
    };

    using predicate = std::function<bool(const translation&)>;

    code_cache();

    /// False if the host has no back end, or forbids executable memory.
    [[nodiscard]] bool works() const { return runner_ != nullptr; }
    run_frame& frame() { return frame_; }
    void run_from(head_id start) { runner_(&frame_, frame_.entries[start]); }

    /// Of variant 0. 0 if there is none.
    head_id find(const trace_start& start);
    head_id find_or_add(const trace_start& start);
    head& operator[](head_id id) { return heads_[id]; }
    link& link_at(link_id id) { return links_[id]; }
    [[nodiscard]] const dram_stretches& stretches() const { return stretches_; }

    /// Whether there may not be room for another trace.
    [[nodiscard]] bool is_full() const;
    void install(head_id id, trace& recorded, bool notes_previous_instruction, jump_history& jumps,
                 bus_address address_lines);
    void discard(head_id id);
    void discard_if(const predicate& is_unwanted);
    void shelve(head_id id);
    /// Exchanges the head's translation for such a one from its shelf. False if that has none.
    bool unshelve(head_id id, const predicate& is_wanted);
    void clear();
    [[nodiscard]] std::size_t size() const { return heads_.size(); }

    /// From now on, an exit after that instruction defers no flags.
    void keep_flags_after(std::uint32_t address) { keeps_flags_after_.insert(address); }
    /// Null until mark_code().
    [[nodiscard]] const code_marks* marks() const { return marks_ ? &*marks_ : nullptr; }
    /// It must be empty.
    void mark_code() { marks_.emplace(); }
    /// Somebody else may have written to memory, so each translation has to compare its code again.
    void forget_validations();

private:
    struct hash_of_start {
        std::size_t operator()(const trace_start& start) const {
            return (std::size_t{start.carry} * 8 + start.variant) << 24U ^ start.address ^ (start.supervisor ? 1U : 0U);
        }
    };

    const std::uint8_t* add_code(std::span<const std::uint8_t> code);
    void attach(head_id id, std::unique_ptr<translation> code);
    std::unique_ptr<translation> detach(head_id id);
    void change_marks(const translation& code, int by);

    host_pages frame_pages_{sizeof(run_frame)};
    run_frame& frame_;
    host_pages code_{most_code_bytes};
    std::size_t code_bytes_ = 0;
    std::size_t gateway_bytes_ = 0;
    std::unique_ptr<back_end> back_end_;
    back_end::runner runner_ = nullptr;
    std::optional<code_marks> marks_;

    // The first of each is a dummy.
    std::vector<head> heads_;
    std::deque<link> links_;
    dram_stretches stretches_;
    std::unordered_map<trace_start, head_id, hash_of_start> heads_by_start_;
    std::bitset<0x10000> may_have_head_; ///< by the low bits of a word's number, since most searches fail
    std::unordered_set<std::uint32_t> keeps_flags_after_;
};

} // namespace vp68k::detail
