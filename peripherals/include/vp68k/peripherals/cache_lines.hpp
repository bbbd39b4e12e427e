#pragma once

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/interconnect/types.hpp>

namespace vp68k {

/// In bytes, and each a power of two.
struct cache_geometry {
    std::uint32_t size = 0;
    std::uint32_t line = 2;
    std::uint32_t ways = 1;
};

/// The tags and the data of a set-associative cache. The line that was used least recently is replaced.
class cache_lines {
public:
    struct tag {
        std::uint64_t location = 0; ///< of its first byte
        bus_address address = 0;    ///< where it is written back to, with `fc`
        std::uint64_t used = 0;
        function_code fc = function_code::supervisor_data;
        bool is_valid = false;
        bool is_dirty = false;
    };

    explicit cache_lines(const cache_geometry& shape);

    [[nodiscard]] std::uint32_t line_size() const { return shape_.line; }
    [[nodiscard]] std::uint32_t offset_of(std::uint64_t location) const {
        return static_cast<std::uint32_t>(location) & (shape_.line - 1);
    }
    std::span<tag> all() { return tags_; }
    [[nodiscard]] std::size_t index_of(const tag& line) const { return static_cast<std::size_t>(&line - tags_.data()); }
    std::span<std::uint8_t> bytes_of(const tag& line) {
        return std::span{bytes_}.subspan(index_of(line) * shape_.line, shape_.line);
    }

    /// Null unless a line holds that byte.
    tag* find(std::uint64_t location) {
        for (tag& each : set_of(location))
            if (each.is_valid && each.location == location - offset_of(location))
                return &each;
        return nullptr;
    }
    tag& victim_for(std::uint64_t location);
    void touch(tag& line) { line.used = ++uses_; }

    void visit_state(state_visitor& state);

private:
    std::span<tag> set_of(std::uint64_t location) {
        return std::span{tags_}.subspan(std::size_t{location >> line_bits_ & last_set_} * shape_.ways, shape_.ways);
    }

    cache_geometry shape_;
    unsigned line_bits_;
    std::uint32_t last_set_;
    std::vector<tag> tags_;
    std::vector<std::uint8_t> bytes_;
    std::uint64_t uses_ = 0;
};

} // namespace vp68k
