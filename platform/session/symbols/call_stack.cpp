#include "call_stack.hpp"

#include <vp68k/cpu/instruction.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_frames = 12;
constexpr std::uint32_t longest_search = 1024;

class unwinder {
public:
    unwinder(const processor_view& view, const register_set& registers, std::vector<open_exception> exceptions)
        : view_{view}, exceptions_{std::move(exceptions)}, pc_{registers.pc}, a6_{registers.a[6]}, usp_{registers.usp} {
        switch_stack(registers.sr, registers.supervisor_sp());
    }

    /// Goes to the caller, and describes it.
    std::optional<std::string> step() {
        drop_ended_exceptions();
        const std::uint32_t limit = exceptions_.empty() ? ~std::uint32_t{0} : exceptions_.back().frame;
        if (const auto rule = view_.symbols().frame_at(pc_); rule && rule->base_register >= 14) {
            const std::uint32_t frame = (rule->base_register == 14 ? a6_ : sp_) + rule->frame_offset;
            if (rule->saved_a6)
                a6_ = view_.peek_value(frame + *rule->saved_a6, 4).value_or(a6_);
            if (!exceptions_.empty() && frame - 4 == limit)
                return leave_exception();
            if (frame > sp_ && return_through(frame - 4))
                return view_.describe_code(pc_);
        }
        for (std::uint32_t slot = sp_; slot - sp_ < longest_search && slot + 4 <= limit; slot += 2)
            if (return_through(slot))
                return view_.describe_code(pc_) + " ?";
        return exceptions_.empty() ? std::nullopt : std::optional{leave_exception()};
    }

private:
    void switch_stack(std::uint16_t sr, std::uint32_t ssp) {
        sp_ = (sr & sr_supervisor) != 0 ? ssp : usp_;
        if ((sr & sr_supervisor) == 0)
            exceptions_.clear();
    }

    void drop_ended_exceptions() {
        const auto is_open = [&](const open_exception& taken) {
            const std::uint32_t status = view_.model().has_vbr() ? taken.frame : taken.ssp_before - 6;
            const std::uint32_t stacked_pc = view_.peek_value(status + 2, 4).value_or(0);
            return taken.frame >= sp_ && view_.peek_value(status, 2) == taken.sr_before &&
                   stacked_pc - taken.instruction_address <= view_.model().longest_instruction() + 2;
        };
        while (!exceptions_.empty() && !is_open(exceptions_.back()))
            exceptions_.pop_back();
    }

    std::string leave_exception() {
        const open_exception taken = exceptions_.back();
        exceptions_.pop_back();
        pc_ = taken.instruction_address;
        switch_stack(taken.sr_before, taken.ssp_before);
        return fmt::format("{}, left for the {}", view_.describe_code(pc_),
                           name_of_vector(taken.vector, view_.model().fpu));
    }

    /// If the slot holds the address after a call, goes to that call.
    bool return_through(std::uint32_t slot) {
        if (!view_.find(slot, view_.likely_space(slot)).is_ram())
            return false;
        const std::uint32_t after = view_.peek_value(slot, 4).value_or(1);
        for (const unsigned length : {6U, 4U, 2U, 8U, 10U, 12U}) {
            const bool could_be_code = after <= view_.address_mask() || (after ^ pc_) <= view_.address_mask();
            const auto opcode = after % 2 == 0 && could_be_code ? view_.peek_value(after - length, 2) : std::nullopt;
            const auto call =
                opcode ? decode(static_cast<std::uint16_t>(*opcode), view_.model().instructions) : std::nullopt;
            if (call && (call->form.op == operation::jsr || call->form.op == operation::bsr) &&
                view_.instruction_at(after - length).value_or(disassembly{}).length == length) {
                pc_ = after - length;
                sp_ = slot + 4;
                return true;
            }
        }
        return false;
    }

    const processor_view& view_;
    std::vector<open_exception> exceptions_;
    std::uint32_t pc_;
    std::uint32_t a6_;
    std::uint32_t usp_;
    std::uint32_t sp_ = 0;
};

} // namespace

std::vector<std::string> describe_call_stack(const processor_view& view, const register_set& registers,
                                             std::vector<open_exception> exceptions) {
    std::vector<std::string> lines{view.describe_code(registers.pc)};
    unwinder walk{view, registers, std::move(exceptions)};
    while (auto caller = walk.step()) {
        lines.push_back(lines.size() < most_frames ? std::move(*caller) : "and more");
        if (lines.size() > most_frames)
            break;
    }
    return lines;
}

} // namespace vp68k::detail
