#include "real_number.hpp"

#include "big_endian.hpp"

#include <boost/algorithm/hex.hpp>
#include <fmt/format.h>

#include <cstdint>

#define MPFR_USE_INTMAX_T
#include <mpfr.h>

#include <bit>
#include <charconv>
#include <cmath>

namespace vp68k::assembly {
namespace {

constexpr std::size_t most_digits = 1000;

class wide_real {
public:
    wide_real(const std::string& decimal, mpfr_prec_t bits) {
        mpfr_init2(number_, bits);
        mpfr_strtofr(number_, decimal.c_str(), nullptr, 10, MPFR_RNDN);
    }
    ~wide_real() { mpfr_clear(number_); }
    wide_real(const wide_real&) = delete;
    wide_real& operator=(const wide_real&) = delete;

    mpfr_ptr get() { return number_; }

private:
    mpfr_t number_; // NOLINT(cppcoreguidelines-avoid-c-arrays)
};

std::string big_endian_quad(std::uint64_t bits) {
    return big_endian(static_cast<std::uint32_t>(bits >> 32U), 4) + big_endian(static_cast<std::uint32_t>(bits), 4);
}

template <class Real>
std::optional<Real> as_host_real(const std::string& decimal) {
    Real number = 0;
    const bool fits = std::from_chars(decimal.data(), decimal.data() + decimal.size(), number).ec == std::errc{};
    return fits ? std::optional{number} : std::nullopt;
}

std::optional<std::string> as_extended(const std::string& decimal) {
    constexpr long bias = 16383;
    wide_real number{decimal, 64};
    const long exponent = mpfr_regular_p(number.get()) ? mpfr_get_exp(number.get()) - 1 + bias : 0;
    if (mpfr_inf_p(number.get()) || exponent < 0 || exponent > 2 * bias)
        return std::nullopt;
    mpfr_abs(number.get(), number.get(), MPFR_RNDN);
    mpfr_mul_2si(number.get(), number.get(), 63 + bias - exponent, MPFR_RNDN);
    return big_endian((decimal.starts_with('-') ? 0x8000'0000U : 0) | static_cast<std::uint32_t>(exponent) << 16U, 4) +
           big_endian_quad(mpfr_get_uj(number.get(), MPFR_RNDN));
}

std::optional<std::string> as_packed(const std::string& decimal) {
    constexpr std::size_t digits = 17;
    wide_real number{decimal, 256};
    mpfr_abs(number.get(), number.get(), MPFR_RNDN);
    std::array<char, digits + 2> text{};
    mpfr_exp_t exponent = 0;
    mpfr_get_str(text.data(), &exponent, 10, digits, number.get(), MPFR_RNDN);
    exponent -= mpfr_zero_p(number.get()) ? 0 : 1;
    if (mpfr_inf_p(number.get()) || std::abs(exponent) > 999)
        return std::nullopt;
    return boost::algorithm::unhex(fmt::format("{:X}{:03}000{}",
                                               (decimal.starts_with('-') ? 8 : 0) + (exponent < 0 ? 4 : 0),
                                               std::abs(exponent), text.data()));
}

std::optional<std::string> converted(const std::string& decimal, char format) {
    if (format == 'X' || format == 'P')
        return format == 'X' ? as_extended(decimal) : as_packed(decimal);
    if (const auto number = format == 'S' ? as_host_real<float>(decimal) : std::nullopt)
        return big_endian(std::bit_cast<std::uint32_t>(*number), 4);
    const auto number = format == 'D' ? as_host_real<double>(decimal) : std::nullopt;
    return number ? std::optional{big_endian_quad(std::bit_cast<std::uint64_t>(*number))} : std::nullopt;
}

bool take_digits(scanner& text) {
    const char* first = text.at();
    while (is_digit(text.peek()))
        text.take();
    return text.at() != first;
}

bool is_at_end_of_operand(const scanner& text) {
    return text.is_at_end_of_field() || text.peek() == ',';
}

std::optional<std::string> accept_decimal(scanner& text) {
    scanner ahead = text;
    const bool is_negative = ahead.accept('-');
    if (!is_negative)
        ahead.accept('+');
    const char* first = ahead.at();
    bool has_digits = take_digits(ahead);
    has_digits = (ahead.accept('.') && take_digits(ahead)) || has_digits;
    if (ahead.accept('e') || ahead.accept('E')) {
        if (!ahead.accept('-'))
            ahead.accept('+');
        has_digits = take_digits(ahead) && has_digits;
    }
    if (!has_digits || !is_at_end_of_operand(ahead))
        return std::nullopt;
    if (static_cast<std::size_t>(ahead.at() - first) > most_digits)
        text.refuse(fmt::format("a real number has at most {} characters; round it", most_digits));
    text = ahead;
    return (is_negative ? "-" : "") + std::string{first, ahead.at()};
}

} // namespace

std::string read_real_number(scanner& text, char format, line_context& context) {
    const std::size_t bytes = format == 'S' ? 4 : format == 'D' ? 8 : 12;
    const scanner start = text;
    if (text.accept('$')) {
        std::string digits;
        while (std::isxdigit(static_cast<unsigned char>(text.peek())) != 0)
            digits += text.take();
        if (digits.size() != 2 * bytes)
            start.refuse(fmt::format("after $ stand the bytes of the number; give all {} digits", 2 * bytes));
        return boost::algorithm::unhex(digits);
    }
    const std::optional<std::string> decimal = accept_decimal(text);
    const auto found =
        converted(decimal ? *decimal : std::to_string(read_expression(text, context).as_signed()), format);
    if (!found)
        start.refuse(fmt::format("this number is too large or too small for .{}; use another format, or give its bytes",
                                 format));
    return *found;
}

} // namespace vp68k::assembly
