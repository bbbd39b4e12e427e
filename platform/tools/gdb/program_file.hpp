#pragma once

#include <string>

namespace vp68k::detail {

/// Gives a GDB that was started without a file the program's ELF, or an empty one if there is none. A target
/// description cannot tell it that the 68000 is big-endian, and that does. No file of the host's can be opened.
class program_file {
public:
    static constexpr std::string_view name = "/firmware.elf";

    /// `elf` may be empty.
    explicit program_file(std::string elf);

    /// To what follows `vFile:` in a packet.
    [[nodiscard]] std::string answer(std::string_view request) const;

private:
    std::string content_;
};

} // namespace vp68k::detail
