#pragma once

#include "extended.hpp"

namespace vp68k::detail::fpu {

/// As in the exception bytes of FPSR and FPCR. The highest has priority.
namespace exception {
inline constexpr unsigned bsun = 0x8000;
inline constexpr unsigned snan = 0x4000;
inline constexpr unsigned operr = 0x2000;
inline constexpr unsigned ovfl = 0x1000;
inline constexpr unsigned unfl = 0x0800;
inline constexpr unsigned dz = 0x0400;
inline constexpr unsigned inex2 = 0x0200;
inline constexpr unsigned inex1 = 0x0100;
inline constexpr unsigned all = 0xFF00;
} // namespace exception

/// In the order of their encoding.
enum class rounding : std::uint8_t { nearest, to_zero, down, up };

struct precision {
    int bits;
    // Of normalised numbers. The greatest is the bias too.
    int least_exponent;
    int greatest_exponent;
};

inline constexpr precision extended_precision{64, -16383, 16383};
inline constexpr precision double_precision{53, -1022, 1023};
inline constexpr precision single_precision{24, -126, 127};

/// How one instruction rounds, and the exceptions that it has raised so far.
struct context {
    rounding mode = rounding::nearest;
    precision of_results = extended_precision;
    unsigned raised = 0;

    /// A signalling NaN is reported, and made quiet.
    extended quieted(extended value) {
        if (value.is_signalling()) {
            raised |= exception::snan;
            value.mantissa |= extended::quiet_bit;
        }
        return value;
    }
};

} // namespace vp68k::detail::fpu
