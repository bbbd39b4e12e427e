#pragma once

#include "clock_meter.hpp"
#include "source/line_reader.hpp"

#include <memory>

namespace vp68k::assembly {

/// Each line with its address and its code, and then the symbol table. With listing_kind::none it does nothing.
class listing {
public:
    listing(listing_kind kind, const assembly_options& options, std::string title);

    void begin_line(const line_reader& lines, std::uint32_t address);
    void show_address(std::uint32_t address) { address_ = address; }
    void show_bytes(std::string_view bytes);
    void show_value(std::uint32_t number);
    void show_clocks(const matched_instruction& matched, line_context& context);
    /// A 68020's.
    void show_clocks(const machine_code& code);
    void leave_out() { is_shown_ = false; }
    void end_line();

    /// False if it is none of the listing's.
    bool set_option(std::string_view name);
    void set_title(std::string_view title) { title_ = title.substr(0, longest_title); }
    void set_line_length(std::uint32_t columns) { line_length_ = std::max(columns, shortest_line); }
    void skip_lines(std::uint32_t count);
    void begin_page();

    std::string finish(const program& made);

private:
    void show(const clock_meter::range& clocks);
    static constexpr std::size_t longest_title = 100;
    static constexpr std::uint32_t shortest_line = 72;
    static constexpr std::uint32_t lines_on_a_page = 56;

    void print(std::string line);

    bool is_wanted_;
    std::unique_ptr<clock_meter> clocks_;
    std::string text_;

    std::string title_;
    std::uint32_t line_length_ = ~std::uint32_t{0};
    bool is_on_ = true;
    bool has_pages_;
    bool shows_macros_ = true;
    bool shows_structures_ = false;
    bool shows_all_bytes_ = false;
    bool shows_symbols_ = true;
    unsigned page_ = 0;
    std::optional<unsigned> lines_on_page_; ///< nothing before a page is begun

    bool is_shown_ = false;
    std::string source_;
    std::uint32_t number_ = 0;
    char origin_ = ' ';
    std::uint32_t address_ = 0;
    std::string bytes_;
    std::string value_;
    std::string duration_;
};

} // namespace vp68k::assembly
