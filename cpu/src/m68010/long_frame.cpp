#include "long_frame.hpp"

#include "continuation.hpp"
#include "isa/operands.hpp"
#include "loop_mode.hpp"

namespace vp68k::detail {
namespace {

using task = restart_point::task;

using enum long_frame::index;
using frame_words = decltype(long_frame::words);

/// D0 to D7, A0 to A6, USP and SSP.
using all_registers = std::array<std::uint32_t, 17>;

constexpr all_registers with_both_stack_pointers(const auto& state) {
    all_registers all{};
    for (std::size_t number = 0; number < 15; ++number)
        all.at(number) = state.r.at(number);
    all[15] = state.supervisor ? state.other_stack_pointer : state.r.back();
    all[16] = state.supervisor ? state.r.back() : state.other_stack_pointer;
    return all;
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

constexpr unsigned format_shift = 12;

constexpr std::uint32_t long_at(const frame_words& frame, unsigned high) {
    return std::uint32_t{frame.at(high)} << 16U | frame.at(high + 1);
}
constexpr void put_long(frame_words& frame, unsigned high, std::uint32_t value) {
    frame.at(high) = high_word(value);
    frame.at(high + 1) = low_word(value);
}
constexpr unsigned place_of_change(unsigned index) {
    return length - 2 * (index + 1);
}

void put_changes(frame_words& frame, const all_registers& before, const all_registers& now) {
    for (unsigned number = 0, found = 0; number < now.size() && found < 2; ++number) {
        if (now.at(number) != before.at(number)) {
            frame[changed_registers] |= low_word((number + 1) << (number_width * found));
            put_long(frame, place_of_change(found++), now.at(number) - before.at(number));
        }
    }
}

resumption::change change_in(const frame_words& frame, unsigned index) {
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

long_frame long_frame::of_fault(const core_state& state, const access_fault& fault, std::uint16_t sr, unsigned vector) {
    const restart_point& saved = state.saved;
    const instruction_form form = form_at(saved);
    const restart_point::cycle_kind& last = saved.last_cycle;

    frame_words frame{sr};
    put_long(frame, pc_high, fault.stacked_pc);
    frame[format_and_offset] = low_word(long_format << format_shift | 4 * vector);
    frame[special] = special_status_of(fault, last);
    put_long(frame, fault_high, fault.address);
    frame[data_output] = low_word(last.byte ? last.data * 0x101U : last.data);
    frame[instruction_input] = instruction_input_of(saved, form, fault, state.irc);
    frame[version_and_progress] = progress_of(saved, fault);
    put_long(frame, address_high, saved.address);
    frame[opcode] = saved.opcode;
    frame[prefetched] = saved.prefetched;
    frame[status_at_restart_point] = low_word((saved.trace ? sr_trace : 0) | (saved.supervisor ? sr_supervisor : 0) |
                                              saved.interrupt_mask << sr_mask_shift | saved.flags.bits());
    frame[changed_registers] = low_word(gap_above_frame(saved, form, fault, state.r.back()) / 2 << gap_shift);
    std::copy_n(saved.read_log.begin(), std::min<std::size_t>(saved.progress.logged_reads, length - read_log),
                frame.begin() + read_log);
    if (!saved.progress.loads_registers)
        put_changes(frame, with_both_stack_pointers(saved), with_both_stack_pointers(state));
    return {frame};
}

clock_count long_frame::clocks_to_notice(const restart_point& saved, const access_fault& fault) {
    return is_noticed_late(form_at(saved), fault, saved.last_cycle.prefetch) ? 8 : 4;
}

unsigned long_frame::format() const {
    return unsigned{words[format_and_offset]} >> format_shift;
}

bool long_frame::has_our_version() const {
    return (words[version_and_progress] & version_bits) == version;
}

std::uint32_t long_frame::size() const {
    return format() == short_format ? 8 : 2 * (length + (unsigned{words[changed_registers]} >> gap_shift));
}

std::uint32_t long_frame::return_address() const {
    return long_at(words, format() == short_format ? pc_high : address_high);
}

void long_frame::prepare_resumption(core_state& state) const {
    const unsigned progress = words[version_and_progress];
    state.clock += (words[special] & special_status::software_rerun) != 0 ? 6 : 4;
    state.fetch_address = return_address() + 4;
    state.ir = words[opcode];
    state.irc = words[prefetched];
    state.trace_pending = (progress & was_traced) != 0;
    if ((progress & was_looping) != 0)
        begin_loop(state);
    continuation::set_restart_point(state, static_cast<task>(progress >> task_shift & 7U), return_address());
    state.saved.opcode = state.ir;
    state.saved.prefetched = state.irc;
    std::copy(words.begin() + read_log, words.end(), state.saved.read_log.begin());
    state.resumed = {.is_due = true,
                     .begins_again = (progress & begins_again) != 0,
                     .cycles_before = static_cast<std::uint8_t>(progress & cycle_bits),
                     .special_status = words[special],
                     .address = long_at(words, fault_high),
                     .data_output = words[data_output],
                     .data_input = words[data_input],
                     .instruction_input = words[instruction_input],
                     .status_at_restart_point = words[status_at_restart_point],
                     .changes = {change_in(words, 0), change_in(words, 1)}};
}

} // namespace vp68k::detail
