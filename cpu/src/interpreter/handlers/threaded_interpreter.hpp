#pragma once

#include "interpreter/direct_memory.hpp"

#include <boost/endian/conversion.hpp>

#include <csetjmp>

namespace vp68k::detail {

/// A word of the program in the host's byte order, as wide as its registers.
using raw_word = std::size_t;

inline unsigned value_of(raw_word word) {
    return boost::endian::big_to_native(static_cast<std::uint16_t>(word));
}

/// Runs instructions in direct memory, as handlers that jump to one another, for as long as nothing else can happen.
class threaded_interpreter : public core_state {
public:
    /// Since the chain began: the clocks, above 12 bits of instructions, above 12 bits of prefetches.
    using progress = std::uint64_t;
    static constexpr unsigned count_bits = 12;
    static constexpr progress of_clocks(clock_count clocks) { return clocks << 2 * count_bits; }

    /// What changes in every instruction travels in the arguments, so that it stays in the host's registers.
    using handler = void (*)(threaded_interpreter& owner, raw_word opcode, progress done, const std::uint8_t* next,
                             raw_word irc);

    explicit threaded_interpreter(const cpu_model& model);

    /// Runs up to the first boundary between instructions from `until`, or less, and makes no cycle from `horizon` on.
    /// False if the next instruction is one for the bus.
    bool run_chain(direct_memory& memory, clock_count until, clock_count horizon);

    // For the handlers.
    [[noreturn]] static void give_up(threaded_interpreter& owner, raw_word opcode, progress done,
                                     const std::uint8_t* next, raw_word irc);
    /// The handler of an instruction that is always for the bus.
    static void decline(threaded_interpreter& owner, raw_word opcode, progress done, const std::uint8_t* next,
                        raw_word irc);
    /// `after_sample` has the prefetches since the instruction looked at IPL, and its other clocks.
    static void end(threaded_interpreter& owner, raw_word opcode, progress done, const std::uint8_t* next, raw_word irc,
                    progress after_sample);

    [[nodiscard]] std::uint32_t address_of(const std::uint8_t* host) const {
        return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(host) - host_minus_address_);
    }
    [[nodiscard]] const std::uint8_t* host_of(std::uint32_t address) const {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        return reinterpret_cast<const std::uint8_t*>(host_minus_address_ + address);
    }

    progress limit = 0;
    progress horizon = 0; ///< less the longest ordinary instruction
    std::array<progress, 8> cost_with_prefetches{};
    const direct_memory::page_tables* pages = nullptr;
    direct_memory::granted_region* code = nullptr;
    std::uint32_t code_base = 0; ///< with the PC's upper bits
    /// From there, the targets that leave room for the rest of the chain.
    std::uint32_t reachable_words = 0;
    bus_address address_lines;
    /// The caller of run_chain() sets it. It gets there if an instruction gives up, which must begin again on the bus.
    std::jmp_buf on_giving_up{};
    std::array<handler, 0x10000> handlers{};

private:
    static void decode_and_execute(threaded_interpreter& owner, raw_word opcode, progress done,
                                   const std::uint8_t* next, raw_word irc);

    std::uintptr_t host_minus_address_ = 0;
    instruction_set set_;
    bool has_declined_ = false;
};

} // namespace vp68k::detail
