#pragma once

#include "debugged_board.hpp"

namespace vp68k::detail {

/// The registers as GDB is told of them. It takes one description for all its threads.
class register_layout {
public:
    /// In a register_file.
    struct place {
        std::size_t first;
        std::size_t long_words;
    };

    explicit register_layout(const debugged_board& target);

    /// Of the `g` packet.
    [[nodiscard]] std::size_t long_words() const { return long_words_; }
    [[nodiscard]] std::optional<place> place_of(std::optional<std::uint32_t> gdb_number) const;
    [[nodiscard]] std::string description() const;

private:
    std::size_t long_words_ = 0;
};

} // namespace vp68k::detail
