#include "processor.hpp"

#include "semantics/groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

void refuse_opcode(execution_unit& cpu, const decoded_opcode& in) {
    refuse_instruction(cpu, in.opcode >> 12U == 0xA   ? exception_vector::line_a
                            : in.opcode >> 12U == 0xF ? exception_vector::line_f
                                                      : exception_vector::illegal_instruction);
}

instruction_handler handler_of(operation op) {
    for (const auto find : {find_move, find_arithmetic, find_multiply_divide, find_bit_field, find_flow, find_system,
                            find_multiprocessing, find_module, find_coprocessor})
        if (const instruction_handler found = find(op))
            return found;
    return refuse_opcode;
}

/// Not in a catch block of the caller's: all SystemC threads share one stack of those, and a bus cycle may wait.
std::optional<bus_fault> fault_in(auto work) {
    try {
        work();
        return std::nullopt;
    } catch (const bus_fault& thrown) {
        return thrown;
    }
}

} // namespace

processor::processor(core_bus& outside, unsigned address_bits, fpu::model coprocessor)
    : bus_{now, outside, static_cast<bus_address>((std::uint64_t{1} << address_bits) - 1)},
      cpu_{now, bus_, coprocessor}, opcodes_(0x10000) {}

void processor::execute_instruction() {
    const unsigned opcode = cpu_.next_word();
    known_opcode& known = opcodes_[opcode];
    if (known.execute == nullptr) [[unlikely]] {
        const auto decoded = decode(static_cast<std::uint16_t>(opcode), instruction_set::m68020);
        known.meaning = {decoded ? decoded->form : instruction_form{}, opcode};
        known.execute = handler_of(known.meaning.op);
    }
    now.ird = static_cast<std::uint16_t>(opcode);
    known.execute(cpu_, known.meaning);
}

void processor::perform(const step& next, const std::optional<continuation>& continued) {
    cpu_.begin(next, continued);
    if (continued && continued->is_at_boundary) {
        cpu_.expect_jump();
        if (continued->failed)
            cpu_.write_result(*continued->failed);
        return;
    }
    switch (next.doing) {
    case step::task::instruction: {
        const bool traces_all = now.trace;
        const bool traces_flow = now.trace_flow;
        now.instruction_address = next.address;
        now.instructions += continued && continued->log.length != 0 ? 0 : 1;
        execute_instruction();
        if (cpu_.is_traceable())
            now.trace_pending = traces_all || (traces_flow && (cpu_.has_changed_flow() || now.has_thrown_frame_away));
        return;
    }
    case step::task::interrupt: now.instruction_address = next.address; return take_interrupt(cpu_, next.level);
    case step::task::trace:
        now.trace_pending = false;
        return take_trap(cpu_, exception_vector::trace, frame_format::with_address);
    case step::task::next_frame:
        now.has_thrown_frame_away = false;
        if (!return_from_frame(cpu_))
            now.activity = core_activity::halted;
        return;
    }
}

/// For the processing of a reset or a bus fault, in which another is a double bus fault.
void processor::take_or_halt(auto processing) {
    cpu_.begin({.address = cpu_.pc()});
    const bool has_failed = fault_in(processing) || cpu_.end() || now.pipe.stages[0].has_failed;
    if (has_failed)
        now.activity = core_activity::halted;
}

void processor::recover(const bus_fault& fault) {
    const std::optional<transfer>& operand = fault.rest.failed;
    now.last_fault =
        access_fault{.why = fault.vector == exception_vector::bus_error ? access_fault::cause::bus_error
                                                                        : access_fault::cause::address_error,
                     .dir = operand ? operand->dir : direction::read,
                     .fc = operand ? operand->fc : cpu_.now.program_space(),
                     .address = operand ? operand->address : now.pipe.address,
                     .stacked_pc = fault.stacked_pc,
                     .stacked_opcode = now.ird};
    take_or_halt([&] { take_bus_fault(cpu_, fault); });
}

std::optional<step> processor::next_step() {
    const std::uint32_t pc = cpu_.pc();
    if (now.has_thrown_frame_away)
        return step{.doing = step::task::next_frame, .address = now.instruction_address};
    if (now.trace_pending)
        return step{.doing = step::task::trace, .address = pc};
    for (;;) {
        bus_.outside().catch_up(now.clock);
        now.ipl.advance_to(now.clock);
        if (const interrupt_level level = now.ipl.request(now.interrupt_mask); level != 0)
            return step{step::task::interrupt, level, pc};
        if (now.activity == core_activity::running)
            return step{.address = pc};
        if (now.ipl.next_change() == never)
            return std::nullopt;
        now.clock = now.ipl.next_change();
    }
}

bool processor::advance() {
    if (now.activity == core_activity::halted)
        return false;
    if (now.activity == core_activity::resetting) {
        now.trace_pending = now.has_thrown_frame_away = false;
        now.continued.reset();
        take_or_halt([&] { take_reset(cpu_); });
        return true;
    }
    const std::optional<continuation> continued = std::exchange(now.continued, std::nullopt);
    const std::optional<step> next = continued ? continued->interrupted : next_step();
    if (!next)
        return false;
    if (now.activity == core_activity::stopped)
        now.load_pc(next->address);

    std::optional<bus_fault> fault = fault_in([&] { perform(*next, continued); });
    if (fault)
        cpu_.undo();
    else
        fault = cpu_.end();
    if (fault)
        recover(*fault);
    return true;
}

void processor::run(clock_count until) {
    while (now.clock < until && advance()) {
    }
}

} // namespace vp68k::detail::m68020
