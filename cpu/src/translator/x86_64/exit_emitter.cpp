// The exits of a translation. Each puts the state where the next trace expects it, and jumps there.

#include "trace_emitter.hpp"

#include <algorithm>

namespace vp68k::detail::x86_64 {

void trace_emitter::log_stretches(const scheduled_exit& exit, const exit_route& route) {
    using logged = run_frame::logged_stretch;
    out_.mov(x86::ecx, in_frame(offsetof(run_frame, stretch_bytes)));
    for (std::size_t index = 0; index < exit.dram_stretches.size(); ++index) {
        const auto field = [&](std::size_t offset) {
            return in_frame(offsetof(run_frame, stretches) + sizeof(logged) * index + offset, x86::rcx, 0, 4);
        };
        out_.mov(x86::eax, budget);
        if (const node_id varying = exit.dram_stretches[index].front().varying; varying != zero_node)
            out_.emit(x86::Inst::kIdSub, x86::eax, registers_.operand(varying));
        out_.mov(field(offsetof(logged, budget)), x86::eax);
        out_.mov(field(offsetof(logged, stretch)), route.first_stretch + index);
    }
    out_.add(x86::ecx, sizeof(logged) * exit.dram_stretches.size());
    out_.mov(in_frame(offsetof(run_frame, stretch_bytes)), x86::ecx);
}

void trace_emitter::add_counts(const trace_exit& exit) {
    const auto [varying, fixed] = graph_.split(exit.clocks);
    if (varying != zero_node)
        out_.emit(x86::Inst::kIdSub, budget, registers_.operand(varying));
    if (fixed != 0)
        out_.sub(budget, fixed);
    for (unsigned vector = 0; vector < lane_count / lanes_in_a_vector; ++vector) {
        lane_vector lanes{};
        std::copy_n(&exit.counts.at(std::size_t{vector} * lanes_in_a_vector), lanes.size(), lanes.begin());
        if (lanes == lane_vector{})
            continue;
        auto known = std::ranges::find_if(lane_vectors_, [&](const auto& each) { return each.first == lanes; });
        if (known == lane_vectors_.end())
            known = lane_vectors_.emplace(known, lanes, out_.newLabel());
        out_.paddw(x86::xmm(vector), x86::ptr(known->second));
    }
    if (exit.counter != nullptr)
        out_.inc(values_.host_memory(exit.counter, 8));
}

void trace_emitter::write_home(const scheduled_exit::output& output) {
    const auto [variable, value] = output;
    const node_id there = registers_.where().at_home.at(variable);
    if (there == value && value != zero_node)
        return;
    const auto [base, offset] = graph_.split(value);
    if (registers_.is_anywhere(value)) {
        const asmjit::Operand found = registers_.operand(value);
        if (found.isMem())
            values_.copy(x86::eax, value);
        registers_.vacate_home(variable);
        out_.emit(x86::Inst::kIdMov, home_of(variable), found.isMem() ? asmjit::Operand{x86::eax} : found);
    } else if (base != value) {
        values_.copy_with_offset(x86::eax, registers_.operand(base), offset);
        registers_.vacate_home(variable);
        out_.mov(home_of(variable), x86::eax);
    } else { // a flag, whose upper bytes stay zero
        const x86::CondCode holds = values_.test(value);
        registers_.vacate_home(variable);
        out_.set(holds, home_of(variable, 1));
    }
    registers_.note_at_home(variable, value);
}

void trace_emitter::fill_pinned_registers(const scheduled_exit& exit) {
    struct move {
        host_register to;
        asmjit::Operand from;
        std::uint32_t offset;

        [[nodiscard]] bool reads(host_register number) const { return from.isReg() && from.id() == number; }
    };
    std::vector<move> moves;
    moves.reserve(allocatable.size());
    for (const auto& [variable, value] : exit.outputs) {
        if (pinned.at(variable) == no_register)
            continue;
        const auto [base, offset] = registers_.is_anywhere(value) ? node_with_offset{value, 0} : graph_.split(value);
        if (offset != 0 || registers_.register_of(base) != pinned.at(variable))
            moves.push_back({pinned.at(variable), registers_.operand(base), offset});
    }
    while (!moves.empty()) {
        const auto ready = std::ranges::find_if(moves, [&](const move& each) {
            return std::ranges::none_of(moves,
                                        [&](const move& other) { return &other != &each && other.reads(each.to); });
        });
        if (ready != moves.end()) {
            values_.copy_with_offset(x86::gpd(ready->to), ready->from, ready->offset);
            moves.erase(ready);
            continue;
        }
        // Only cycles are left. All of one is done before EAX is needed for the next.
        const host_register saved = moves.front().to;
        out_.mov(x86::eax, x86::gpd(saved));
        for (move& each : moves)
            if (each.reads(saved))
                each.from = x86::eax;
    }
}

void trace_emitter::follow(const scheduled_exit& exit, const exit_route& route) {
    const trace_exit& recorded = *exit.recorded;
    const trace_start& start = job_.recorded.start;
    const bool defers_flags = !exit.deferred_flags.nodes.empty();
    if (defers_flags || (exit.sets_flags && !job_.planned.reads_flags))
        out_.mov(in_frame(offsetof(run_frame, flags_link)), defers_flags ? route.link : no_link);
    if (route.head && graph_[recorded.target].sample == start.address && recorded.variant == 0 &&
        recorded.carry == start.carry && !(defers_flags && job_.planned.reads_flags)) {
        out_.cmp(budget, job_.recorded.latest_start);
        out_.jg(body_);
    }
    out_.mov(in_frame(offsetof(run_frame, last_link)), route.link);
    if (route.head) {
        out_.jmp(in_frame(offsetof(run_frame, entries) + sizeof(void*) * *route.head, 8));
        return;
    }
    using recent = run_frame::recent_head;
    out_.mov(x86::eax, home_of(variable::target));
    out_.lea(x86::ecx, x86::ptr(x86::rax, start.supervisor ? 1 : 0));
    out_.and_(x86::eax, 2 * (std::tuple_size_v<decltype(run_frame::recent)> - 1));
    out_.cmp(x86::ecx, in_frame(offsetof(run_frame, recent) + offsetof(recent, key), x86::rax, 2, 4));
    out_.jne(leave_);
    if (recorded.carry != 0) {
        out_.cmp(in_frame(offsetof(run_frame, recent_carries), x86::rax, 1, 4), immediate(recorded.carry));
        out_.jne(leave_);
    }
    out_.mov(x86::eax, in_frame(offsetof(run_frame, recent) + offsetof(recent, head), x86::rax, 2, 4));
    out_.jmp(in_frame(offsetof(run_frame, entries), x86::rax, 3, 8));
}

void trace_emitter::emit_exit(std::size_t index, const register_allocator::places& where) {
    const scheduled_exit& exit = job_.planned.exits[index];
    registers_.begin_exit(exit, where);
    for (const node_id each : exit.computed) {
        registers_.advance();
        values_.compute(each);
    }
    registers_.advance();
    if (!exit.dram_stretches.empty())
        log_stretches(exit, job_.routes[index]);
    add_counts(*exit.recorded);
    for (const scheduled_exit::output& each : exit.outputs) {
        registers_.advance();
        if (pinned.at(each.variable) == no_register)
            write_home(each);
    }
    fill_pinned_registers(exit);
    follow(exit, job_.routes[index]);
}

} // namespace vp68k::detail::x86_64
