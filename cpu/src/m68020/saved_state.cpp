// The fields of a 68020's state, as a checkpoint names them.
#include "interpreter/saved_core.hpp"
#include "state.hpp"

#include <vp68k/interconnect/detail/saved_time.hpp>

namespace vp68k::detail {

// These are found by the types of their arguments, so they cannot be in an unnamed namespace.
// NOLINTBEGIN(misc-use-anonymous-namespace)
namespace fpu {

static void visit_state(state_visitor& visitor, extended& number) {
    visitor("sign_and_exponent mantissa", number.sign_and_exponent, number.mantissa);
}

static void visit_state(state_visitor& visitor, fpu_state& chip) {
    visitor("fp fpcr fpsr fpiar is_untouched has_pending_exception busy_until", chip.fp, chip.fpcr, chip.fpsr,
            chip.fpiar, chip.is_untouched, chip.has_pending_exception, chip.busy_until);
}

} // namespace fpu

namespace m68020 {

static void visit_state(state_visitor& visitor, transfer& operand) {
    visitor("dir fc address bytes data is_locked", operand.dir, operand.fc, operand.address, operand.bytes,
            operand.data, operand.is_locked);
    visitor.require(operand.dir <= direction::write && operand.fc <= function_code::cpu_space && operand.bytes - 1 < 4);
}

static void visit_state(state_visitor& visitor, continuation& rest) {
    visitor("step words length transfers failed queued reruns data_input is_at_boundary", rest.interrupted,
            rest.log.words, rest.log.length, rest.log.transfers, rest.failed, rest.queued, rest.reruns, rest.data_input,
            rest.is_at_boundary);
}

static void visit_state(state_visitor& visitor, instruction_cache::entry& entry) {
    visitor("tag data", entry.tag, entry.data);
}

static void visit_state(state_visitor& visitor, instruction_pipe& pipe) {
    visitor("address length", pipe.address, pipe.length);
    visitor.require(pipe.length <= pipe.stages.size());
    for (unsigned index = 0; index < pipe.length; ++index)
        visitor.group(std::to_string(index), [&] {
            visitor("word has_failed", pipe.stages.at(index).word, pipe.stages.at(index).has_failed);
        });
}
// NOLINTEND(misc-use-anonymous-namespace)

void step::visit_state(state_visitor& visitor) {
    visitor("doing level address", doing, level, address);
    visitor.require(doing <= task::refill && level <= highest_interrupt_level);
}

void visit_state(state_visitor& visitor, state& now) {
    vp68k::visit_state(visitor, now);
    visitor("spare_stack_pointer cache cacr caar pipe has_thrown_frame_away continued fpu", now.spare_stack_pointer,
            now.cache.entries, now.cache.cacr, now.cache.caar, now.pipe, now.has_thrown_frame_away, now.continued,
            now.fpu);
    visitor("end_of_write clocks_due hidden_clocks", now.own_clocks.end_of_write, now.own_clocks.due,
            now.own_clocks.hidden);
    visitor("is_instant borrowed_clocks", now.own_clocks.is_instant, now.own_clocks.borrowed);
    visitor.require(now.own_clocks.borrowed <= overlapped_clocks::most_borrowed &&
                    now.own_clocks.due <= longest_instruction && is_within_reach(now.fpu.busy_until, now.clock));
    visitor.bookkeeping("has_loaded_sr", now.has_loaded_sr);
}

} // namespace m68020
} // namespace vp68k::detail
