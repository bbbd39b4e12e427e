#pragma once

#include "context.hpp"

#include <array>
#include <cstdint>

#define MPFR_USE_INTMAX_T
#define MPFR_USE_NO_MACRO
#include <mpfr.h>

namespace vp68k::detail::fpu {

/// An intermediate result, in MPFR, which computes with integers and so gives the same bits on any host.
class real {
public:
    real();
    explicit real(const extended& value);
    real(const real&) = delete;
    real& operator=(const real&) = delete;

    // NOLINTBEGIN(google-explicit-constructor): for MPFR's functions
    operator mpfr_ptr() { return &number_; }
    operator mpfr_srcptr() const { return &number_; }
    // NOLINTEND(google-explicit-constructor)

    /// Takes what a function has returned that set it with MPFR_RNDZ. Its last bit then stands for all that was cut
    /// off, so a later rounding is as that of the exact result.
    void keep_sticky_bit(int ternary);
    /// With underflow, overflow and their exceptions. Anything but a finite number stays as it is.
    void round_to(const precision& wanted, context& run);
    /// Returns whether that has changed it.
    bool round_to_integer(rounding mode);

    /// Of a finite number other than 0, as in 1.xxx * 2^exponent.
    [[nodiscard]] long exponent() const { return mpfr_get_exp(*this) - 1; }
    [[nodiscard]] bool is_negative() const { return mpfr_signbit(*this) != 0; }

    struct fields {
        unsigned biased_exponent;
        std::uint64_t mantissa; ///< with its integer bit
    };
    /// Of a finite number other than 0, which that precision can hold.
    [[nodiscard]] fields fields_in(const precision& format) const;
    [[nodiscard]] extended to_extended() const;
    /// Rounds it. Where it underflows, it keeps the least exponent of that precision, and so is not normalised.
    extended to_register(const precision& wanted, context& run);

private:
    static constexpr mpfr_prec_t bits = 128;

    std::array<mp_limb_t, bits / GMP_NUMB_BITS> limbs_{};
    __mpfr_struct number_{};
};

mpfr_rnd_t in_mpfr(rounding mode);

} // namespace vp68k::detail::fpu
