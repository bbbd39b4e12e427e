// Stacking a 68010's frame of format 8, and its RTE. continuation.cpp says what the internal information is for.

#include "long_frame.hpp"

#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

using task = restart_point::task;

enum frame_word : std::uint8_t {
    status = 0,
    pc_high,
    pc_low,
    format_and_offset,
    special,
    fault_high,
    fault_low,
    data_output = 8,
    data_input = 10,
    instruction_input = 12,
    // From here on, the layout is ours.
    version_and_progress,
    address_high,
    address_low,
    opcode,
    prefetched,
    status_at_restart_point,
    changed_registers,
    /// The notes run upwards from here, and the changes of registers downwards from the end. No instruction has more
    /// than fit.
    first_note,
    frame_words = 29,
};
using long_frame = std::array<std::uint16_t, frame_words>;

constexpr bool is_reserved(unsigned index) {
    return index == data_output - 1 || index == data_input - 1 || index == instruction_input - 1;
}

// In version_and_progress.
constexpr unsigned cycle_bits = 0x3F;
constexpr unsigned task_shift = 6;
constexpr unsigned was_looping = 0x200;
constexpr unsigned version_bits = 0x3C00;
constexpr unsigned version = 0x0400;
constexpr unsigned was_traced = 0x4000;
constexpr unsigned begins_again = 0x8000;

// In changed_registers: two numbers, each with 1 added so that 0 is none, and then the words of the gap.
constexpr unsigned number_width = 5;
constexpr unsigned gap_shift = 2 * number_width;

constexpr unsigned short_format = 0;
constexpr unsigned long_format = 8;
constexpr unsigned format_shift = 12;

constexpr std::uint32_t long_at(const long_frame& frame, unsigned high) {
    return std::uint32_t{frame.at(high)} << 16U | frame.at(high + 1);
}
constexpr void put_long(long_frame& frame, unsigned high, std::uint32_t value) {
    frame.at(high) = high_word(value);
    frame.at(high + 1) = low_word(value);
}
constexpr unsigned place_of_change(unsigned index) {
    return frame_words - 2 * (index + 1);
}

void put_changes(long_frame& frame, const all_registers& before, const all_registers& now) {
    for (unsigned number = 0, found = 0; number < now.size() && found < 2; ++number) {
        if (now.at(number) != before.at(number)) {
            frame[changed_registers] |= low_word((number + 1) << (number_width * found));
            put_long(frame, place_of_change(found++), now.at(number) - before.at(number));
        }
    }
}

resumption::change change_in(const long_frame& frame, unsigned index) {
    const unsigned number = (unsigned{frame[changed_registers]} >> (number_width * index)) % (1U << number_width) - 1;
    if (number >= all_registers{}.size())
        return {};
    return {static_cast<std::uint8_t>(number), long_at(frame, place_of_change(index))};
}

/// That of NOP where no instruction is at work.
instruction_form form_at(const restart_point& saved) {
    instruction_form form{};
    form.op = operation::nop;
    const auto decoded = decode(saved.opcode, instruction_set::m68010);
    return decoded && saved.doing == task::instruction ? decoded->form : form;
}

/// The bytes below SSP that the instruction still needs: an operand that it has popped and has yet to read, or what
/// it has pushed so far. The frame goes below them.
std::uint32_t gap_above_frame(const restart_point& saved, const instruction_form& form, const access_fault& fault,
                              std::uint32_t ssp) {
    constexpr std::uint32_t longest_pop = 8;
    const std::uint32_t popped = ssp - saved.ssp();
    if (!saved.supervisor || popped > longest_pop)
        return 0;
    if (fault.dir == direction::read || saved.last_cycle.read_modify_write)
        return fault.address - saved.ssp() < popped ? popped : 0;
    const std::uint32_t written = 2 * (saved.progress.cycles - 1U);
    if (form.op == operation::link)
        return 2 * written; // its high word goes first
    const bool pushes_list = form.op == operation::movem && form.destination.mode == predecrement &&
                             form.destination.register_number(saved.opcode) == 7;
    return pushes_list ? written : 0;
}

/// Whether the chip takes four clocks more to notice an address error.
bool is_noticed_late(const instruction_form& form, const access_fault& fault, bool is_prefetch) {
    if (fault.why != access_fault::cause::address_error || fault.dir != direction::read)
        return false;
    if (is_prefetch)
        return form.op == operation::bcc || form.op == operation::dbcc;
    return form.size == word && form.op != operation::movem && form.op != operation::moves &&
           is_pointer(form.source.mode != none ? form.source.mode : form.destination.mode);
}

/// That is IRC, but for two instructions that take their last extension word by another way.
std::uint16_t instruction_input_of(const restart_point& saved, const instruction_form& form, const access_fault& fault,
                                   std::uint16_t irc) {
    if (form.op == operation::moves)
        return saved.prefetched;
    const bool writes_before_refill = form.op == operation::move && is_memory(form.source.mode) &&
                                      form.destination.mode == absolute_long && fault.dir == direction::write;
    return writes_before_refill ? high_word(fault.address) : irc;
}

std::uint16_t special_status_of(const access_fault& fault, const restart_point::cycle_kind& last) {
    using namespace special_status;
    const unsigned dir = fault.dir == direction::write ? 0 : reading | (last.prefetch ? instruction_fetch : data_fetch);
    return low_word(dir | (last.read_modify_write ? read_modify_write : 0) | (last.byte ? byte_transfer : 0) |
                    static_cast<unsigned>(fault.fc));
}

std::uint16_t progress_of(const restart_point& saved, const access_fault& fault) {
    const bool repeats_tas = saved.last_cycle.read_modify_write && fault.dir == direction::write;
    return low_word(version | ((saved.progress.cycles - (repeats_tas ? 1U : 0U)) & cycle_bits) |
                    static_cast<unsigned>(saved.doing) << task_shift | (saved.trace_pending ? was_traced : 0) |
                    (saved.looping ? was_looping : 0) | (saved.progress.begins_again ? begins_again : 0));
}

} // namespace

/// The frame then has the target as its address, and the low word of the instruction's own as its data.
void engine::refuse_push(std::uint32_t target) {
    const function_code fc = space_code(address_space::data);
    const std::uint16_t data = low_word(instruction_address);
    outside().cycle_aborted(
        {.start = clock, .address = (sp() - 4) & address_lines, .data = data, .dir = direction::write, .fc = fc});
    idle(shortest_bus_cycle);
    saved.last_cycle = {.data = data};
    saved.progress.begins_again = true;
    raise_fault({.why = access_fault::cause::address_error, .dir = direction::write, .fc = fc, .address = target},
                after_opcode);
}

void engine::stack_long_frame(const access_fault& fault, exception_vector vector) {
    const instruction_form form = form_at(saved);
    const restart_point::cycle_kind last = saved.last_cycle;
    jumps.count = saved.jumps;

    long_frame frame{begin_exception()};
    const std::uint32_t gap = gap_above_frame(saved, form, fault, sp());
    put_long(frame, pc_high, fault.stacked_pc);
    frame[format_and_offset] = low_word(long_format << format_shift | 4 * static_cast<unsigned>(vector));
    frame[special] = special_status_of(fault, last);
    put_long(frame, fault_high, fault.address);
    frame[data_output] = low_word(last.byte ? last.data * 0x101U : last.data);
    frame[instruction_input] = instruction_input_of(saved, form, fault, irc);
    frame[version_and_progress] = progress_of(saved, fault);
    put_long(frame, address_high, saved.address);
    frame[opcode] = saved.opcode;
    frame[prefetched] = saved.prefetched;
    // A direct handler may have changed the flags before the checkpoint. Its instruction does not need the old ones.
    const condition_flags& old_flags = runs_directly(form) && writes_memory(form) ? flags : saved.flags;
    frame[status_at_restart_point] = low_word((saved.trace ? sr_trace : 0) | (saved.supervisor ? sr_supervisor : 0) |
                                              saved.interrupt_mask << sr_mask_shift | old_flags.bits());
    frame[changed_registers] = low_word(gap / 2 << gap_shift);
    std::copy_n(saved.notes.begin(), std::min<std::size_t>(saved.progress.notes, frame_words - first_note),
                frame.begin() + first_note);
    if (!saved.progress.loads_registers)
        put_changes(frame, with_both_stack_pointers(saved), with_both_stack_pointers(*this));

    saved.progress = {};
    idle(is_noticed_late(form, fault, last.prefetch) ? 8 : 4);
    sp() -= gap + 2 * frame_words;
    for (unsigned index = frame_words; index-- != 0;)
        if (!is_reserved(index))
            stack_word(sp() + 2 * index, frame.at(index));
}

/// Unlike an illegal instruction, RTE has run, so a trace follows.
void engine::take_format_error() {
    const std::uint16_t saved_sr = begin_exception();
    idle(4);
    finish_exception(exception_vector::format_error, instruction_address, saved_sr);
}

void engine::return_from_exception() {
    const std::uint32_t base = sp();
    long_frame frame{};
    const auto refuse = [&] {
        set_restart_point(task::format_error, instruction_address);
        take_format_error();
    };
    const auto load = [&](unsigned index) { return frame.at(index) = low_word(read_data<2>(base + 2 * index, lag_2)); };
    load(status);
    const unsigned format = load(format_and_offset) >> format_shift;
    load(pc_high);
    if (format != short_format && format != long_format) {
        flags.set_nz(format >= 8, false); // the chip has tested the format in its ALU
        flags.v = false;
        return refuse();
    }
    load(pc_low);
    if (format == long_format) {
        for (const frame_word index : {special, fault_high, fault_low, version_and_progress})
            load(index);
        if ((frame[version_and_progress] & version_bits) != version)
            return refuse();
        load(frame_words - 1);
        saved.progress = {.faults_are_double = true};
        for (unsigned index = data_output; index < frame_words - 1; ++index)
            if (!is_reserved(index) && index != version_and_progress)
                load(index);
    }

    const std::uint32_t target = long_at(frame, format == short_format ? pc_high : address_high);
    sp() = base + (format == short_format ? 8 : 2 * (frame_words + (unsigned{frame[changed_registers]} >> gap_shift)));
    sr_loaded_at = instruction_address;
    set_sr(frame[status]);
    jumps.add({instruction_address, target, jump::cause::return_from_exception});
    if (format == short_format)
        return refill_queue(target);

    const unsigned progress = frame[version_and_progress];
    idle((frame[special] & special_status::software_rerun) != 0 ? 6 : 4);
    fetch_address = target + 4;
    ir = frame[opcode];
    irc = frame[prefetched];
    trace_pending = (progress & was_traced) != 0;
    if ((progress & was_looping) != 0)
        begin_loop();
    set_restart_point(static_cast<task>(progress >> task_shift & 7U), target);
    saved.opcode = ir;
    saved.prefetched = irc;
    std::copy(frame.begin() + first_note, frame.end(), saved.notes.begin());
    resumed = {.is_due = true,
               .begins_again = (progress & begins_again) != 0,
               .cycles_before = static_cast<std::uint8_t>(progress & cycle_bits),
               .special_status = frame[special],
               .address = long_at(frame, fault_high),
               .data_output = frame[data_output],
               .data_input = frame[data_input],
               .instruction_input = frame[instruction_input],
               .status_at_restart_point = frame[status_at_restart_point],
               .changes = {change_in(frame, 0), change_in(frame, 1)}};
}

} // namespace vp68k::detail
