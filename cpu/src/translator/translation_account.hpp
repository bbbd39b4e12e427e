#pragma once

#include <algorithm>
#include <cstdint>

namespace vp68k::detail {

/// Keeps the translator from costing more than it saves. It has one balance for translating, and one for runs that are
/// too short to pay. Each is credited with half of what translated code saves, and a little of the interpreter's time.
///
/// Its unit is the time of a host instruction in the interpreter. It reads no clock of the host's, so a run repeats.
class translation_account {
public:
    /// With what a translated instruction saves.
    explicit translation_account(std::int64_t saving) : saving_{saving} {}

    [[nodiscard]] bool may_translate() const { return for_translating_ > 0; }
    [[nodiscard]] bool may_run() const { return for_running_ > 0; }

    /// With all of the core's instructions so far. Those of skipped idle loops have cost nothing, hence the bound.
    void note_interpreted(std::uint64_t instructions) {
        const std::int64_t count =
            static_cast<std::int64_t>(std::min<std::uint64_t>(instructions - instructions_seen_, 2000));
        credit(2 * count, count);
        instructions_seen_ = instructions;
    }
    void note_run(std::uint32_t instructions, std::uint32_t validations) {
        const std::int64_t saved = saving_ * instructions - 400 - std::int64_t{30} * validations;
        saved > 0 ? credit(saved / 2, saved / 2) : credit(0, saved);
        instructions_seen_ += instructions;
    }
    void note_visit() { for_running_ -= 60; }
    void note_shelving() { for_running_ -= 1'000; }
    void note_look_at_shelf(std::size_t translations) { for_running_ -= 150 * static_cast<std::int64_t>(translations); }

    void note_recording(std::size_t instructions) { debit(8'000 + 3'000 * instructions); }
    void note_translation(std::size_t instructions) { debit(40'000 + 5'000 * instructions); }
    /// Those two are low, so that a program gets up to speed soon. This is the rest, for a translation that has not
    /// paid.
    void note_waste(std::size_t instructions) { debit(200'000 + 30'000 * instructions); }
    /// The cache has run out of room or of lanes, and all in it is lost.
    void note_overflow() { debit(2 * most); }
    void note_search(std::size_t heads) { debit(50 * heads); }

private:
    static constexpr std::int64_t most = 10'000'000;

    void credit(std::int64_t for_translating, std::int64_t for_running) {
        for_translating_ = std::min(for_translating_ + for_translating, most);
        for_running_ = std::min(for_running_ + for_running, most);
    }
    void debit(std::size_t amount) { for_translating_ -= static_cast<std::int64_t>(amount); }

    std::int64_t saving_;
    std::int64_t for_translating_ = most;
    std::int64_t for_running_ = most;
    std::uint64_t instructions_seen_ = 0;
};

} // namespace vp68k::detail
