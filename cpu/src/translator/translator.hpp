#pragma once

#include "assumed_regions.hpp"
#include "code_cache.hpp"
#include "translation_account.hpp"

namespace vp68k::detail {

class processor;

/// Decides what is translated and when it runs, and carries the core's state into translated code and back.
class translator {
public:
    translator(processor& cpu, bool is_eager);

    /// Between instructions. It runs what is translated, and begins no instruction from `until` on. Returns the clock
    /// from which the interpreter is to come back, at its next jump. Traces begin only at the targets of jumps, and
    /// where other traces end.
    clock_count run(clock_count until, bool has_jumped);
    /// `added` is sorted.
    void note_new_breakpoints(const std::vector<bus_address>& added);
    void discard_all();
    /// From now on, the core may speculate.
    void check_pages();

    [[nodiscard]] const translation_counts& counts() const { return counts_; }

private:
    /// Of an address that has no head yet.
    struct warmth {
        std::uint32_t address = 0;
        std::uint32_t heat = 0;
    };

    [[nodiscard]] clock_count budget(clock_count until) const;
    [[nodiscard]] std::uint32_t heat() const;
    head_id find_head();
    bool warm(head_id& id, clock_count budget);
    bool translate(head_id& id, clock_count budget);
    void shelve(head_id id);
    void shelve_stale_code(const std::uint8_t* written);
    void refresh_regions();
    [[nodiscard]] bool is_present(const code_cache::translation& code) const;
    [[nodiscard]] bool is_valid(const code_cache::translation& code) const;
    void run_heads(head_id next, clock_count until);
    void add_stalls(clock_count end_of_budget);
    head_id execute(head_id start, clock_count budget);
    void note_flag_miss(link_id deferring);
    void report_crossings(clock_count budget);

    processor& cpu_;
    bool is_eager_;
    bool checks_pages_ = false;
    clock_count longest_run_;
    carry_over carry_ = 0; ///< at the core's next instruction
    /// Made when it is first needed, so that a short run pays nothing.
    std::unique_ptr<code_cache> cache_;
    assumed_regions assumed_;
    clock_count longest_instruction_ = 0;
    translation_account account_;
    translation_counts counts_;
    clock_count patience_ = 0; ///< how long the interpreter is to run after the last sample
    clock_count sampled_at_ = 0;
    bool is_at_limit_ = false;
    std::array<warmth, 1024> warmth_{};
    std::vector<crossing> crossings_;
};

} // namespace vp68k::detail
