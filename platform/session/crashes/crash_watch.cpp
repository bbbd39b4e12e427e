#include "crash_watch.hpp"

#include "crash_diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr unsigned bus_error = 2;
constexpr unsigned address_error = 3;
constexpr unsigned first_fpu_vector = 48;
constexpr unsigned fpu_vectors = 7;
constexpr unsigned interrupts_that_mean_stuck = 1000;
constexpr std::size_t most_open_exceptions = 64;
constexpr std::size_t jumps_shown = 6;
/// What start-up code calls the handler that it puts into every vector that the program leaves out.
constexpr std::array default_handler_names{"unexpected_exception", "default_handler", "unhandled_exception"};

std::string summarise(const processor_view& view, const access_fault& fault) {
    return fmt::format("{} {} ${:06X}",
                       fault.why == access_fault::cause::bus_error ? "a bus error" : "an address error",
                       fault.dir == direction::read ? "reading" : "writing", fault.address & view.address_mask());
}

std::vector<std::string> describe_registers(const register_set& registers, const cpu_model& model) {
    const bool supervisor = (registers.sr & 0x2000U) != 0;
    const std::string_view own_ssp = model.has_master_stack() ? "ISP" : "SSP";
    std::vector<std::string> lines{
        fmt::format("D0-D7  {:08X}", fmt::join(registers.d, " ")),
        fmt::format("A0-A7  {:08X} {:08X}", fmt::join(registers.a, " "), registers.sp()),
        fmt::format("SR {:04X} ({}, mask {})  {} {:08X}{}", registers.sr, supervisor ? "supervisor" : "user",
                    registers.sr >> 8U & 7U, supervisor ? "USP" : own_ssp, supervisor ? registers.usp : registers.ssp,
                    model.has_vbr()
                        ? fmt::format("  VBR {:08X}  SFC {}  DFC {}", registers.vbr, registers.sfc, registers.dfc)
                        : "")};
    if (model.has_master_stack())
        lines.push_back(fmt::format("{}MSP {:08X}  CACR {:X}  CAAR {:08X}",
                                    supervisor ? fmt::format("ISP {:08X}  ", registers.ssp) : "", registers.msp,
                                    registers.cacr, registers.caar));
    if (model.fpu == fpu_model::none)
        return lines;
    lines.push_back(
        fmt::format("FPCR {:04X}  FPSR {:08X}  FPIAR {:08X}", registers.fpcr, registers.fpsr, registers.fpiar));
    std::array<std::string, 8> numbers;
    std::ranges::transform(registers.fp, numbers.begin(), describe_number);
    lines.push_back(fmt::format("FP0-FP7  {}", fmt::join(numbers, "  ")));
    return lines;
}

std::vector<std::string> describe_jumps(const processor_view& view) {
    constexpr std::array causes{"jump", "call", "return", "exception", "RTE"};
    const jump_history& jumps = view.state().jumps;
    const auto known = static_cast<std::size_t>(std::min<std::uint64_t>(jumps.count, jump_history::length));
    std::vector<std::string> lines;
    for (std::size_t back = 0; back < known && lines.size() < jumps_shown;) {
        const jump& taken = jumps.before_last(back);
        std::size_t times = 0;
        for (; back < known && jumps.before_last(back).from == taken.from && jumps.before_last(back).to == taken.to;
             ++back)
            ++times;
        lines.push_back(fmt::format("{:<9} {} -> {}{}", causes.at(static_cast<std::size_t>(taken.why)),
                                    view.describe_code(taken.from), view.describe_code(taken.to),
                                    times > 1 ? fmt::format(", {} times", times) : ""));
    }
    return lines;
}

} // namespace

crash_watch::crash_watch(const processor_view& view, report_sink sink) : view_{view}, sink_{std::move(sink)} {
    for (const char* name : default_handler_names)
        if (const debug_info::symbol* found = view.symbols().find(name))
            default_handlers_.push_back(found->address);
    view.cpu().observe(*this, observed::exceptions);
}

bool crash_watch::is_unset(std::uint32_t handler) const {
    return handler == 0 || handler == ~std::uint32_t{0} ||
           std::find(default_handlers_.begin(), default_handlers_.end(), handler) != default_handlers_.end();
}

void crash_watch::note_reset(std::uint32_t start) {
    const std::uint32_t ssp = view_.state().r.back();
    const std::string swapped = swapped_reset_vectors(view_, ssp, start);
    // The garbage that then runs may never crash.
    if (!swapped.empty() && swapped != reset_mistake_)
        sink_(begin_report("warning: " + swapped));
    reset_mistake_ = swapped.empty() ? blank_reset_vectors(ssp, start) : swapped;
    if (const std::string hint = reset_mistake_.empty() ? "" : program_for_easy68k(view_, {});
        !hint.empty() && swapped.empty())
        reset_mistake_ += ". Or it is " + hint;
    open_exceptions_.clear();
    if (reports_after_reset_) {
        has_crashed_ = false;
        streaks_ = {};
    }
}

void crash_watch::exception_taken(unsigned vector, std::uint32_t handler) {
    const core_state& state = view_.state();
    if (vector == 0)
        return note_reset(handler);

    if (is_unset(handler) && !has_crashed_) {
        has_crashed_ = true;
        report_unset_vector(vector, handler);
    } else if (state.level_of_exception != 0 && state.interrupt_mask != (state.sr_before_exception >> 8U & 7U)) {
        count_interrupt(state.interrupt_mask, handler);
    }
    while (!open_exceptions_.empty() && (open_exceptions_.back().ssp_before <= state.ssp_before_exception ||
                                         open_exceptions_.size() == most_open_exceptions))
        open_exceptions_.pop_back();
    open_exceptions_.push_back(
        {vector, state.instruction_address, state.ssp_before_exception, state.sr_before_exception, state.r.back()});
}

void crash_watch::count_interrupt(interrupt_level level, std::uint32_t handler) {
    if (view_.interrupts() == nullptr)
        return;
    const interrupt_encoder& interrupts = *view_.interrupts();
    interrupt_streak& streak = streaks_.at(level);
    if (streak.count > interrupts_that_mean_stuck)
        return; // once is enough
    const bool goes_on = streak.instruction_address == view_.state().instruction_address &&
                         streak.last_quiet == interrupts.last_quiet(level);
    streak = {view_.state().instruction_address, interrupts.last_quiet(level), goes_on ? streak.count + 1 : 1};
    if (streak.count != interrupts_that_mean_stuck)
        return;

    view_.cpu().synchronise();
    const interrupt_encoder::source* source = interrupts.requester(level);
    const std::string name = source != nullptr ? source->name : "a device";
    report found = begin_report(fmt::format("the level {} interrupt has been taken {} times in a row by clock {}, and "
                                            "the program gets no turn",
                                            level, streak.count++, view_.state().clock));
    found.add("Likely cause",
              {fmt::format("an interrupt that is never cleared: \"{}\" still requests it when the handler "
                           "returns; an acknowledge clears nothing, so the handler must",
                           name)});
    found.add("Handler", {view_.describe_code(handler)});
    for (const board::fitted_device& each : view_.target().devices())
        if (device* chip = each.chip; chip != nullptr && each.where.name == name)
            found.add("Chip", detail::describe_registers(*chip));
    add_state(found, view_.registers_before_exception());
    found.is_crash = true;
    sink_(found);
}

void crash_watch::report_unset_vector(unsigned vector, std::uint32_t handler) const {
    const core_state& state = view_.state();
    const register_set registers = view_.registers_before_exception();
    const auto fault = vector == bus_error || vector == address_error ? state.last_fault : std::nullopt;
    report found = begin_report(
        fmt::format("{} at clock {}, and its vector ({}, at ${:03X}) was never set: it leads to {}",
                    name_of_vector(vector, view_.model().fpu), state.clock, vector, state.vbr + 4 * vector,
                    view_.symbols().name_of(handler).empty() || handler == 0 ? fmt::format("${:08X}", handler)
                                                                             : view_.symbols().name_of(handler)));
    found.vector = vector;
    found.is_crash = true;
    found.add("Likely cause", {likely_cause(registers, fault), code_for_the_68000(view_, vector, registers.pc),
                               program_for_easy68k(view_, registers.pc)});
    if (fault)
        found.add("Access", {describe(*fault)});
    if (view_.model().fpu != fpu_model::none && vector - first_fpu_vector < fpu_vectors)
        found.add("Raised by", {view_.describe_code(registers.fpiar)});
    if (state.interrupt_mask != (registers.sr >> 8U & 7U)) {
        view_.cpu().synchronise();
        if (const auto* source = view_.requester(state.interrupt_mask))
            found.add("Requested by", {'"' + source->name + '"'});
    }
    add_state(found, registers);
    sink_(found);
}

void crash_watch::report_misuse(const board::fitted_device& chip, std::string_view problem) const {
    const tick moment = chip.chip->now();
    report found = begin_report(
        fmt::format("at clock {}, \"{}\" {}", view_.processor().clock.clock_at(moment), chip.where.name, problem));
    add_place(found, view_.registers_in_instruction());
    sink_(found);
}

void crash_watch::visit_state(state_visitor& state) {
    state("open_exceptions streaks reset_mistake has_crashed", open_exceptions_, streaks_, reset_mistake_,
          has_crashed_);
    state.require(open_exceptions_.size() <= most_open_exceptions);
}

report crash_watch::begin_report(const std::string& headline) const {
    return {view_.index(), view_.subject() + headline};
}

std::string crash_watch::describe(const access_fault& fault) const {
    const bus_address address = fault.address & view_.address_mask();
    const std::string name = view_.symbols().name_of(address);
    return fmt::format("{} of ${:06X}{} in {}: {}", fault.dir == direction::read ? "read" : "write", address,
                       name.empty() ? "" : " (" + name + ")", name_of_space(fault.fc),
                       fault.why == access_fault::cause::address_error
                           ? "the processor refused a word at an odd address"
                           : explain_refusal(view_, address, fault.fc, fault.dir));
}

/// The earlier of these would lead to the later.
std::string crash_watch::likely_cause(const register_set& registers, const std::optional<access_fault>& fault) const {
    const auto is_near = [&](std::uint32_t sp) { return fault && sp + 4 - fault->address <= 4 + 64; };
    const bool on_stack = is_near(registers.supervisor_sp()) || is_near(registers.usp);
    for (const std::string& cause :
         {reset_mistake_, opcode_of_later_processor(view_, registers.pc),
          on_stack ? stack_outside_ram(view_, registers) : "", fault ? misdirected_access(view_, *fault) : ""})
        if (!cause.empty())
            return cause;
    return {};
}

void crash_watch::add_place(report& to, const register_set& registers) const {
    const auto code = view_.instruction_at(registers.pc);
    to.add("Instruction",
           {fmt::format("{}:  {}", view_.describe_code(registers.pc), code ? code->text : "no memory is there")});
    if (auto frames = call_stack(registers); frames.size() > 1)
        to.add("Call stack", std::move(frames));
}

void crash_watch::add_state(report& to, const register_set& registers) const {
    add_place(to, registers);
    to.add("Registers", describe_registers(registers, view_.model()));
    to.add("Last jumps", describe_jumps(view_));
}

report crash_watch::explain_double_fault() const {
    const core_state& state = view_.state();
    const std::string when =
        fmt::format("double bus fault at clock {}: {}", state.clock, summarise(view_, state.double_fault));
    if (!state.last_fault) {
        report found = begin_report(when + " during reset; check the reset vectors at addresses 0 to 7");
        found.add("Likely cause", {reset_mistake_});
        found.add("Access", {describe(state.double_fault)});
        return found;
    }
    report found = begin_report(fmt::format("{} while taking {}", when, summarise(view_, *state.last_fault)));
    if (has_crashed_)
        return found;
    const register_set registers = view_.registers_before_exception();
    const std::string first_cause = likely_cause(registers, state.last_fault);
    const unsigned vector = state.last_fault->why == access_fault::cause::bus_error ? bus_error : address_error;
    const std::string second_cause =
        state.double_fault.dir == direction::read
            ? fmt::format("the vector of the {} leads nowhere", name_of_vector(vector, view_.model().fpu))
            : stack_outside_ram(view_, registers);
    found.add("Likely cause", {first_cause, second_cause != first_cause ? second_cause : ""});
    found.add("Access", {describe(*state.last_fault), "then " + describe(state.double_fault)});
    add_state(found, registers);
    return found;
}

report crash_watch::explain_hang() const {
    auto cycle = view_.hung_cycle();
    if (!cycle && view_.target().shared_bus() != nullptr)
        cycle = view_.target().shared_bus()->hung_cycle();
    if (!cycle)
        return begin_report(fmt::format("the bus hangs at clock {}: a device never answers", view_.state().clock));
    report found = begin_report(fmt::format(
        R"(the bus hangs at clock {}: nothing answers ${:06X}, and with unmapped = "hang" there is no watchdog)",
        view_.state().clock, cycle->address));
    const access_fault fault{.dir = cycle->dir, .fc = cycle->fc, .address = cycle->address};
    found.add("Likely cause", {likely_cause(view_.registers_in_instruction(), fault)});
    found.add("Access", {describe(fault)});
    return found;
}

report crash_watch::explain(run_ending ending) const {
    report found = ending == run_ending::double_fault ? explain_double_fault() : explain_standstill(ending);
    found.is_crash = !has_crashed_;
    return found;
}

report crash_watch::explain_standstill(run_ending ending) const {
    const core_state& state = view_.state();
    report found;
    if (ending == run_ending::stopped) {
        found = begin_report(fmt::format("STOP at clock {}, PC ${:06X}, interrupt mask {}, and nothing is pending that "
                                         "could wake the processor",
                                         state.clock, view_.cpu().core().registers().pc & view_.address_mask(),
                                         state.interrupt_mask));
        found.add("Likely cause", {has_crashed_ ? "" : nothing_to_wake(view_)});
    } else if (ending == run_ending::held) {
        found = begin_report(fmt::format("RESET, HALT or another master keeps the processor off the bus from clock {}, "
                                         "and nothing is pending that could release it",
                                         state.clock));
    } else {
        found = explain_hang();
    }
    if (!has_crashed_ && state.instructions != 0)
        add_state(found, view_.registers_in_instruction());
    return found;
}

} // namespace vp68k::detail
