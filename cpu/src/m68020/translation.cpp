// How a 68020's pipe and clocks go into translated code, and come back.
#include "engine.hpp"
#include "recording_unit.hpp"

#include <boost/endian/conversion.hpp>

namespace vp68k::detail::m68020 {

std::unique_ptr<instruction_recorder> engine::make_recorder(trace& made, trace_memory& memory) {
    return std::make_unique<recording_unit>(made, memory, state.cache);
}

const std::uint8_t* engine::host_of_code(std::uint32_t address) {
    address &= bus.address_lines();
    const direct_region* code = bus.memory().find_sized(address & ~3U, 4, state.program_space(), direction::read);
    return code != nullptr && address < code->last ? code->host + (address - code->first) : nullptr;
}

std::optional<carry_over> engine::enter_translation() {
    const instruction_pipe& pipe = state.pipe;
    for (unsigned index = 0; index < pipe.length; ++index) {
        const std::uint8_t* host = host_of_code(pipe.address + 2 * index);
        const instruction_pipe::stage& own = pipe.stages.at(index);
        if (host == nullptr || own.has_failed || own.word != boost::endian::load_big_u16(host))
            return std::nullopt;
    }
    const between_instructions found{pipe.length, state.own_clocks};
    return found.is_settled() ? found.packed() : std::nullopt;
}

void engine::leave_translation(std::uint32_t address, carry_over left, std::uint32_t last) {
    const auto found = between_instructions::of(left);
    state.load_pc(address);
    for (instruction_pipe& pipe = state.pipe; pipe.length < found.words_in_pipe; ++pipe.length)
        pipe.stages.at(pipe.length) = {boost::endian::load_big_u16(host_of_code(address + 2 * pipe.length))};
    state.ir = state.pipe.stages[0].word;
    state.irc = state.pipe.stages[1].word;
    state.own_clocks = found.own_clocks;
    state.instruction_address = last;
    owes_refill_ = !found.is_settled();
}

} // namespace vp68k::detail::m68020
