// A 68020's registers, as those outside it read and change them.
#include "engine.hpp"
#include "fpu/instructions.hpp"

namespace vp68k::detail::m68020 {
namespace {

register_set registers_in(const state& now, fpu_model coprocessor) {
    register_set all = common_registers_in(now);
    (now.master ? all.ssp : all.msp) = now.spare_stack_pointer;
    all.cacr = now.cache.cacr;
    all.caar = now.cache.caar;
    if (coprocessor == fpu_model::none)
        return all;
    std::ranges::transform(now.fpu.fp, all.fp.begin(), [](const fpu::extended& each) {
        return fp_register{each.sign_and_exponent, each.mantissa};
    });
    all.fpcr = now.fpu.fpcr;
    all.fpsr = now.fpu.fpsr;
    all.fpiar = now.fpu.fpiar;
    return all;
}

void set_fp_registers(fpu::fpu_state& chip, const register_set& before, const register_set& wanted) {
    if (std::tie(before.fp, before.fpcr, before.fpsr, before.fpiar) ==
        std::tie(wanted.fp, wanted.fpcr, wanted.fpsr, wanted.fpiar))
        return;
    std::ranges::transform(wanted.fp, chip.fp.begin(), [](const fp_register& each) {
        return fpu::extended{each.sign_and_exponent, each.mantissa};
    });
    fpu::load_control_register(chip, fpu::lists_fpcr, wanted.fpcr);
    fpu::load_control_register(chip, fpu::lists_fpsr, wanted.fpsr);
    fpu::load_control_register(chip, fpu::lists_fpiar, wanted.fpiar);
    chip.is_untouched = false;
}

} // namespace

register_set engine::registers() const {
    return registers_in(state, model.fpu);
}

step_start engine::start_of_step() const {
    const m68020::state& start = controller_.log().start;
    return {registers_in(start, model.fpu), start.clock};
}

void engine::set_registers(const register_set& registers) {
    const register_set before = this->registers();
    const bool has_new_code = registers.pc != before.pc || registers.prefetch != before.prefetch ||
                              (!state.continued && state.pipe.address != registers.pc);
    state.load_sr(registers.sr);
    control.request_attention();
    set_common_registers(state, registers);
    state.usp() = registers.usp;
    state.isp() = registers.ssp;
    state.msp() = registers.msp;
    state.cache.caar = registers.caar;
    state.cache.load_cacr(registers.cacr);
    if (model.fpu != fpu_model::none)
        set_fp_registers(state.fpu, before, registers);
    if (!has_new_code)
        return;
    state.continued.reset();
    state.has_thrown_frame_away = false;
    state.pipe = {.stages = {{{registers.prefetch[0]}, {registers.prefetch[1]}}},
                  .length = registers.pc % 2 == 0 ? 2U : 0U,
                  .address = registers.pc};
}

void engine::discard_code(const code_range& written) {
    const auto is_written = [&](std::uint32_t first, std::uint32_t bytes) {
        return ((first - written.first) & bus.address_lines()) < written.size ||
               ((written.first - first) & bus.address_lines()) < bytes;
    };
    for (instruction_cache::entry& each : state.cache.entries)
        if (each.tag != 0 && is_written(each.tag & ~3U, 4))
            each = {};
    if (state.pipe.length > 2 && is_written(state.pipe.address + 4, 2 * (state.pipe.length - 2)))
        state.pipe.length = 2;
}

void engine::reset(clock_count clock) {
    processor::reset(clock);
    state.has_thrown_frame_away = owes_refill_ = false;
    state.continued.reset();
    state.pipe = {.address = 1}; // which is no PC's
    state.own_clocks = {};
    state.fpu.busy_until = 0;
}

} // namespace vp68k::detail::m68020
