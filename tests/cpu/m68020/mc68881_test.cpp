// The values are IEEE 754's, or well-known constants.

#include "m68020_fixture.hpp"

#include <bit>
#include <cfenv>
#include <cmath>
#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fpu_fixture : m68020_fixture {
    [[nodiscard]] std::string fp(unsigned number) const {
        return fmt::format("{:04X} {:016X}", now.fpu.fp.at(number).sign_and_exponent, now.fpu.fp.at(number).mantissa);
    }
    [[nodiscard]] std::string stored() const {
        return fmt::format("{:08X} {:08X} {:08X}", at(data), at(data + 4), at(data + 8));
    }
    [[nodiscard]] std::uint32_t raised() const { return now.fpu.fpsr >> 8U & 0xFFU; }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(mc68881, fpu_fixture)

BOOST_AUTO_TEST_CASE(double_precision_gives_what_the_host_gives_in_each_rounding_mode) {
    const std::array<std::pair<const char*, double (*)(double, double)>, 5> operations{{
        {"fadd", [](double left, double right) { return left + right; }},
        {"fsub", [](double left, double right) { return left - right; }},
        {"fmul", [](double left, double right) { return left * right; }},
        {"fdiv", [](double left, double right) { return left / right; }},
        {"fsqrt", [](double /*left*/, double right) { return std::sqrt(right); }},
    }};
    const seed_range seeds{1000};
    for (const auto& [mnemonic, on_host] : operations) {
        load(fmt::format("fmove.l d0,fpcr; fmove.d (a0)+,fp0; {}.d (a0)+,fp0; fmove.d fp0,(a0)", mnemonic));
        for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
            std::mt19937_64 random{seed};
            std::array<double, 2> operands{};
            for (unsigned index = 0; index < operands.size(); ++index) {
                const std::uint64_t exponent = std::array{0, 1, 511, 1023, 1024, 1535, 2046}.at(random() % 7);
                const std::uint64_t bits = (random() & 0x800F'FFFF'FFFF'FFFFU) | exponent << 52U;
                operands.at(index) = std::bit_cast<double>(bits);
                set_long(data + 8 * index, static_cast<std::uint32_t>(bits >> 32U));
                set_long(data + 8 * index + 4, static_cast<std::uint32_t>(bits));
            }
            restart();
            now.r[0] = 0x80U | seed % 4 << 4U;
            finish();
            std::fesetround(std::array{FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD}.at(seed % 4));
            const volatile double expected = on_host(operands[0], operands[1]);
            std::fesetround(FE_TONEAREST);
            const std::uint64_t found = std::uint64_t{at(data + 16)} << 32U | at(data + 20);
            BOOST_REQUIRE_MESSAGE(std::isnan(expected) ? std::isnan(std::bit_cast<double>(found))
                                                       : found == std::bit_cast<std::uint64_t>(double{expected}),
                                  mnemonic << " with the seed " << seed);
        }
    }
}

BOOST_AUTO_TEST_CASE(each_function_is_right_in_single_precision) {
    constexpr double x = 0.625;
    // clang-format off
    for (const auto& [mnemonic, expected] : std::initializer_list<std::pair<const char*, double>>{
             {"fsin", std::sin(x)}, {"fcos", std::cos(x)}, {"ftan", std::tan(x)}, {"fasin", std::asin(x)},
             {"facos", std::acos(x)}, {"fatan", std::atan(x)}, {"fsinh", std::sinh(x)}, {"fcosh", std::cosh(x)},
             {"ftanh", std::tanh(x)}, {"fatanh", std::atanh(x)}, {"fetox", std::exp(x)}, {"fetoxm1", std::expm1(x)},
             {"ftwotox", std::exp2(x)}, {"ftentox", std::pow(10, x)}, {"flogn", std::log(x)}, {"flognp1", std::log1p(x)},
             {"flog2", std::log2(x)}, {"flog10", std::log10(x)}, {"fint", 1}, {"fintrz", 0}, {"fneg", -x}, {"fabs", x},
             {"fgetexp", -1}, {"fgetman", 2 * x}, {"fmod", 0.5}, {"frem", -0.125}, {"fscale", 3}, {"fsgldiv", 3 / x},
             {"fsglmul", 3 * x}}) {
        // clang-format on
        run(fmt::format("fmove.b #3,fp0; {}.s #0r{},fp0; fmove.s fp0,d0", mnemonic, x));
        BOOST_TEST(std::bit_cast<float>(now.r[0]) == static_cast<float>(expected), mnemonic);
    }
}

BOOST_AUTO_TEST_CASE(special_values_raise_their_exceptions) {
    // clang-format off
    for (const auto& [source, result, bits] : std::initializer_list<std::tuple<const char*, const char*, unsigned>>{
             {"fmovecr #0,fp0", "4000 C90FDAA22168C235", 0x02},
             {"fmove.b #-1,fp0; fdiv.b #0,fp0", "FFFF 0000000000000000", 0x04},
             {"fsqrt.b #-1,fp0", "7FFF FFFFFFFFFFFFFFFF", 0x20},
             {"fmove.s #0x7F800001,fp0", "7FFF 4000010000000000", 0x40},
             {"fmovecr #0x3F,fp0; fmul.x fp0,fp0", "7FFF 0000000000000000", 0x12},
             {"fmove.b #1,fp0; fscale.w #-16446,fp0", "0000 0000000000000001", 0x08},
             {"fmove.l #0x20,fpcr; fmove.b #1,fp0; fsub.x fp0,fp0", "8000 0000000000000000", 0},
             {"fmovecr #0x3F,fp0; fmove.l #0x80,fpcr; fmod.x fp0,fp0", "0000 0000000000000000", 0}}) {
        // clang-format on
        run(source);
        BOOST_TEST(fp(0) == result, source);
        BOOST_TEST(raised() == bits, source);
    }
    run("fmove.w #-129,fp0; fmove.b fp0,d0");
    BOOST_TEST((now.r[0] == 0x80 && raised() == 0x20));
}

BOOST_AUTO_TEST_CASE(packed_decimal_follows_its_k_factor) {
    for (const auto& [k, digits] : {std::pair{-6, "23456787 65000000"},
                                    {-3, "23456790 00000000"},
                                    {-1, "23457000 00000000"},
                                    {0, "23460000 00000000"},
                                    {1, "00000000 00000000"},
                                    {3, "23000000 00000000"},
                                    {5, "23460000 00000000"}}) {
        run(fmt::format("fmove.p 1f,fp0; moveq #{},d1; addq #8,a0; addq #4,a0; fmove.p fp0,-(a0){{d1}}; stop #0x2700; "
                        "1: .long 0x00040001,0x23456787,0x65000000",
                        k));
        BOOST_TEST(stored() == std::string{"00040001 "} + digits, k);
        BOOST_TEST(now.r[8] == data);
    }
    run("fmovecr #0x3F,fp0; fmove.p fp0,(a0){#1}");
    BOOST_TEST((stored() == "00964001 00000000 00000000" && (raised() & 0x20U) != 0));
}

BOOST_AUTO_TEST_CASE(predicates_tell_the_four_relations_apart) {
    for (const auto& [predicate, truths] : {std::pair{"eq", "0100"},
                                            {"ne", "1011"},
                                            {"olt", "1000"},
                                            {"uge", "0111"},
                                            {"gt", "0010"},
                                            {"ngle", "0001"}}) {
        run(fmt::format("fmove.b #1,fp0; fcmp.b #2,fp0; fs{0} (a0)+; fcmp.b #1,fp0; fs{0} (a0)+; fcmp.b #0,fp0; fs{0} "
                        "(a0)+; fcmp.x fp1,fp0; fs{0} (a0)",
                        predicate));
        BOOST_TEST(fmt::format("{}{}{}{}", memory[data] & 1U, memory[data + 1] & 1U, memory[data + 2] & 1U,
                               memory[data + 3] & 1U) == truths);
    }
    BOOST_TEST(raised() == 0x80U);
}

BOOST_AUTO_TEST_CASE(an_exception_comes_before_the_next_instruction_or_within_a_store) {
    run("fmove.l #0x400,fpcr; fmove.b #1,fp0; 1: fdiv.b #0,fp0; fmove.l fpiar,d0; lea 1b,a1; lea 2f,a2; 2: fnop");
    BOOST_TEST((exceptions == std::vector{50U} && now.r[0] == now.r[9] && at(now.sp() + 2) == now.r[10]));
    BOOST_TEST(fp(0) == "3FFF 8000000000000000");
    run("fmove.l #0x2000,fpcr; fmove.w #300,fp0; fmove.b fp0,d0; fnop", "move.w 6(sp),d1; rte");
    BOOST_TEST((exceptions == std::vector{52U} && now.r[0] == 0x7F && now.r[1] == 0x90D0 && now.sp() == stack));
}

BOOST_AUTO_TEST_CASE(fsave_holds_a_pending_exception_until_frestore) {
    for (const auto& [model, format] :
         {std::pair{detail::fpu::model::mc68881, 0x1F18U}, {detail::fpu::model::mc68882, 0x1F38U}}) {
        m68020_fixture board{model};
        board.run("fsave (a0); fmove.l #0x400,fpcr; flogn.b #0,fp0; fsave -(sp); move.w (sp),d0; fnop; moveq #1,d1; "
                  "frestore (sp)+; fnop");
        BOOST_TEST((board.at(data, 1) == 0 && board.now.r[0] == format && board.now.r[1] == 1));
        BOOST_TEST((board.exceptions == std::vector{50U} && board.now.sp() == stack - 8));
        board.run("fmove.b #1,fp0; fmove.l #0x10,fpcr; frestore (a0)");
        BOOST_TEST((board.now.fpu.fp[0].is_nan() && board.now.fpu.fpcr == 0));
        board.run("pea 0x1F040000; frestore (sp)+");
        BOOST_TEST(board.exceptions == std::vector{14U});
    }
}

BOOST_AUTO_TEST_CASE(fmovem_keeps_the_lowest_register_at_the_lowest_address) {
    run("fmove.b #1,fp1; fmove.b #-2,fp6; lea 24(a0),a0; fmovem.x fp1/fp6,-(a0); fmovem.x (a0)+,fp2/fp3");
    BOOST_TEST(stored() == "3FFF0000 80000000 00000000");
    BOOST_TEST((fp(2) == fp(1) && fp(3) == "C000 8000000000000000" && now.r[8] == data + 24));
}

BOOST_AUTO_TEST_SUITE_END()
