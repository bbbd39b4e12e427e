#include "execution_unit.hpp"

namespace vp68k::detail::m68020 {

void execution_unit::begin(const step& next) {
    step_ = next;
    start_ = {r, now.other_stack_pointer, now.spare_stack_pointer, now.sr(), now.jumps.count};
    log_.length = log_.transfers = 0;
    continued_.reset();
    failed_result_.reset();
    now.own_clocks.begin_step();
    fills_pipe_ = is_traceable_ = true;
    has_changed_flow_ = false;
}

void execution_unit::continue_from(const continuation& rest) {
    if (rest.failed || rest.log.length != 0)
        continued_ = rest;
}

std::optional<bus_fault> execution_unit::end() {
    continued_.reset();
    fills_pipe_ = now.activity == core_activity::running;
    const clock_count before = now.clock;
    catch_up();
    now.clock += now.own_clocks.end_step(now.clock != before);
    if (!failed_result_)
        return std::nullopt;
    return bus_fault{.stacked_pc = pc(),
                     .rest = {.interrupted = step_, .log = {}, .failed = failed_result_, .is_at_boundary = true}};
}

void execution_unit::undo() {
    now.load_sr(start_.sr);
    r = start_.r;
    now.other_stack_pointer = start_.other_stack_pointer;
    now.spare_stack_pointer = start_.spare_stack_pointer;
    now.jumps.count = start_.jumps;
}

std::uint32_t execution_unit::logged(std::uint32_t value, unsigned bytes) {
    if (bytes > 2)
        log_.words.at(log_.length++) = static_cast<std::uint16_t>(value >> 16U);
    log_.words.at(log_.length++) = static_cast<std::uint16_t>(value);
    return value;
}

std::uint32_t execution_unit::next_logged(unsigned bytes) {
    const auto& words = continued_.value().log.words;
    const std::uint32_t first = words.at(log_.length);
    const std::uint32_t value = logged(bytes > 2 ? first << 16U | words.at(log_.length + 1) : first, bytes);
    return low_bytes(value, bytes);
}

std::uint32_t execution_unit::remember(std::uint32_t value) {
    return has_logged_input() ? next_logged(4) : logged(value, 4);
}

bus_fault execution_unit::fault_here(exception_vector vector) const {
    return {vector, step_.address, {.interrupted = step_, .log = log_, .failed = std::nullopt}};
}

void execution_unit::prefetch() {
    const clock_count start = now.clock;
    bus_.prefetch();
    now.own_clocks.note_prefetch(now.clock - start);
}

std::uint32_t execution_unit::next_word() {
    if (has_logged_input()) {
        now.fetch_address += 2;
        return next_logged(2);
    }
    continued_.reset();
    instruction_pipe& pipe = now.pipe;
    if (pipe.length == 0 && pipe.address % 2 != 0)
        throw fault_here(exception_vector::address_error);
    if (pipe.length == 0)
        prefetch();
    if (pipe.stages[0].has_failed)
        throw fault_here(exception_vector::bus_error);
    const std::uint16_t word = pipe.stages[0].word;
    pipe.stages = {pipe.stages[1], pipe.stages[2], pipe.stages[3]};
    --pipe.length;
    pipe.address += 2;
    now.fetch_address += 2;
    return logged(word, 2);
}

std::uint32_t execution_unit::next_long_word() {
    const std::uint32_t high = next_word();
    return high << 16U | next_word();
}

void execution_unit::put_back(std::uint16_t word) {
    instruction_pipe& pipe = now.pipe;
    std::shift_right(pipe.stages.begin(), pipe.stages.end(), 1);
    pipe.stages[0] = {word};
    pipe.length = std::min(pipe.length + 1, instruction_pipe::usual_length + 1);
    pipe.address -= 2;
    now.fetch_address -= 2;
}

void execution_unit::jump(std::uint32_t target, std::uint32_t pc_in_address_error,
                          const std::optional<transfer>& queued) {
    now.load_pc(target);
    has_changed_flow_ = true;
    if (target % 2 == 0)
        return;
    expect_jump();
    catch_up();
    begin({.address = target});
    bus_fault fault = fault_here(exception_vector::address_error);
    fault.stacked_pc = pc_in_address_error;
    fault.rest.queued = queued;
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference)
}

void execution_unit::load_sr(unsigned value) {
    now.load_sr(value);
    now.sr_loaded_at = now.instruction_address;
    jump(pc());
}

void execution_unit::catch_up() {
    const clock_count before = now.clock;
    while (fills_pipe_ && now.pipe.length < instruction_pipe::usual_length && now.pipe.address % 2 == 0)
        prefetch();
    now.clock += now.own_clocks.catch_up(now.clock != before);
}

void execution_unit::wait_until(clock_count clock) {
    if (is_replaying())
        return;
    catch_up();
    if (clock > now.clock) {
        now.clock = clock;
        now.own_clocks = {};
    }
}

cycle_ending execution_unit::try_transfer(transfer& operand) {
    if (fills_pipe_) // otherwise its own clocks run beside the prefetches at its target
        catch_up();
    const cycle_ending ending = bus_.move(operand);
    now.own_clocks.note_operand(operand.dir, bus_.clocks_of_last_cycle());
    return ending;
}

execution_unit::answer execution_unit::read_cpu_space(std::uint32_t address) {
    std::uint32_t both = 0;
    if (has_logged_input()) {
        both = next_logged(2);
    } else {
        transfer operand{.fc = function_code::cpu_space, .address = address, .bytes = 1};
        const cycle_ending ending = try_transfer(operand);
        both = logged(static_cast<std::uint32_t>(ending) << 8U | operand.data, 2);
    }
    return {static_cast<cycle_ending>(both >> 8U & 3U), static_cast<std::uint8_t>(both)};
}

bool execution_unit::skips_transfer() {
    if (!continued_ || log_.transfers >= continued_->log.transfers)
        return false;
    ++log_.transfers;
    return true;
}

/// If it is the one that has failed, the frame says what is left of it.
bool execution_unit::complete(transfer& operand) {
    if (continued_) [[unlikely]] {
        const continuation rest = *continued_;
        continued_.reset();
        operand = rest.failed.value_or(operand);
        if (rest.failed && !rest.reruns) {
            operand.data = joined(operand.data, rest.data_input, operand.bytes);
            ++log_.transfers;
            return true;
        }
    }
    if (try_transfer(operand) != cycle_ending::dtack)
        return false;
    ++log_.transfers;
    return true;
}

std::optional<std::uint32_t> execution_unit::read_once(transfer operand) {
    if (skips_transfer())
        return std::nullopt;
    const unsigned bytes = operand.bytes;
    if (complete(operand))
        return low_bytes(operand.data, bytes);
    bus_fault fault = fault_here(exception_vector::bus_error);
    fault.rest.failed = operand;
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference)
}

std::uint32_t execution_unit::move(transfer operand) {
    const std::optional<std::uint32_t> data = read_once(operand);
    if (operand.dir == direction::write)
        return 0;
    return data ? logged(*data, operand.bytes) : next_logged(operand.bytes);
}

void execution_unit::write_result(transfer operand) {
    if (!complete(operand))
        failed_result_ = operand;
}

} // namespace vp68k::detail::m68020
