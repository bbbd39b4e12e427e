#pragma once

#include "assembled.hpp"

#include <vp68k/cpu/disassembler.hpp>

#include <fmt/format.h>

namespace vp68k::test {

struct disassembled {
    static constexpr bus_address origin = 0x10000;

    /// Each legal opcode from `first` to `last`, with the extension words that `extension(opcode)` gives.
    template <class Extension>
    disassembled(instruction_set set, Extension extension, unsigned first = 0, unsigned last = 0xFFFF) : set{set} {
        for (unsigned opcode = first; opcode <= last; ++opcode) {
            std::array<std::uint8_t, models::mc68020.longest_instruction()> code{};
            for (std::size_t index = 0; index < code.size(); index += 2) {
                const unsigned word = index == 0 ? opcode : extension(opcode);
                code[index] = static_cast<std::uint8_t>(word >> 8U);
                code[index + 1] = static_cast<std::uint8_t>(word);
            }
            if (const auto line = disassemble(code, origin + static_cast<bus_address>(bytes.size()), set); line.legal) {
                addresses.push_back(origin + bytes.size());
                bytes.append(code.begin(), code.begin() + static_cast<std::ptrdiff_t>(line.length));
                lines.push_back(line.text);
            }
        }
    }

    [[nodiscard]] std::string source() const { return fmt::format(" ORG {}\n {}\n", origin, fmt::join(lines, "\n ")); }

    /// What the text assembles to has that text.
    void check_text() const {
        const std::string made =
            assembly::to_raw_image(program_of(source(), {.instructions = set, .as_written = true}));
        std::span code{reinterpret_cast<const std::uint8_t*>(made.data()), made.size()};
        for (const std::string& wanted : lines) {
            const auto line = disassemble(code, origin + static_cast<bus_address>(made.size() - code.size()), set);
            if (line.text != wanted)
                BOOST_FAIL(line.text << ", not " << wanted);
            code = code.subspan(line.length);
        }
        BOOST_TEST(made.size() == bytes.size());
    }

    instruction_set set;
    std::string bytes;
    std::vector<std::string> lines;
    std::vector<std::size_t> addresses;
};

inline void check_same(const std::string& ours, const std::string& wanted) {
    const auto at = static_cast<std::size_t>(std::ranges::mismatch(ours, wanted).in1 - ours.begin()) / 2 * 2;
    BOOST_TEST((ours == wanted), "at " << at << ": " << boost::algorithm::hex(ours.substr(at, 6)) << ", not "
                                       << boost::algorithm::hex(wanted.substr(at, 6)));
}

} // namespace vp68k::test
