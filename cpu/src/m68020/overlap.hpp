#pragma once

#include <vp68k/interconnect/types.hpp>

#include <utility>

namespace vp68k::detail::m68020 {

/// A row of section 8 of the user's manual.
struct timing {
    unsigned best = 0;
    unsigned cached = 0;
    unsigned operand_cycles = 0; ///< which those clocks include

    constexpr timing operator+(const timing& more) const {
        return {best + more.best, cached + more.cached, operand_cycles + more.operand_cycles};
    }
};

/// How the sequencer's own clocks lie beside the bus's. Prefetches run beside them, and so hide them. The end of a
/// write hides the start of the next instruction, by no more than the best case allows.
struct overlapped_clocks {
    clock_count end_of_write = 0; ///< in which the next instruction can begin
    clock_count due = 0;
    clock_count hidden = 0;
    // An instruction can lie wholly beside a write, but the tools tell instructions apart by their clocks. So such a
    // one borrows a clock, which the sequencer's next idle clocks pay back.
    bool is_instant = false;
    clock_count borrowed = 0;

    static constexpr clock_count most_borrowed = 3;

    constexpr void begin_step() { *this = {.end_of_write = end_of_write, .borrowed = borrowed}; }

    constexpr void spend(const timing& row) {
        const clock_count own = row.cached - shortest_68020_cycle * row.operand_cycles;
        const clock_count overlapped = std::min<clock_count>({end_of_write, row.cached - row.best, own});
        end_of_write = overlapped == own ? end_of_write - overlapped : 0;
        due += own - overlapped;
    }
    constexpr void note_prefetch(clock_count clocks) { hidden += clocks; }
    constexpr void note_operand(direction dir, clock_count last_cycle) {
        end_of_write = dir == direction::write ? last_cycle - 1 : 0;
    }
    /// Takes from what is due all that prefetches have hidden so far.
    constexpr void hide() {
        const clock_count both = std::min(due, hidden);
        due -= both;
        hidden -= both;
        end_of_write = due != 0 ? 0 : end_of_write;
    }
    /// Once the pipe has been filled, which may have taken no time: the clocks that are now to pass.
    constexpr clock_count catch_up(bool has_taken_time) {
        hide();
        end_of_write = has_taken_time ? 0 : end_of_write;
        const clock_count repaid = std::min(due, borrowed);
        borrowed -= repaid;
        return std::exchange(due, 0) - repaid;
    }
    /// Before the last prefetches.
    constexpr void end_instruction(bool has_taken_time) {
        hide();
        is_instant = !has_taken_time;
    }
    /// After them, and after catch_up(): the clocks that are still to pass.
    constexpr clock_count end_step(bool has_taken_time) {
        const clock_count more = std::exchange(is_instant, false) && !has_taken_time ? 1 : 0;
        borrowed = std::min(borrowed + more, most_borrowed);
        hidden = 0;
        return more;
    }
};

} // namespace vp68k::detail::m68020
