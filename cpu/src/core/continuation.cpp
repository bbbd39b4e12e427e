// How the 68010 resumes an instruction after a fault.
//
// Each instruction begins with a checkpoint, and notes the words that it reads. A fault puts the registers back, and
// stacks the notes as the frame's internal information. RTE then runs the instruction again: up to the failed cycle it
// takes its reads from the notes, and makes no cycle and no clock.

#include "engine.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

using task = checkpoint::task;

/// The words of a format 8 frame.
enum frame_word : std::uint8_t {
    status = 0,
    pc_high,
    pc_low,
    format_and_offset,
    special_status,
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
    details,
    first_note,
    frame_words = first_note + checkpoint::most_notes,
};
using long_frame = std::array<std::uint16_t, frame_words>;
static_assert(sizeof(long_frame) == 58);

constexpr bool is_reserved(unsigned word) {
    return word == data_output - 1 || word == data_input - 1 || word == instruction_input - 1;
}

// The special status word.
constexpr unsigned software_rerun = 0x8000;
constexpr unsigned instruction_fetch = 0x2000;
constexpr unsigned data_fetch = 0x1000;
constexpr unsigned read_modify_write = 0x0800;
constexpr unsigned high_byte = 0x0400;
constexpr unsigned byte_transfer = 0x0200;
constexpr unsigned reading = 0x0100;
constexpr unsigned function_code_bits = 7;

constexpr unsigned version_bits = 0x3C00;
constexpr unsigned version = 0x0400;
constexpr unsigned cycle_bits = 0x3F;
constexpr unsigned task_shift = 6;
constexpr unsigned was_traced = 0x4000;
constexpr unsigned was_looping = 0x200;
constexpr unsigned level_shift = 8;

constexpr unsigned short_format = 0;
constexpr unsigned long_format = 8;
constexpr unsigned format_shift = 12;

constexpr std::uint16_t high_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value >> 16U);
}
constexpr std::uint16_t low_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value);
}
constexpr std::uint32_t long_at(const long_frame& frame, frame_word high) {
    return std::uint32_t{frame.at(high)} << 16U | frame.at(high + 1);
}

} // namespace

void engine::set_checkpoint(task doing, std::uint32_t address) {
    saved.doing = doing;
    saved.address = address;
    saved.r = r;
    saved.other_stack_pointer = other_stack_pointer;
    saved.flags = flags;
    saved.supervisor = supervisor;
    saved.trace = trace;
    saved.interrupt_mask = interrupt_mask;
    saved.trace_pending = trace_pending;
    saved.looping = loop.active;
    saved.jumps = jumps.count;
    saved.progress = {};
}

void engine::checkpoint_instruction() {
    set_checkpoint(task::instruction, instruction_address);
    saved.opcode = ir;
    saved.prefetched = irc;
}

void engine::commit(std::uint32_t next_address) {
    if (model_.is_68010())
        set_checkpoint(task::refill, next_address);
}

std::uint16_t engine::noted(std::uint16_t word) {
    std::uint16_t& note = next_note();
    return saved.progress.replaying ? note : note = word;
}

std::uint32_t engine::begin_loading_registers(std::uint32_t address) {
    saved.progress.keeps_registers = true;
    const std::uint32_t high = noted(high_word(address));
    return high << 16U | noted(low_word(address));
}

std::uint16_t engine::read_for_register(std::uint32_t address, address_space space, std::uint32_t present) {
    bus_cycle cycle{.data = low_word(present), .space = space_code(space)};
    return continuable_transfer(cycle, address, fault_site::lag_0, purpose::register_load);
}

/// The cycle that failed, as the frame describes it. Nothing if the processor is to run it again.
std::optional<std::uint16_t> engine::end_replay(bus_cycle& cycle, std::uint32_t& address) {
    saved.progress.replaying = false;
    clock = resumed.clock;
    ipl_sample_clock = std::min(ipl_sample_clock, clock);
    clock_before_exception = std::min(clock_before_exception, clock);

    const unsigned how = resumed.special_status;
    const auto in_width = [&](unsigned word) {
        return low_word(cycle.bytes == 2 ? word : (word >> ((how & high_byte) != 0 ? 8U : 0U)) & 0xFFU);
    };
    if ((how & software_rerun) == 0) {
        address = resumed.address;
        cycle.space = static_cast<function_code>(how & function_code_bits);
        cycle.data = in_width(resumed.data_output);
        return std::nullopt;
    }
    if (cycle.read_modify_write) { // the handler has done both halves of TAS, and has set the stacked flags
        saved.progress.skips_locked_write = true;
        return flags.n() ? 0x80 : flags.z() ? 0 : 1;
    }
    return in_width((how & instruction_fetch) != 0 ? resumed.instruction_input : resumed.data_input);
}

std::uint16_t engine::continuable_transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why) {
    checkpoint::cycles_done& done = saved.progress;
    if (why != purpose::prefetch)
        note_stack_depth(address);

    std::optional<std::uint16_t> word;
    if (is_skipping() || (done.skips_locked_write && cycle.read_modify_write))
        word = cycle.data;
    else if (done.replaying)
        word = end_replay(cycle, address);
    if (!word) {
        saved.last_cycle = {cycle.data, cycle.bytes == 1, cycle.read_modify_write, why == purpose::prefetch};
        word = transfer_once(cycle, address, site);
    }
    ++done.cycles;
    return cycle.way == direction::read && why != purpose::register_load ? noted(*word) : *word;
}

/// The frame goes below whatever the instruction has pushed, which it will not write again.
void engine::return_to_checkpoint() {
    const interrupt_level mask = interrupt_mask;
    if (supervisor != saved.supervisor)
        set_sr(sr() ^ sr_supervisor);
    if (!saved.progress.keeps_registers)
        r = saved.r;
    sp() = saved.r.back();
    other_stack_pointer = saved.other_stack_pointer;
    (supervisor ? sp() : other_stack_pointer) -= saved.progress.stack_depth;
    // A direct handler may have changed the flags before the checkpoint.
    const auto decoded =
        saved.doing == task::instruction ? decode(saved.opcode, instruction_set::m68010) : std::nullopt;
    if (!decoded || !runs_directly(decoded->form) || !writes_memory(decoded->form))
        flags = saved.flags;
    trace = saved.trace;
    interrupt_mask = saved.interrupt_mask;
    jumps.count = saved.jumps;
    begin_exception();
    interrupt_mask = mask;
}

void engine::stack_long_frame(const access_fault& fault, exception_vector vector) {
    return_to_checkpoint();
    const checkpoint::cycle_kind last = saved.last_cycle;
    const bool repeats_tas = last.read_modify_write && fault.way == direction::write;
    const bool is_read = fault.way == direction::read;
    const std::uint32_t pc = saved.doing == task::refill ? saved.address : fault.stacked_pc;
    long_frame frame{sr_before_exception, high_word(pc), low_word(pc),
                     low_word(long_format << format_shift | 4 * static_cast<unsigned>(vector))};
    frame[special_status] = low_word((!is_read        ? 0
                                      : last.prefetch ? reading | instruction_fetch
                                                      : reading | data_fetch) |
                                     (last.read_modify_write ? read_modify_write : 0) |
                                     (last.byte ? byte_transfer : 0) | static_cast<unsigned>(fault.space));
    frame[fault_high] = high_word(fault.address);
    frame[fault_low] = low_word(fault.address);
    frame[data_output] = low_word(last.byte ? last.data * 0x101U : last.data);
    frame[instruction_input] = irc;
    frame[version_and_progress] = low_word(version | ((saved.progress.cycles - (repeats_tas ? 1U : 0U)) & cycle_bits) |
                                           static_cast<unsigned>(saved.doing) << task_shift |
                                           (saved.trace_pending ? was_traced : 0) | (saved.looping ? was_looping : 0));
    frame[address_high] = high_word(saved.address);
    frame[address_low] = low_word(saved.address);
    frame[opcode] = saved.opcode;
    frame[prefetched] = saved.prefetched;
    frame[details] = low_word(saved.level << level_shift | saved.progress.stack_depth);
    std::copy_n(saved.notes.begin(), std::min<std::size_t>(saved.progress.notes, checkpoint::most_notes),
                frame.begin() + first_note);

    saved.progress = {};
    idle(4);
    sp() -= 2 * frame_words;
    for (unsigned word = frame_words; word-- != 0;)
        if (!is_reserved(word))
            stack_word(sp() + 2 * word, frame.at(word));
}

void engine::return_from_exception() {
    const std::uint32_t base = sp();
    long_frame frame{};
    const auto load = [&](unsigned word) {
        return frame.at(word) = low_word(read_data<2>(base + 2 * word, fault_site::lag_2));
    };
    load(status);
    const unsigned format = load(format_and_offset) >> format_shift;
    load(pc_high);
    if (format != short_format && format != long_format)
        return refuse_instruction(exception_vector::format_error);
    load(pc_low);
    if (format == long_format) {
        for (const frame_word word : {special_status, fault_high, fault_low, version_and_progress})
            load(word);
        if ((frame[version_and_progress] & version_bits) != version)
            return refuse_instruction(exception_vector::format_error);
        load(frame_words - 1);
        saved.progress = {.faults_are_double = true};
        for (unsigned word = data_output; word < frame_words - 1; ++word)
            if (!is_reserved(word) && word != version_and_progress)
                load(word);
    }

    const std::uint32_t target = long_at(frame, format == short_format ? pc_high : address_high);
    sp() = base + (format == short_format ? 8 : std::uint32_t{sizeof frame} + (frame[details] & 0xFFU));
    sr_loaded_at = instruction_address;
    set_sr(frame[status]);
    jumps.add({instruction_address, target, jump::cause::return_from_exception});
    if (format == short_format)
        return refill_queue(target);

    const unsigned progress = frame[version_and_progress];
    idle((frame[special_status] & software_rerun) != 0 ? 6 : 4);
    fetch_address = target + 4;
    ir = frame[opcode];
    irc = frame[prefetched];
    trace_pending = (progress & was_traced) != 0;
    if ((progress & was_looping) != 0)
        begin_loop();
    set_checkpoint(static_cast<task>(progress >> task_shift & 7U), target);
    saved.opcode = ir;
    saved.prefetched = irc;
    saved.level = frame[details] >> level_shift & highest_interrupt_level;
    std::copy_n(frame.begin() + first_note, checkpoint::most_notes, saved.notes.begin());
    resumed = {true,
               static_cast<std::uint8_t>(progress & cycle_bits),
               frame[special_status],
               long_at(frame, fault_high),
               frame[data_output],
               frame[data_input],
               frame[instruction_input]};
}

/// Nothing comes between RTE and this, not even an interrupt.
void engine::resume() {
    instruction_address = saved.address;
    if (saved.doing == task::instruction && announcing_)
        outside().instruction_begins();
    if (!std::exchange(resumed.is_due, false)) // a debugger has moved the PC
        return;
    resumed.clock = clock;
    saved.progress.replaying = true;
    attention_clock_ = 0;
    switch (saved.doing) {
    case task::instruction: return execute_on_bus();
    case task::refill: return fetch_both_words(saved.address);
    case task::interrupt: return stack_interrupt(saved.level);
    case task::trace: return refuse_instruction(exception_vector::trace);
    case task::privilege: return refuse_instruction(exception_vector::privilege_violation);
    }
    refuse_instruction(exception_vector::format_error);
}

} // namespace vp68k::detail
