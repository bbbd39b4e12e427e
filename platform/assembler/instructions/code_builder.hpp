#pragma once

#include "syntax/operand.hpp"

#include <boost/container/static_vector.hpp>

namespace vp68k::assembly {

using machine_code = boost::container::static_vector<std::uint16_t, 11>;

std::string bytes_of(const machine_code& code);

/// The words of one instruction. A value that does not fit is reported to the context.
class code_builder {
public:
    code_builder(std::uint32_t address, line_context& context) : address_{address}, context_{context} {}

    [[nodiscard]] const machine_code& code() const { return code_; }
    [[nodiscard]] std::uint32_t address() const { return address_; }
    line_context& context() { return context_; }

    void add(std::uint32_t word) { code_.push_back(static_cast<std::uint16_t>(word)); }
    void add_long(std::uint32_t number) {
        add(number >> 16U);
        add(number);
    }
    void set(std::size_t word, std::uint32_t bits) { code_[word] |= static_cast<std::uint16_t>(bits); }

    std::uint32_t within(const operand& given, std::int32_t least, std::int32_t most, std::string_view remedy);
    /// From the word that comes next.
    std::uint32_t distance_to(const operand& target, std::int32_t reach, std::string_view remedy);

    /// Into the opcode. `shift` is that of the register, which is 9 only for the destination of MOVE.
    void place_effective_address(const operand& given, unsigned shift = 0);
    /// The extension words of an effective address, or of a branch. `bytes` is for immediate data.
    void add_extension(const operand& given, unsigned bytes);

private:
    void add_full_format(const operand& given, const full_format& format);
    void add_displacement(const operand& given, unsigned words);

    std::uint32_t address_;
    line_context& context_;
    machine_code code_;
};

} // namespace vp68k::assembly
