// The loop that runs instructions, and what happens between them.

#include "engine.hpp"
#include "dispatch.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

/// A stopped processor repeats a microcycle of this length, and looks at IPL at the start of each.
constexpr clock_count stopped_cycle = 4;

} // namespace

engine::engine(core_bus& bus) : bus_{bus} {
    pages_ = &memory_.tables(space_code(address_space::data));
    handlers_.fill(&decode_and_execute);
}

// Firmware uses few of the 65,536 opcodes, so each is decoded when it first runs.
void engine::decode_and_execute(engine& cpu, unsigned opcode) {
    cpu.handlers_[opcode] = handler_for(static_cast<std::uint16_t>(opcode));
    cpu.handlers_[opcode](cpu, opcode);
}

void engine::set_ipl(clock_count at, interrupt_level level) {
    ipl.change(at, level);
    attention_clock_ = 0;
}

void engine::look_at_ipl(clock_count at) {
    if (at > horizon_)
        bus_.catch_up(at);
    ipl.advance_to(at);
}

void engine::execute_instructions() {
    trace_pending = trace;
    attention_clock_ = trace ? 0 : std::min(until_, ipl.next_change());
    do {
        const unsigned opcode = ir;
        ird = static_cast<std::uint16_t>(opcode);
        ++instructions;
        handlers_[opcode](*this, opcode);
    } while (clock < attention_clock_);
}

/// Does whatever is next. False if nothing is.
bool engine::advance() {
    if (activity == core_activity::halted)
        return false;
    if (activity == core_activity::resetting) {
        take_reset();
        return true;
    }
    if (trace_pending) {
        take_trace();
        return true;
    }

    look_at_ipl(ipl_sample_clock);
    if (const interrupt_level level = ipl.request(interrupt_mask); level != 0) {
        take_interrupt(level);
    } else if (activity == core_activity::running) {
        execute_instructions();
    } else if (ipl.next_change() == never) {
        return false;
    } else {
        const clock_count quiet = std::max(ipl.next_change(), clock) - clock;
        ipl_sample_clock = clock + (quiet + stopped_cycle - 1) / stopped_cycle * stopped_cycle;
        clock = ipl_sample_clock + stopped_cycle;
    }
    return true;
}

void engine::run(clock_count until) {
    until_ = until;
    while (clock < until_) {
        try {
            if (!advance())
                return;
        } catch (const access_fault& fault) {
            take_fault(fault);
        }
    }
}

} // namespace vp68k::detail
