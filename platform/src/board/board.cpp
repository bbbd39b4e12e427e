#include <vp68k/platform/board.hpp>

#include "board_builder.hpp"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace vp68k {

board::board(const sc_core::sc_module_name& name, const setting& description, timing_mode mode, protocol_checks checks)
    : sc_module{name}, nets_{std::make_unique<detail::netlist>()} {
    detail::board_builder{*this, description, mode, checks}.build();
    SC_METHOD(pause_processors);
    sensitive << exited_;
    dont_initialize();
}

board::~board() = default;

std::vector<board::tapped_wire> board::tap(std::string_view pins, const setting& asked_by) {
    return nets_->tap(pins, asked_by);
}

void board::before_end_of_elaboration() {
    for (const auto& segment : segments_)
        segment->connect(*nets_);
    nets_->connect();
}

void board::exit(std::uint16_t status, detail::bus_segment& from) {
    if (exit_status_)
        return;
    exit_status_ = status;
    exit_time_ = current_tick();
    // The writer must not begin another instruction. The others may be due at this instant too, in any order.
    if (from.processor_has_bus())
        from.cpu()->run_until(0);
    exited_.notify(sc_core::SC_ZERO_TIME);
}

void board::pause_processors() {
    for (const processor& each : processors_)
        each.cpu->run_until(0);
}

clock_count board::clocks() const {
    tick reached = exit_time_;
    for (const processor& each : processors_)
        reached = std::max(reached, each.clock.start_of(each.cpu->state().clock));
    return clock().first_clock_from(reached);
}

std::uint64_t board::state_digest() const {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    boost::crc_optimal<64, 0x42F0'E1EB'A9EA'3693, ones, ones, true, true> crc; // CRC-64/XZ
    const auto add = [&crc](std::uint32_t value) {
        const std::uint32_t big_endian = boost::endian::native_to_big(value);
        crc.process_bytes(&big_endian, sizeof big_endian);
    };
    for (const processor& each : processors_) {
        const register_set registers = each.cpu->registers();
        std::for_each(registers.d.begin(), registers.d.end(), add);
        std::for_each(registers.a.begin(), registers.a.end(), add);
        for (const std::uint32_t value : {registers.usp, registers.ssp, registers.pc, std::uint32_t{registers.sr}})
            add(value);
    }
    for (const fitted_device& each : devices_)
        if (each.storage != nullptr && each.storage->writable())
            crc.process_bytes(each.storage->bytes().data(), each.storage->size());
    return crc.checksum();
}

} // namespace vp68k
