// CALLM and RTM, as sections 9.7 and 9.8 of the user's manual describe them.

#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

constexpr std::uint32_t module_frame_bytes = 0x18;

// The registers of the hardware that controls access levels, in CPU space.
constexpr std::uint32_t current_level = 0x1'0000;
constexpr std::uint32_t access_status = 0x1'0004;
constexpr std::uint32_t increase_level = 0x1'0008;
constexpr std::uint32_t decrease_level = 0x1'000C;
constexpr std::uint32_t descriptor_addresses = 0x1'0040;

/// The first word of a descriptor and of a frame.
struct module_control {
    std::uint32_t bits;

    [[nodiscard]] bool is_valid() const { return (bits & 0x7E00U) == 0; }
    [[nodiscard]] bool has_indirect_arguments() const { return (bits & 0x8000U) != 0; }
    [[nodiscard]] bool may_change_level() const { return (bits & 0x0100U) != 0; }
    [[nodiscard]] std::uint32_t level() const { return bits & 0xFFU; }
};

enum class verdict : std::uint8_t { refused, same_stack, other_stack };

/// The request is not made again after a fault, since its answer is in the log.
verdict ask_for_level(execution_unit& cpu, std::initializer_list<transfer> request) {
    const bool is_heard = cpu.is_replaying() || std::ranges::all_of(request, [&](transfer each) {
                              return cpu.try_transfer(each) == cycle_ending::dtack;
                          });
    if (!is_heard)
        return verdict::refused;
    const auto [ending, status] = cpu.read_cpu_space(access_status);
    if (ending != cycle_ending::dtack || status == 0 || status > 7)
        return verdict::refused;
    return status < 4 ? verdict::same_stack : verdict::other_stack;
}

transfer to_access_control(std::uint32_t address, unsigned bytes, std::uint32_t value) {
    return {direction::write, function_code::cpu_space, address, bytes, value};
}

void copy_arguments(execution_unit& cpu, std::uint32_t from, std::uint32_t to, std::uint32_t bytes) {
    for (std::uint32_t done = 0; done < bytes; done += 4) {
        const unsigned part = std::min(bytes - done, 4U);
        // If the read is left out, so is the write, or else the frame of the fault has its data.
        cpu.write(to + done, part,
                  cpu.read_once({direction::read, cpu.now.data_space(), from + done, part}).value_or(0));
    }
}

void execute_callm(execution_unit& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    const std::uint32_t argument_bytes = fetch(cpu, in, in.source, ea_table::untimed);
    const location descriptor = locate(cpu, in, in.destination, 4, ea_table::fetch_immediate);
    module_control control{load(cpu, descriptor) >> 16U};
    if (!control.is_valid())
        return refuse_instruction(cpu, exception_vector::format_error);
    const std::uint32_t entry = cpu.move(descriptor.to_read(4));
    const std::uint32_t data_area = cpu.move(descriptor.to_read(8));
    const std::uint32_t old_stack = cpu.now.sp();
    std::uint32_t stack = old_stack;
    cpu.spend({4, 6});
    if (control.may_change_level()) {
        cpu.spend({5, 5});
        const auto [ending, old_level] = cpu.read_cpu_space(current_level);
        cpu.read_once({direction::read, cpu.now.data_space(), old_stack, 1}); // the caller must be allowed to
        const std::uint32_t by_space = descriptor_addresses + 4 * static_cast<std::uint32_t>(descriptor.fc);
        const verdict given = ending != cycle_ending::dtack
                                  ? verdict::refused
                                  : ask_for_level(cpu, {to_access_control(by_space, 4, descriptor.number),
                                                        to_access_control(increase_level, 1, control.level())});
        if (given == verdict::refused)
            return refuse_instruction(cpu, exception_vector::format_error);
        control.bits = (control.bits & 0xFF00U) | old_level;
        if (given == verdict::other_stack)
            stack = cpu.move(descriptor.to_read(12));
        if (given == verdict::other_stack && !control.has_indirect_arguments())
            copy_arguments(cpu, old_stack, stack -= argument_bytes, argument_bytes);
    }

    std::uint32_t& data_pointer = cpu.r.at(cpu.move({direction::read, cpu.now.program_space(), entry, 2}) >> 12U);
    const std::uint32_t old_data_area = data_pointer;
    cpu.now.sp() = stack;
    for (const std::uint32_t field : {old_stack, old_data_area, cpu.pc(), descriptor.number, argument_bytes << 16U,
                                      control.bits << 16U | cpu.flags.bits()})
        cpu.push(field);
    data_pointer = data_area;
    cpu.now.sp() = stack - module_frame_bytes;
    cpu.note_jump(entry + 2, jump::cause::call);
    cpu.jump(entry + 2);
}

void execute_rtm(execution_unit& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    const std::uint32_t frame = cpu.now.sp();
    const std::uint32_t first = cpu.read(frame, 4);
    const module_control control{first >> 16U};
    if (!control.is_valid())
        return refuse_instruction(cpu, exception_vector::format_error);
    cpu.spend({18, 19, 4});
    const std::uint32_t argument_bytes = cpu.read(frame + 4, 2) & 0xFFU;
    const std::uint32_t target = cpu.read(frame + 0x0C, 4);
    const std::uint32_t data_area = cpu.read(frame + 0x10, 4);
    std::uint32_t stack = frame + module_frame_bytes;
    if (control.may_change_level()) {
        cpu.spend({13, 13, 3});
        stack = cpu.read(frame + 0x14, 4);
        if (ask_for_level(cpu, {to_access_control(decrease_level, 1, control.level())}) == verdict::refused)
            return refuse_instruction(cpu, exception_vector::format_error);
    }
    cpu.flags.set_bits(first);
    cpu.r.at(in.register_of(in.source)) = data_area;
    cpu.now.sp() = stack + argument_bytes;
    cpu.note_jump(target, jump::cause::return_from_call);
    cpu.jump(target);
}

} // namespace

instruction_handler find_module(operation op) {
    return op == operation::callm ? execute_callm : op == operation::rtm ? execute_rtm : nullptr;
}

} // namespace vp68k::detail::m68020
