#include "register_file.hpp"

namespace vp68k::detail {
namespace {

/// Of any that has a name, but for SR.
std::uint32_t& place_of(register_set& own, std::size_t number) {
    if (number < register_number::sp)
        return number < own.d.size() ? own.d.at(number) : own.a.at(number - own.d.size());
    const std::array from_pc{&own.pc,  &own.usp,  &own.ssp,  &own.vbr,  &own.sfc,  &own.dfc,
                             &own.msp, &own.cacr, &own.caar, &own.fpcr, &own.fpsr, &own.fpiar};
    return number == register_number::sp ? own.sp() : *from_pc.at(number - register_number::pc);
}

} // namespace

std::size_t long_words_of_registers(const cpu_model& model) {
    return model.fpu != fpu_model::none ? std::tuple_size_v<register_file>
           : model.has_master_stack()   ? register_number::fpcr
           : model.has_vbr()            ? register_number::msp
                                        : register_number::vbr;
}

fp_register fp_register_of(const std::array<std::uint32_t, 3>& parts) {
    return {static_cast<std::uint16_t>(parts[0] >> 16U), std::uint64_t{parts[1]} << 32U | parts[2]};
}

register_file file_of(register_set registers) {
    register_file file{};
    for (std::size_t number = 0; number < register_number::fp0; ++number)
        file.at(number) = number == register_number::sr ? registers.sr : place_of(registers, number);
    for (std::size_t index = 0; index < registers.fp.size(); ++index)
        std::ranges::copy(registers.fp.at(index).in_memory(), &file.at(register_number::fp0 + 3 * index));
    return file;
}

void assign(register_set& registers, std::size_t number, std::uint32_t value, const cpu_model& model) {
    if (number == register_number::sr) {
        registers.sr = static_cast<std::uint16_t>(value & (model.has_master_stack() ? 0xF71FU : 0xA71FU));
    } else if (number < register_number::fp0) {
        place_of(registers, number) = value;
    } else {
        fp_register& whole = registers.fp.at((number - register_number::fp0) / 3);
        std::array<std::uint32_t, 3> parts = whole.in_memory();
        parts.at((number - register_number::fp0) % 3) = value;
        whole = fp_register_of(parts);
    }
}

} // namespace vp68k::detail
