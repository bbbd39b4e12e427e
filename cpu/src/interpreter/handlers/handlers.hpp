#pragma once

#include "threaded_interpreter.hpp"

#include <vp68k/cpu/instruction.hpp>

namespace vp68k::detail {

class engine;

/// The two that an opcode has.
struct handler_pair {
    void (*on_bus)(engine& owner) = nullptr;
    threaded_interpreter::handler direct = nullptr;
};

handler_pair handlers_for(std::uint16_t opcode, instruction_set set);

constexpr bool writes_memory(const instruction_form& form) {
    return form.destination.mode >= operand_mode::indirect && form.destination.mode <= operand_mode::absolute_long;
}

/// Whether the form has a direct handler. One that has may give up after it has set the flags for a write, so it must
/// not depend on them as well.
constexpr bool runs_directly(const instruction_form& form) {
    using enum operation;
    switch (form.op) {
    case addx:
    case subx:
    case abcd:
    case sbcd:
    case negx:
    case nbcd:
    case roxl:
    case roxr:
    case tas: return !writes_memory(form);
    case movep:
    case move_system:
    case rtr: return false;
    default: return form.op < and_system || form.op == rtd;
    }
}

} // namespace vp68k::detail
