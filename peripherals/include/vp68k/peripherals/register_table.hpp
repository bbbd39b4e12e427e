#pragma once

#include <vp68k/interconnect/grants.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace vp68k {

enum class reached_by : std::uint8_t { reads = 1, writes = 2, both = 3 };

/// One register of a chip. Only the name is needed.
struct register_spec {
    std::string name; ///< the data sheet's
    /// Of its most significant byte. Without one, only a debugger sees it.
    std::optional<unsigned> offset = {};
    reached_by access = reached_by::both;
    unsigned bytes = 1; ///< up to 4
    /// For registers that share an offset: whether this one is selected now.
    std::function<bool()> when = {};

    /// What it holds, with no side effects. Without that, a debugger does not list it, and it reads as all ones.
    std::function<std::uint32_t()> value = {};
    /// The names of its bits, from the most significant. An empty name leaves its bit out.
    std::vector<std::string_view> bits = {};
    /// For a debugger: what the fields of several bits say.
    std::function<std::string()> meaning = {};

    /// The side effects of a read. They come with the first byte, and the other bytes are latched then.
    std::function<void()> on_read = {};
    /// Once all its bytes have been written, in any order.
    std::function<void(std::uint32_t)> on_write = {};
    /// See chip::steadiness_of().
    std::function<steadiness()> steady = {};
    /// False keeps it out of a debugger's list, although it has a value.
    bool is_listed = true;
};

/// A register that only holds what is written to those bits of it.
register_spec plain_register(std::string name, unsigned offset, std::uint8_t& storage, std::uint8_t bits = 0xFF);

/// A register as a debugger shows it.
struct register_view {
    std::string name;
    std::uint32_t value = 0;
    unsigned bytes = 1;
    std::string meaning = {};
};

/// The names of the bits that are set, from bit 7 down. An empty name leaves its bit out.
std::string names_of_bits(std::uint8_t value, const std::array<std::string_view, 8>& names);

/// The registers of one chip. It takes accesses a byte at a time, and makes whole reads and writes of them.
class register_table {
public:
    explicit register_table(unsigned size) : size_{size} {}

    /// Throws std::invalid_argument if it does not fit.
    void add(register_spec added);

    /// The register that such an access would reach now, or null.
    [[nodiscard]] const register_spec* find(unsigned offset, direction dir) const { return find_row(offset, dir); }
    /// Those that have a value, in the order in which they were added.
    [[nodiscard]] std::vector<register_view> views() const;

    [[nodiscard]] std::uint8_t peek(unsigned offset) const;
    void after_read(unsigned offset);
    void write(unsigned offset, std::uint8_t value);
    [[nodiscard]] steadiness steadiness_of(unsigned offset) const;

    /// What it has latched of registers of several bytes.
    void visit_state(state_visitor& visitor);

private:
    struct row : register_spec {
        std::uint32_t read_latch = 0;
        std::uint32_t write_latch = 0;
        // Masks of the bytes in each latch that count.
        std::uint32_t unread = 0;
        std::uint32_t written = 0;

        [[nodiscard]] unsigned shift_of(unsigned byte_offset) const {
            return 8 * (offset.value_or(0) + bytes - 1 - byte_offset);
        }
        [[nodiscard]] std::uint32_t all_bytes() const { return ~0U >> (32 - 8 * bytes); }
    };

    [[nodiscard]] row* find_row(unsigned offset, direction dir) const;

    unsigned size_;
    std::deque<row> rows_;
    std::vector<std::array<std::vector<row*>, 2>> by_offset_; ///< and by direction
};

} // namespace vp68k
