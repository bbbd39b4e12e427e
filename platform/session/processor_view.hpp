#pragma once

#include "symbols/debug_info.hpp"

#include <vp68k/cpu/disassembler.hpp>
#include <vp68k/platform/board.hpp>

namespace vp68k::detail {

/// A board as one of its processors sees it, for the tools. Looking takes no time and has no side effects.
class processor_view {
public:
    /// What an address leads to, on whichever bus.
    struct place {
        const board::fitted_device* fitted = nullptr;
        const address_map::entry* where = nullptr;
        bus_address address = 0; ///< on the bus

        explicit operator bool() const { return fitted != nullptr; }
        [[nodiscard]] bool is_ram() const { return fitted != nullptr && fitted->is_ram(); }
        [[nodiscard]] bool is_memory() const { return fitted != nullptr && fitted->is_memory(); }
        /// Null for a memory.
        [[nodiscard]] device* chip() const { return fitted != nullptr ? fitted->chip : nullptr; }
    };

    /// The images must outlive it.
    processor_view(board& target, std::size_t index, std::span<const image> images);

    [[nodiscard]] board& target() const { return board_; }
    [[nodiscard]] std::size_t index() const { return index_; }
    [[nodiscard]] const board::processor& processor() const { return board_.processors()[index_]; }
    [[nodiscard]] m68000& cpu() const { return *processor().cpu; }
    [[nodiscard]] const cpu_model& model() const { return cpu().model(); }
    [[nodiscard]] const core_state& state() const { return state_; }
    /// The address lines of its bus.
    [[nodiscard]] bus_address address_mask() const { return symbols_.address_mask(); }
    [[nodiscard]] const debug_info& symbols() const { return symbols_; }
    [[nodiscard]] bool has_eprom_pair() const { return has_eprom_pair_; }
    /// Whether the bytes of that instruction are among those that were loaded.
    [[nodiscard]] bool has_trap_15() const;
    [[nodiscard]] bool has_swapped_image() const { return has_swapped_image_; }

    /// Whether that master of that bus is this processor.
    [[nodiscard]] bool is_master(const system_bus* bus, std::uint16_t master) const {
        return bus == board_.shared_bus() ? master == processor().shared_port->number()
                                          : master == 0 && bus == processor().bus;
    }

    // For its own cycles, and those of other masters on its bus. These serve a foreign bus too.
    void add_monitor(bus_monitor& monitor, monitored what) const;
    void remove_monitor(bus_monitor& monitor) const;
    /// Null on a foreign bus.
    [[nodiscard]] const interrupt_encoder* interrupts() const;
    /// Null if no source is known to request that level.
    [[nodiscard]] const interrupt_encoder::source* requester(interrupt_level level) const;
    /// On its own bus, or on the shared one that it waits for.
    [[nodiscard]] std::optional<monitored_cycle> hung_cycle() const;

    /// The registers as the instruction under way, or the one that caused the last exception, found them.
    [[nodiscard]] register_set registers_in_instruction() const;
    [[nodiscard]] register_set registers_before_exception() const;

    /// Nothing if the MMU has no segment there.
    [[nodiscard]] std::optional<bus_address> physical_address(bus_address address, function_code fc) const;
    /// While it is under way: the address that the master meant.
    [[nodiscard]] bus_address logical_address(const monitored_cycle& cycle) const;
    /// On its own, unless another is given.
    [[nodiscard]] place find_on_bus(bus_address address, function_code fc, direction dir,
                                    const system_bus* bus = nullptr) const;
    /// The address by which it reaches that one of the shared bus, if it does.
    [[nodiscard]] std::optional<bus_address> address_of_shared(bus_address address, function_code fc) const;
    [[nodiscard]] place find(bus_address address, function_code fc, direction dir = direction::read) const;
    /// The space that a user would mean by this address, in the processor's present state.
    [[nodiscard]] function_code likely_space(bus_address address) const;
    [[nodiscard]] function_code program_space() const;

    /// As many of the bytes as come before a hole.
    [[nodiscard]] std::vector<std::uint8_t> peek(bus_address address, std::size_t count, function_code fc) const;
    [[nodiscard]] std::optional<std::uint32_t> peek_value(bus_address address, unsigned bytes,
                                                          std::optional<function_code> fc = {}) const;
    /// Into ROM too, but not into a chip. False unless all were written.
    [[nodiscard]] bool poke(bus_address address, std::vector<std::uint8_t> bytes) const;
    /// The same, and a chip gets a write with its side effects. Call it from a process.
    [[nodiscard]] bool write(bus_address address, std::span<const std::uint8_t> bytes) const;

    /// Nothing if no memory is there.
    [[nodiscard]] std::optional<disassembly> instruction_at(bus_address address) const;
    /// Such as `$000412 main+$12 (main.c:14)`.
    [[nodiscard]] std::string describe_code(bus_address address) const;
    /// The symbol there, or the chip's register, or nothing.
    [[nodiscard]] std::string name_in(const place& found, bus_address address, direction dir) const;
    /// Begins a message, if there are several processors.
    [[nodiscard]] std::string subject() const;

private:
    [[nodiscard]] const address_map& map() const;
    std::size_t debug_access(direction dir, bus_address address, std::span<std::uint8_t> bytes, function_code fc) const;

    board& board_;
    std::size_t index_;
    const core_state& state_;
    std::span<const image> images_;
    debug_info symbols_;
    bool has_eprom_pair_ = false;
    bool has_swapped_image_ = false;
    /// By bus, and then by region.
    std::map<const address_map*, std::vector<const board::fitted_device*>> owners_;
};

using processor_views = std::deque<processor_view>;

/// Such as "address error" or "TRAP #3".
/// The highest that any of them has.
bus_address last_address_of(const processor_views& views);

/// To the digits of a double.
std::string describe_number(const fp_register& number);
std::string name_of_vector(unsigned vector, fpu_model fpu = fpu_model::none);
std::string_view name_of_space(function_code fc);
/// One line for each register and counter of a chip.
std::vector<std::string> describe_registers(device& chip);

} // namespace vp68k::detail
