#pragma once

#include "journal.hpp"

#include <array>

namespace vp68k::detail {

/// The statistics of two runs side by side.
struct run_pair {
    static constexpr std::size_t file_size_limit = std::size_t{64} << 20U;

    /// From what --stats has written. Throws input_error.
    static figure_map read(std::string_view saved, const std::string& path);

    /// Of the figures that differ.
    [[nodiscard]] std::string table() const;
    [[nodiscard]] std::string page() const;

    std::array<std::string, 2> names;
    std::array<figure_map, 2> figures;
};

} // namespace vp68k::detail
