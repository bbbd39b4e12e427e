#pragma once

// The frame of format 8, in which a 68010 keeps an instruction that has faulted. continuation.hpp says what its
// internal information is for.

#include <vp68k/cpu/core_state.hpp>

namespace vp68k::detail {

/// The bits of the special status word.
namespace special_status {
inline constexpr unsigned software_rerun = 0x8000;
inline constexpr unsigned instruction_fetch = 0x2000;
inline constexpr unsigned data_fetch = 0x1000;
inline constexpr unsigned read_modify_write = 0x0800;
inline constexpr unsigned high_byte = 0x0400;
inline constexpr unsigned byte_transfer = 0x0200;
inline constexpr unsigned reading = 0x0100;
inline constexpr unsigned function_code_bits = 7;
} // namespace special_status

constexpr std::uint16_t high_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value >> 16U);
}
constexpr std::uint16_t low_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value);
}

/// Its first four words are also a frame of format 0.
struct long_frame {
    enum index : std::uint8_t {
        status = 0,
        pc_high,
        pc_low,
        format_and_offset,
        special,
        fault_high,
        fault_low,
        data_output = 8,
        data_input = 10,
        instruction_input = 12,
        // From here on, the layout is ours.
        version_and_progress,
        address_high,
        address_low,
        opcode,
        prefetched,
        status_at_restart_point,
        changed_registers,
        /// The read log runs upwards from here, and the changes of registers downwards from the end. No instruction has
        /// more than fit.
        read_log,
        length = 29,
    };
    static constexpr unsigned short_format = 0;
    static constexpr unsigned long_format = 8;

    /// The chip neither writes nor reads such a word.
    static constexpr bool is_reserved(unsigned place) {
        return place == data_output - 1 || place == data_input - 1 || place == instruction_input - 1;
    }

    /// From the state as the exception has begun, in the supervisor state. `sr` is as it was before.
    static long_frame of_fault(const core_state& state, const access_fault& fault, std::uint16_t sr, unsigned vector);
    /// The idle clocks before the first word is stacked.
    static clock_count clocks_to_notice(const restart_point& saved, const access_fault& fault);

    [[nodiscard]] unsigned format() const;
    [[nodiscard]] bool has_our_version() const;
    /// In bytes, with any gap above it.
    [[nodiscard]] std::uint32_t size() const;
    /// Where the processor goes on after RTE.
    [[nodiscard]] std::uint32_t return_address() const;
    /// The end of RTE, once SR is loaded: makes the instruction of a frame of format 8 the next thing to do.
    void prepare_resumption(core_state& state) const;

    std::array<std::uint16_t, length> words{};
};

} // namespace vp68k::detail
