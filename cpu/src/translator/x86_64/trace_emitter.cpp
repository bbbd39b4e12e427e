#include "trace_emitter.hpp"

#include "interpreter/bus/direct_memory.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace vp68k::detail::x86_64 {
namespace {

/// Calls `visit` with offsets and a width that cover so many bytes, and no more.
void for_each_piece(std::size_t bytes, auto visit) {
    const auto width = static_cast<unsigned>(std::min<std::size_t>(std::bit_floor(bytes), 8));
    for (std::size_t offset = 0; offset < bytes; offset += width)
        visit(std::min(offset, bytes - width), width);
}

} // namespace

trace_emitter::trace_emitter(x86::Assembler& out, const back_end_job& job, const run_frame& frame)
    : out_{out}, job_{job}, graph_{job.recorded.graph}, registers_{out, job.recorded, job.planned},
      values_{out, job.recorded, registers_, frame}, body_{out.newLabel()}, leave_{out.newLabel()} {
    branches_.reserve(job.planned.exits.size());
}

void trace_emitter::compare_code(const std::uint8_t* host, std::span<const std::uint8_t> bytes) {
    for_each_piece(bytes.size(), [&](std::size_t offset, unsigned width) {
        std::uint64_t expected = 0;
        std::memcpy(&expected, &bytes[offset], width);
        const x86::Mem place = values_.host_memory(host + offset, width);
        out_.mov(x86::rax, expected);
        out_.cmp(place, width == 8 ? x86::Gp{x86::rax} : low_part(x86::eax, 8 * width));
        out_.jne(leave_);
    });
}

void trace_emitter::validate() {
    // First, since the memory of an absent lane may be gone.
    out_.mov(x86::rax, job_.recorded.lanes);
    out_.test(in_frame(offsetof(run_frame, absent_lanes), 8), x86::rax);
    out_.jnz(leave_);
    const std::vector<code_word>& words = job_.recorded.decoded;
    std::vector<std::uint8_t> run;
    for (std::size_t index = 0; index < words.size(); ++index) {
        run.insert(run.end(), words[index].bytes.begin(), words[index].bytes.end());
        if (index + 1 == words.size() || words[index + 1].host != words[index].host + 2) {
            compare_code(words[index].host + 2 - run.size(), run);
            run.clear();
        }
    }
    const asmjit::Label validated = out_.newLabel();
    out_.lea(x86::rax, x86::ptr(validated));
    out_.mov(in_frame(offsetof(run_frame, entries) + sizeof(void*) * job_.head, 8), x86::rax);
    out_.mov(x86::eax, in_frame(offsetof(run_frame, validated_count)));
    out_.mov(in_frame(offsetof(run_frame, validated), x86::eax, 2, 4), job_.head);
    out_.inc(in_frame(offsetof(run_frame, validated_count)));
    out_.align(asmjit::AlignMode::kCode, 32);
    out_.bind(validated);
}

void trace_emitter::leave_if(x86::CondCode condition) {
    if (branches_.empty() || branches_.back().exit != *exit_of_step_)
        branches_.push_back({out_.newLabel(), *exit_of_step_, registers_.where()});
    out_.j(condition, branches_.back().label);
}

void trace_emitter::take(const steps::guard& /*what*/, const trace_step& step) {
    leave_if(x86::negateCond(values_.test(step.operands[0])));
}

void trace_emitter::take(const steps::check_base& what, const trace_step& step) {
    const node_id base = step.operands[0];
    if (base != zero_node && (what.alignment != 1 || what.lowest != 0)) {
        values_.copy_with_offset(x86::eax, registers_.operand(base), 0 - what.lowest);
        if (what.alignment != 1) // one that is not aligned rotates out of range
            out_.rol(x86::eax, 32 - std::countr_zero(what.alignment));
        out_.cmp(x86::eax, immediate((what.highest - what.lowest) / what.alignment));
        leave_if(x86::CondCode::kA);
    } else if (graph_[base].most > what.highest) {
        out_.emit(x86::Inst::kIdCmp, registers_.operand(base), immediate(what.highest));
        leave_if(x86::CondCode::kA);
    }
    for (const host_place& marks : what.code_marks) {
        const x86::Mem first = values_.host_memory(marks.origin, 0, base);
        for_each_piece(marks.bytes, [&](std::size_t offset, unsigned width) {
            x86::Mem piece = first.cloneAdjusted(static_cast<std::int64_t>(offset));
            piece.setSize(width);
            out_.cmp(piece, 0);
            leave_if(x86::CondCode::kNE);
        });
    }
}

void trace_emitter::take(const steps::check_page& what, const trace_step& step) {
    values_.copy_with_offset(x86::eax, registers_.operand(step.operands[0]), what.offset);
    out_.and_(x86::eax, job_.address_lines % address_space_of_68000);
    out_.shr(x86::eax, direct_memory::page_bits);
    out_.mov(x86::rcx, in_frame(offsetof(run_frame, write_pages), 8));
    out_.mov(x86::rcx, x86::qword_ptr(x86::rcx, x86::rax, 3));
    out_.cmp(x86::rcx, in_frame(offsetof(run_frame, regions) + sizeof(void*) * what.lane, 8));
    leave_if(x86::CondCode::kNE);
}

void trace_emitter::take(const steps::store& what, const trace_step& step) {
    values_.store(values_.host_memory(what.place.origin, what.place.bytes, step.operands[0]), step.operands[1]);
}

void trace_emitter::take(const steps::note_jump& what, const trace_step& step) {
    const x86::Mem history = values_.host_memory(&job_.jumps, 8);
    const auto entry = [&](std::size_t array, unsigned shift) {
        return x86::ptr(x86::gpq(history.baseId()), x86::rax, shift,
                        history.offsetLo32() + static_cast<std::int32_t>(array), 1U << shift);
    };
    const x86::Mem count = history.cloneAdjusted(offsetof(jump_history, count));
    out_.mov(x86::rax, count);
    out_.inc(x86::rax);
    out_.mov(count, x86::rax);
    out_.dec(x86::eax);
    out_.and_(x86::eax, jump_history::length - 1);
    out_.mov(entry(offsetof(jump_history, from), 2), immediate(what.from));
    out_.mov(entry(offsetof(jump_history, why), 0), static_cast<unsigned>(what.why));
    if (const asmjit::Operand target = registers_.operand(step.operands[0]); target.isMem()) {
        out_.movd(spare_vector, target.as<x86::Mem>());
        out_.movd(entry(offsetof(jump_history, to), 2), spare_vector);
    } else {
        out_.emit(x86::Inst::kIdMov, entry(offsetof(jump_history, to), 2), target);
    }
}

void trace_emitter::take(const steps::count_execution& what, const trace_step& /*step*/) {
    out_.inc(values_.host_memory(what.counter, 8));
}

void trace_emitter::take(const steps::note_crossing& what, const trace_step& step) {
    using logged = run_frame::logged_crossing;
    const auto field = [](std::size_t offset, unsigned bytes) {
        return in_frame(offsetof(run_frame, crossings) + offset, x86::rcx, 0, bytes);
    };
    const auto [target, sp, clocks] = step.operands;
    out_.mov(x86::ecx, in_frame(offsetof(run_frame, crossing_bytes)));
    out_.add(in_frame(offsetof(run_frame, crossing_bytes)), sizeof(logged));
    out_.mov(x86::eax, budget);
    out_.emit(x86::Inst::kIdSub, x86::eax, registers_.operand(clocks));
    out_.mov(field(offsetof(logged, budget), 4), x86::eax);
    out_.movd(x86::eax, x86::xmm(instruction_lane));
    out_.add(x86::eax, what.instructions);
    out_.mov(field(offsetof(logged, instructions), 2), x86::ax);
    out_.mov(field(offsetof(logged, why), 1), what.why ? static_cast<unsigned>(*what.why) + 1 : 0);
    out_.mov(field(offsetof(logged, from), 4), immediate(what.from));
    values_.store(field(offsetof(logged, to), 4), target);
    values_.store(field(offsetof(logged, sp), 4), sp);
}

void trace_emitter::emit() {
    validate();
    if (job_.planned.reads_flags) {
        out_.cmp(in_frame(offsetof(run_frame, flags_link)), no_link);
        out_.jne(leave_);
    }
    out_.cmp(budget, job_.recorded.latest_start);
    out_.jle(leave_);
    out_.bind(body_);

    for (const scheduled_action& action : job_.planned.actions) {
        registers_.advance();
        if (action.step == nullptr) {
            values_.compute(action.computed);
            continue;
        }
        for (const node_id each : action.operands)
            registers_.preload(each);
        exit_of_step_ = action.exit;
        std::visit([&](const auto& what) { take(what, *action.step); }, action.step->what);
    }
    emit_exit(job_.planned.exits.size() - 1, register_allocator::places{registers_.where()});
    out_.bind(leave_);
    out_.jmp(in_frame(offsetof(run_frame, leave), 8));
    for (const branch& each : branches_) {
        out_.bind(each.label);
        emit_exit(each.exit, each.where);
    }

    out_.ud2(); // so that the host does not run ahead into the data
    out_.align(asmjit::AlignMode::kZero, sizeof(lane_vector));
    for (const auto& [lanes, label] : lane_vectors_) {
        out_.bind(label);
        out_.embed(lanes.data(), sizeof lanes);
    }
}

} // namespace vp68k::detail::x86_64
