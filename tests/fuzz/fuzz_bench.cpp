#include "fuzz_bench.hpp"

#include <vp68k/platform/board_file.hpp>

#include <random>

namespace vp68k::test {

session_options options_for(const board& target, tick from) {
    constexpr clock_count clocks = 3000;
    // A chip with a clock of 1 GHz beside a processor of 50 Hz would have far to go.
    tick length = sc_core::sc_time{400, sc_core::SC_US}.value();
    for (const board::processor& each : target.processors())
        length = std::min(length, each.clock.start_of(clocks));
    return {
        .until = target.clock().first_clock_from(from + length), .console_output = nullptr, .crash_reports = nullptr};
}

fuzz_bench::fuzz_bench(const setting& description, std::vector<image> firmware, timing_mode mode)
    : target{"board", description, mode}, running{target, std::move(firmware), options_for(target)} {}

fuzz_bench::fuzz_bench(const checkpoint& saved, timing_mode mode)
    : target{"board", saved.description(), mode},
      running{target, saved, options_for(target, saved.fields()->numbers["setup.time"])} {}

const setting& small_board() {
    static const setting description = [] {
        setting changed = read_board("reference");
        for (const char* each : {"device.rom.size=8K", "device.ram.size=8K", "device.ram.span=1M",
                                 "button.abort.pin=cpu.irq7", "button.abort.hold=10us"})
            override_setting(changed, each);
        return changed;
    }();
    return description;
}

const image& small_program() {
    static const image program = read_image({VP68K_FUZZ_PROGRAM});
    return program;
}

void program_to_stir_chips(board& target, std::size_t seed) {
    constexpr std::uint16_t move_byte_to_address = 0x13FC;
    constexpr std::uint16_t test_byte_at_address = 0x4A39;
    constexpr std::uint16_t branch_to_self = 0x60FE;
    std::vector<std::uint8_t> code;
    const auto add = [&](std::initializer_list<std::uint32_t> words) {
        for (const std::uint32_t word : words)
            code.insert(code.end(), {static_cast<std::uint8_t>(word >> 8U), static_cast<std::uint8_t>(word)});
    };
    std::vector<const region*> chips;
    std::uint32_t stack = 0;
    for (const board::fitted_device& each : target.devices()) {
        if (each.storage == nullptr && each.type != "control")
            chips.push_back(&each.where);
        else if (each.storage != nullptr && each.storage->writable())
            stack = each.where.base + each.where.size;
    }
    add({stack >> 16U, stack, 0, 8});
    std::mt19937_64 random{seed};
    for (unsigned step = 0; step < 100 && !chips.empty(); ++step) {
        const region& where = *chips[random() % chips.size()];
        const auto address = static_cast<std::uint32_t>(where.base + random() % where.size * where.stride);
        if (random() % 4 == 0)
            add({test_byte_at_address, address >> 16U, address});
        else
            add({move_byte_to_address, static_cast<std::uint8_t>(random()), address >> 16U, address});
    }
    add({branch_to_self});
    // Through a read's view of the map, since an overlay may leave writes to what lies below it.
    const detail::processor_view view{target, 0, {}};
    const auto place = view.find(0, function_code::supervisor_program);
    if (place.is_memory())
        std::copy_n(code.begin(), std::min(code.size(), place.fitted->storage->size()),
                    place.fitted->storage->bytes().begin());
}

} // namespace vp68k::test
