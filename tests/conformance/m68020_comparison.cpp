#include "m68020_comparison.hpp"

#include "fpu/real.hpp"
#include <vp68k/cpu/fpu_commands.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::conformance {
namespace {

using detail::fpu::extended;
using detail::fpu::real;
using nlohmann::json;
using outcome = m68020_bench::outcome;

/// UNFL and INEX2, and their accrued bits.
constexpr std::uint32_t flags_of_rounding = 0x0A28;

bool is_approximate(const json& vector) {
    return std::ranges::count(vector.value("notes", json::array()), "approximate") != 0;
}

unsigned word_of(const json& vector, unsigned index) {
    auto bytes = bytes_in(vector.at("initial"));
    const bus_address address = vector.at("initial").at("pc").get<bus_address>() + 2 * index;
    return bytes[address] << 8U | bytes[address + 1];
}

bool stores_power_of_ten(const json& vector) {
    std::string stored;
    for (const auto& [address, byte] : bytes_in(vector.at("final")))
        stored += static_cast<char>(byte);
    return stored.find('\1' + std::string(8, '\0')) != std::string::npos;
}

/// Within 64 units in the last place of extended precision, or one of single or double precision.
bool is_near(const extended& found, const extended& expected, std::uint32_t fpcr) {
    if (!found.is_finite() || !expected.is_finite())
        return false;
    using namespace detail::fpu;
    const precision format =
        std::array{extended_precision, single_precision, double_precision, double_precision}.at(fpcr >> 6U & 3U);
    const real wanted{expected};
    const long scale =
        expected.is_zero() ? format.least_exponent : std::max<long>(wanted.exponent(), format.least_exponent);
    real error;
    mpfr_sub(error, real{found}, wanted, MPFR_RNDA);
    mpfr_abs(error, error, MPFR_RNDA);
    return mpfr_cmp_ui_2exp(error, format.bits == 64 ? 64 : 1, scale - (format.bits - 1)) <= 0;
}

std::string compare_registers(const json& vector, const outcome& found) {
    const json& initial = vector.at("initial");
    const json& final = vector.at("final");
    std::string wrong;
    for (const auto& [name, value] : found.registers) {
        const std::uint32_t expected = final.value(name, initial_value(initial, name));
        const std::uint32_t mask = name == "fpsr" && is_approximate(vector)
                                       ? flags_of_rounding
                                       : vector.value("mask", json::object()).value(name, 0U);
        if (((value ^ expected) & ~mask) != 0)
            wrong += fmt::format("{} is {:X}, not {:X}; ", name, value, expected);
    }
    for (std::size_t number = 0; initial.contains("fp") && number < found.fp.size(); ++number) {
        const std::string name = fmt::format("fp{}", number);
        const std::string digits = final.value(name, initial.at("fp").at(number));
        const extended& value = found.fp.at(number);
        if (value != parse_extended(digits) &&
            !(is_approximate(vector) && is_near(value, parse_extended(digits), initial.at("fpcr"))))
            wrong +=
                fmt::format("{} is {:04x}{:016x}, not {}; ", name, value.sign_and_exponent, value.mantissa, digits);
    }
    return wrong;
}

std::string compare_memory(const json& vector, const outcome& found) {
    const auto before = bytes_in(vector.at("initial"));
    const auto after = bytes_in(vector.at("final"));
    auto masks = bytes_in(vector.value("mask", json::object()));
    std::string wrong;
    for (const auto& [address, expected] : after) {
        const auto& source = found.written.contains(address) ? found.written : before;
        if (const auto byte = source.find(address); byte == source.end() && masks[address] != 0xFF)
            wrong += fmt::format("{:X} is not written; ", address);
        else if (byte != source.end() && ((byte->second ^ expected) & ~masks[address]) != 0)
            wrong += fmt::format("{:X} has {:02X}, not {:02X}; ", address, byte->second, expected);
    }
    for (const auto& [address, value] : found.written)
        if (!after.contains(address))
            wrong += fmt::format("{:X} is written; ", address);
    return wrong;
}

} // namespace

std::uint32_t initial_value(const json& initial, const std::string& name) {
    if (name.size() == 2 && std::isdigit(name[1]) != 0)
        return initial.at(name.substr(0, 1)).at(name[1] - '0');
    return initial.value(name, 0U);
}

extended parse_extended(const std::string& digits) {
    return {static_cast<std::uint16_t>(std::stoul(digits.substr(0, 4), nullptr, 16)),
            std::stoull(digits.substr(4), nullptr, 16)};
}

std::map<bus_address, std::uint8_t> bytes_in(const json& state) {
    std::map<bus_address, std::uint8_t> bytes;
    for (const json& word : state.value("ram", json::array())) {
        const bus_address address = word.at(0);
        const unsigned value = word.at(1);
        bytes[address] = static_cast<std::uint8_t>(value >> 8U);
        bytes[address + 1] = static_cast<std::uint8_t>(value);
    }
    return bytes;
}

bool is_doubted(const json& vector) {
    using namespace detail::fpu;
    if (vector.value("notes", json::array()).size() > (is_approximate(vector) ? 1U : 0U))
        return true;
    if (word_of(vector, 0) >> 6U != 0xF200 >> 6U)
        return false;
    const command_word command{word_of(vector, 1)};
    const bool is_decimal = command.format() == data_format::packed || command.format() == data_format::packed_dynamic;
    // One or two digits may come out as the next power of ten: 64 as 1e2.
    if (command.kind() == opclass::to_memory)
        return is_decimal && is_approximate(vector) && stores_power_of_ten(vector);
    const opmode op = command.operation().op;
    const bool is_remainder = op == opmode::fmod || op == opmode::frem;
    // A remainder of 0 may underflow, or overflow to infinity.
    if (is_remainder && (vector.at("final").value("fpsr", 0U) & (exception::ovfl | exception::unfl)) != 0)
        return true;
    // These magnify the error of a decimal operand, which the vectors do not round correctly.
    const bool is_periodic =
        is_remainder || op == opmode::fsin || op == opmode::fcos || op == opmode::ftan || op == opmode::fsincos;
    return is_periodic && is_decimal && command.kind() == opclass::from_memory && is_approximate(vector);
}

json corrected(json vector) {
    const unsigned opcode = word_of(vector, 0);
    const bool goes_up = opcode >> 3U == 0xF218 >> 3U;
    if (!vector.at("initial").contains("fp") || !(goes_up || opcode >> 3U == 0xF220 >> 3U) ||
        word_of(vector, 1) >> 10U != 0x1F)
        return vector;
    json& initial = vector["initial"];
    const unsigned sr = initial.at("sr");
    const bool is_sp = opcode % 8 == 7;
    const std::string name = !is_sp                ? fmt::format("a{}", opcode % 8)
                             : (sr & 0x2000U) == 0 ? "usp"
                             : (sr & 0x1000U) == 0 ? "isp"
                                                   : "msp";
    if (is_sp && vector.contains("exceptions")) // whose frame would move too
        vector["notes"].push_back("disputed");
    const std::uint32_t address = initial_value(initial, name);
    vector["final"].emplace(name, goes_up ? address + 12 : address);
    if (!goes_up)
        (is_sp ? initial[name] : initial["a"][opcode % 8]) = address + 12;
    return vector;
}

std::optional<std::string> find_difference(const json& vector, const outcome& found) {
    std::string wrong = compare_registers(vector, found) + compare_memory(vector, found);
    if (const auto expected = vector.value("exceptions", std::vector<unsigned>{}); found.exceptions != expected)
        wrong +=
            fmt::format("the vectors are [{}], not [{}]; ", fmt::join(found.exceptions, ","), fmt::join(expected, ","));
    if (found.is_stopped != vector.contains("stopped"))
        wrong += found.is_stopped ? "it has stopped; " : "it has not stopped; ";
    if (found.pending.value_or(0) != vector.value("pending", 0U))
        wrong += fmt::format("{} is pending, not {}; ", found.pending.value_or(0), vector.value("pending", 0U));
    return wrong.empty() ? std::nullopt : std::optional{wrong.substr(0, wrong.size() - 2)};
}

} // namespace vp68k::conformance
