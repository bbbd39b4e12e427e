#include <vp68k/peripherals/serial_line.hpp>

#include <bit>

namespace vp68k {

unsigned frame_format::levels_of(std::uint8_t byte) const {
    const unsigned data = data_of(byte);
    const bool odd_ones = std::popcount(data) % 2 != 0;
    const bool parity_bit = parity != parity_kind::none && odd_ones == (parity == parity_kind::even);
    return data << 1U | (parity_bit ? 1U : 0U) << (1 + data_bits) | ~0U << first_stop_bit();
}

bool serial_frame::has_parity_error() const {
    return format.parity != parity_kind::none &&
           ((format.levels_of(data()) ^ levels) >> (1 + format.data_bits) & 1U) != 0;
}

} // namespace vp68k
