#include <vp68k/peripherals/serial_line.hpp>

#include <fmt/format.h>

#include <bit>

namespace vp68k {

unsigned frame_format::levels_of(std::uint8_t byte) const {
    const unsigned data = data_of(byte);
    const bool odd_ones = std::popcount(data) % 2 != 0;
    const bool parity_bit = parity == (odd_ones ? parity_kind::even : parity_kind::odd) || parity == parity_kind::high;
    return data << 1U | (parity_bit ? 1U : 0U) << (1 + data_bits) | ~0U << first_stop_bit();
}

std::string frame_format::description() const {
    if (bit_time == 0)
        return "no clock";
    const std::string rate = counts_edges ? fmt::format("clock / {}", bit_time / 2)
                                          : fmt::format("{:.0f} baud", 1 / to_time(bit_time).to_seconds());
    return fmt::format("{}, {}{}{:.3g}", rate, data_bits, "NEOSM"[static_cast<std::size_t>(parity)],
                       stop_bits + extra_sixteenths / 16.0);
}

bool serial_frame::has_parity_error() const {
    return format.parity != parity_kind::none &&
           ((format.levels_of(data()) ^ levels) >> (1 + format.data_bits) & 1U) != 0;
}

void frame_format::visit_state(state_visitor& visitor) {
    constexpr unsigned most_bits = 16;
    constexpr tick longest_bit = never / 16 / most_bits / 4;
    visitor("data_bits parity stop_bits bit_time extra_sixteenths counts_edges", data_bits, parity, stop_bits, bit_time,
            extra_sixteenths, counts_edges);
    visitor.require(data_bits <= 8 && parity <= parity_kind::high && stop_bits <= most_bits &&
                    bit_time <= longest_bit && extra_sixteenths > -16 && extra_sixteenths <= 16);
}

void serial_frame::visit_state(state_visitor& visitor) {
    visitor("format start levels", format, start, levels);
    visitor.require(format.bit_time != 0 && start < never / 16 * 15);
}

} // namespace vp68k
